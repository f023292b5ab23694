using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Commands;

/// <summary>What a planner needs to know before sending a plan up.</summary>
internal sealed class PlanSummary
{
    private const int BitsPerSecond = 9600;

    private readonly NamedPlan _named;

    public PlanSummary(NamedPlan named, Terminal terminal, CancellationToken cancellation)
    {
        _named = named;
        byte[] flight = PlanFile.FlightBytes(named.Plan);
        (SizeBytes, UplinkSeconds) = (flight.Length, FramedBytes(flight) * 8.0 / BitsPerSecond);
        Obstacles = terminal.WithProgress("Finding passes", report => TaskReach.FindObstacles(named.Plan, share => report(share), cancellation));
        Crosslink = named.Plan.Header.HasCrosslinkRange ? new CrosslinkSummary(named, terminal, cancellation) : null;
        PlanTask[] given = Array.FindAll(named.Plan.Tasks.ToArray(), task => task.FirstOwner != PlanTask.NoOwner);
        Allocation = named.Plan.Header.FirstAllocation == FirstAllocation.Ground
            ? new GroundAllocation(given.Length, given.Sum(task => task.ValueAt(task.FirstStartSeconds)))
            : null;
        Limits needed = named.Plan.SmallestLimits();
        (string Name, Func<Limits, int> Of)[] limits =
        [
            ("satellites", limit => limit.Satellites), ("tasks", limit => limit.Tasks), ("bundle", limit => limit.Bundle),
            ("hours", limit => limit.Hours), ("blackouts", limit => limit.Blackouts), ("added_tasks", limit => limit.AddedTasks),
        ];
        LimitsToRaise = [.. limits.Select(limit => new RaisedLimit(limit.Name, limit.Of(Limits.Default), limit.Of(needed))).Where(limit => limit.Needed > limit.Default)];
    }

    /// <summary>The bytes that are uplinked.</summary>
    public int SizeBytes { get; }

    /// <summary>The air time of the plan's chunks, in signed packets of the default size, with none lost.</summary>
    public double UplinkSeconds { get; }

    public Obstacle[] Obstacles { get; }

    /// <summary>Null if the plan gives no range.</summary>
    public CrosslinkSummary? Crosslink { get; }

    /// <summary>Null if the first allocation is made on board.</summary>
    public GroundAllocation? Allocation { get; }

    public IReadOnlyList<RaisedLimit> LimitsToRaise { get; }

    public void WriteTo(Terminal terminal)
    {
        void Line(string label, string text) => terminal.WriteLine($"{label,-12}{text}");

        PlanHeader header = _named.Plan.Header;
        int seen = Obstacles.Count(obstacle => obstacle == Obstacle.None);
        Line("Plan", $"{_named.Name}, revision {header.Revision}");
        if (header.IsAfresh)
        {
            Line("Afresh", "as a revision, it forgets which tasks are done, cancelled or added; nodes that read only version 1 refuse it");
        }

        Line("Span", header.Model == RouteModel.Planar ? "planar"
            : $"{UtcTime.Format(header, 0)} to {UtcTime.Format(header, header.DurationSeconds)}, in steps of {header.TimeStepSeconds} s");
        Line("Satellites", $"{_named.SatelliteNames.Count:N0}, with room for {PlainText.Count(_named.Plan.Satellites.ToArray().Sum(satellite => satellite.BundleLimit), "task")} in their bundles");
        Line("Tasks", $"{Obstacles.Length:N0}, of which {(seen == Obstacles.Length ? "all are within reach" : $"no satellite can see {Obstacles.Length - seen:N0}:")}");
        foreach (IGrouping<Obstacle, string> group in Obstacles.Zip(_named.TaskNames).Where(task => task.First != Obstacle.None)
            .GroupBy(task => task.First, task => task.Second).OrderByDescending(group => group.Count()))
        {
            Line("", $"{group.Count(),6:N0}  {group.Key.Describe()} ({PlainText.Few([.. group])})");
        }

        if (Crosslink is not null)
        {
            foreach ((int index, string text) in Crosslink.Lines().Index())
            {
                Line(index == 0 ? "Crosslink" : "", text);
            }

            Line("Allocation", Allocation is null ? "made on board" : $"made on the ground: {PlainText.Count(Allocation.Tasks, "task")}, for a score of {Allocation.Score:G7}");
        }

        Line("Uplink", $"{SizeBytes:N0} bytes, {UplinkSeconds:N1} s at {BitsPerSecond:N0} bit/s");
        Line("Limits", LimitsToRaise.Count == 0 ? "fits the default onboard limits"
            : "does not fit the default onboard limits; on every satellite, raise "
                + string.Join(" and ", LimitsToRaise.Select(limit => $"limits.{limit.Name} from {limit.Default} to {limit.Needed}")));
        if (_named.Plan.AddedTaskSlots > Limits.Default.AddedTasks)
        {
            int most = Limits.Default.AddedTasks / _named.Plan.Satellites.Length;
            Line("", $"or leave limits.added_tasks as it is, and set 'added_tasks_per_satellite: {most}' in the mission");
        }
    }

    private static long FramedBytes(byte[] flight)
    {
        var codec = new PacketCodec(LinkFraming.Kiss, CspVersion.V2);
        var header = new CspHeader(0, codec.Broadcast, CspPorts.Command, CspPorts.Command);
        var offer = new PlanOffer(PlanOffer.IdOf(flight), flight.Length, 0);
        byte[] payload = new byte[PacketCodec.DefaultPayloadBytes];
        long bytes = 0;

        // The counter is as wide as it gets, so that the time is not understated.
        for (int block = 0; block < offer.Blocks;)
        {
            var writer = new PackWriter(payload);
            new Envelope(PayloadKind.PlanChunk, (Envelope.MaxEpoch << 32) | uint.MaxValue, PlanChunk.Fields).Write(ref writer, signed: true);
            block = new PlanChunk(offer.PlanId, block).Write(ref writer, flight, offer.Blocks);
            bytes += codec.Write(header, writer.Written).Length;
        }

        return bytes;
    }
}

internal sealed record GroundAllocation(int Tasks, double Score);

internal sealed record RaisedLimit(string Name, int Default, int Needed);
