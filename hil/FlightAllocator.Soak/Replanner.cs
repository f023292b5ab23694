using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Soak;

/// <summary>Keeps the cluster replanning. Most commands go to the measured node, and concern tasks that it holds.</summary>
internal sealed class Replanner(Station station, Plan plan, Plan allocatedByGround)
{
    private const int Kinds = 6;

    private readonly SeededRandom _random = new(2);
    private readonly int[] _addresses = [.. plan.Satellites.ToArray().Select(satellite => satellite.Address)];

    public int Commands { get; private set; }

    public int AcceptedCommands { get; private set; }

    public int Plans { get; private set; }

    /// <summary>Every second one is allocated by the ground, so that the node comes to use the tables of both kinds of plan.</summary>
    public void UplinkNextRevision()
    {
        Plans++;
        Plan next = Plans % 2 == 0 ? allocatedByGround : plan;
        next.Header = next.Header with { Revision = (uint)Plans };
        if (new PlanUplink(station, PlanCodec.Encode(next)).Run(_addresses).FirstOrDefault(result => result.Problem is not null) is { Problem: { } problem })
        {
            throw new NodeException(problem);
        }
    }

    public void SendNextCommand()
    {
        int measured = _addresses[0];
        IReadOnlyList<Observation> held = station.ReadSchedule(measured).Observations;
        int task = held.Count > 0 ? held[_random.Below(held.Count)].Task : _random.Below(plan.Tasks.Length);
        (double latitude, double longitude) = SoakMission.Place(_random);
        CommandResult result = (Commands % Kinds) switch
        {
            0 => station.Command(measured, Opcode.SetCloud, task, _random.Between(0.3, 1)),
            1 => station.Command(measured, Opcode.SetPosition, task, latitude, longitude),
            2 => station.Command(measured, Opcode.SetBattery, _random.Between(200, 400)),
            3 => station.Command(measured, Opcode.CancelTask, task),
            4 => station.Command(measured, Opcode.SetCloud, _random.Below(plan.Tasks.Length), 0),
            _ => station.Command(_addresses[Commands / Kinds % _addresses.Length], Opcode.AddTask, latitude, longitude, 20),
        };
        Commands++;
        AcceptedCommands += result.Outcome == Outcome.Accepted ? 1 : 0;
    }
}
