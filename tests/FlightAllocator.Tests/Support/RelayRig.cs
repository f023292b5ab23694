using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Tests.Support;

/// <summary>A line of satellites, at addresses from 1, whose links can be cut, and a count of the frames that relaying takes.</summary>
internal sealed class RelayRig : Topology
{
    public const int All = RelayedCommand.Everyone;

    public RelayRig(int satellites = 3, ClusterSettings? settings = null, bool uplink = true, Plan? plan = null)
    {
        Cluster = new SimulatedCluster(plan ?? Clusters.Planar(satellites, tasks: 4), (settings ?? new()) with { Topology = settings?.Topology ?? this });
        Station = Cluster.Station;
        Cluster.Transmitted += (sender, frame) =>
        {
            var reader = new PackReader(Wire.Open(frame).Payload);
            if (Envelope.Read(ref reader, out _).Kind is PayloadKind.CommandPiece or PayloadKind.RelayNotice)
            {
                Frames.Add((sender.Address, frame));
            }
        };
        if (uplink)
        {
            Cluster.UplinkAndAgree();
        }
    }

    public SimulatedCluster Cluster { get; }

    public Station Station { get; set; }

    /// <summary>The addresses whose link to the next higher one is down.</summary>
    public HashSet<int> CutAfter { get; } = [];

    public List<(int Sender, byte[] Frame)> Frames { get; } = [];

    public SimulatedSatellite this[int address] => Cluster.Satellites[address - 1];

    public override bool Reaches(int sender, int receiver, long nowMilliseconds) => Math.Abs(sender - receiver) == 1 && !CutAfter.Contains(Math.Max(sender, receiver));

    public RelayParcel Sign(int via, int to, Opcode opcode, double[]? arguments = null, double hours = 12)
    {
        RelayReport held = Station.ReadRelays(via, Stamp.Max);
        return new RelayParcel(Station, new RelayContext(held.Latest, held.LatestCarried), to, (int)(3600 * hours), opcode, arguments ?? []);
    }

    public RelayParcel Relay(int via, int to, Opcode opcode, double[]? arguments = null, double hours = 12)
    {
        RelayParcel parcel = Sign(via, to, opcode, arguments, hours);
        Assert.That(parcel.HandTo(via), Is.EqualTo(Outcome.Accepted));
        return parcel;
    }

    /// <summary>As a node knows them: "1 Accepted, 3 Expired".</summary>
    public string Answers(RelayParcel parcel, int at = 1) => string.Join(", ", Station.ReadRelays(at, parcel.Stamp).Entries
        .Where(entry => entry.Stamp == parcel.Stamp).SelectMany(entry => entry.Acknowledgements).Select(each => $"{each.Address} {each.Outcome}"));

    public bool IsHeld(int address) => Station.ReadStatus(address).Summary.Alerts.HasFlag(NodeAlerts.Held);

    public long Accepted(int address) => Station.ReadStatus(address).Summary.AcceptedCommands;

    public void Run(double minutes) => Cluster.RunFor((long)(minutes * Clusters.Minute));

    public void Reboot(int address) => Cluster.PowerOn(this[address]);
}
