using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Simulation;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>A short life of the <see cref="Scene"/>, in which every kind of payload is sent and every section of the records is filled.</summary>
internal sealed class Script
{
    private readonly PacketCodec _codec = new(LinkFraming.Kiss, CspVersion.V2);

    /// <inheritdoc cref="Scene.Plan"/>
    public Script(int kind)
    {
        Cluster = new SimulatedCluster(Scene.Plan(kind), Scene.Settings);
        Cluster.Transmitted += (_, frame) => Note(frame);
        Cluster.GroundLink.Carried += Note;
        Cluster.Uplink(to: [Cluster.Satellites[1]]);
        Cluster.RunFor(60_000);
        Agreed = new Snapshot(Cluster);
        GiveCommands();
        Cluster.PowerOn(Cluster.Satellites[0]);
        Cluster.RunUntil(() => Cluster.Executions.Count > 1, 600_000);
        UplinkLaterPlans();
        InFlight = new Snapshot(Cluster);
        Cluster.Station.Command(2, Opcode.WithdrawPlan);
        Cluster.RunFor(10_000);
        Examination.ReadEveryReport(Cluster);
    }

    public SimulatedCluster Cluster { get; }

    /// <summary>Before anything is committed.</summary>
    public Snapshot Agreed { get; }

    /// <summary>With observations made and committed, a plan that waits, and a part of another.</summary>
    public Snapshot InFlight { get; }

    /// <summary>All that crossed the crosslink or the ground link, in order.</summary>
    public List<(CspHeader Header, byte[] Payload)> Packets { get; } = [];

    private void Note(byte[] frame)
    {
        ReadOnlySpan<byte> bytes = frame;
        if (_codec.TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            Packets.Add((header, payload.ToArray()));
        }
    }

    private void GiveCommands()
    {
        Station station = Cluster.Station;
        double now = Cluster.UnixMilliseconds / 1000;
        double longitude = Cluster.Plan.Tasks[2].LongitudeDegrees;
        station.Command(1, Opcode.AddTask, 1, longitude, 5, 10, now + 900, now, 1, 0, -90, 100, 50);
        station.Command(1, Opcode.SetCloud, 3, 0.5);
        station.Command(1, Opcode.SetPosition, 2, 0.5, longitude);
        station.Command(1, Opcode.SetBattery, 20);
        station.Command(1, Opcode.SetStorage, 700);
        station.Command(1, Opcode.SetSensor, 0, 7);
        station.Command(1, Opcode.AddBlackout, now + 800, now + 850);
        station.Command(1, Opcode.SetElements, Scene.StartUnixMilliseconds / 1000, 15, 0, 0, 0, 0, 0.01, 0);
        station.Command(1, Opcode.ReportFailed, 0);
        station.Command(1, Opcode.ReportDone, 3);
        station.Command(1, Opcode.ReleaseMember, 2);
        Array.ForEach([Opcode.Hold, Opcode.Resume, Opcode.ResetCounters, Opcode.ResetPeers, Opcode.NoOp], opcode => station.Command(1, opcode));
        new RelayParcel(station, default, RelayedCommand.Everyone, 3600, Opcode.SetSensor, 1, 7).HandTo(2);

        // The third takes a slot again.
        for (int added = 0; added < 3; added++)
        {
            int? task = station.Command(2, Opcode.AddTask, -1, longitude + added).Result;
            Cluster.RunFor(3000);
            station.Command(2, Opcode.CancelTask, task ?? 0);
        }

        Cluster.RunFor(10_000);
    }

    private void UplinkLaterPlans()
    {
        var next = new Plan(Cluster.Plan.Header with { StartUnixMilliseconds = Scene.StartUnixMilliseconds + 900_000 }, Cluster.Plan.Satellites, Cluster.Plan.Tasks);
        Cluster.Uplink(next, [Cluster.Satellites[1]]);
        Cluster.RunFor(10_000);
        next.Header = next.Header with { Revision = 2 };
        byte[] bytes = PlanCodec.Encode(next);
        var offer = new PlanOffer(PlanOffer.IdOf(bytes), bytes.Length, Cluster.UnixMilliseconds);
        Cluster.Station.Ask(1, Opcode.OfferPlan, PlanOffer.Fields, (ref writer) => offer.Write(ref writer, new byte[16]));
        Cluster.Station.Send(1, Protocol.Security.PayloadKind.PlanChunk, PlanChunk.Fields, (ref writer) => new PlanChunk(offer.PlanId, 0).Write(ref writer, bytes, 3));
        Cluster.RunFor(21_000);
    }
}
