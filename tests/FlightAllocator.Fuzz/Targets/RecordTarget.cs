using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Simulation;

namespace FlightAllocator.Fuzz.Targets;

/// <summary>
/// A stored record, from which a node in flight boots. The first byte chooses the kind of plan, and the record. The second chooses a section,
/// which the rest replaces under a good checksum; or, if there is no such section, the rest is the whole file as it lies.
/// </summary>
internal sealed class RecordTarget : IFuzzTarget
{
    private const byte WholeFile = byte.MaxValue;
    private const long FlightMilliseconds = 30_000;

    /// <summary>In the order of <see cref="RecordKind"/>.</summary>
    private static readonly string[][] Files = [["plan.0", "plan.1"], ["state.0", "state.1"], ["uplink.0", "uplink.1"], ["logbook.000"]];

    private readonly Lazy<Snapshot[]> _snapshots = new(() => [Prepare(kind: 0), Prepare(kind: 1)]);

    public IEnumerable<byte[]> Seeds()
    {
        for (byte choice = 0; choice < 2 * Files.Length; choice++)
        {
            byte[] record = _snapshots.Value[choice & 1].FirstDisk.Files[Files[choice >> 1][0]];
            yield return [choice, WholeFile, .. record];
            foreach ((int section, Range place) in SectionsOf(record).Index())
            {
                yield return [choice, (byte)section, .. record[place]];
            }
        }
    }

    public void Run(byte[] input)
    {
        if (input is not [var choice, var section, .. var bytes])
        {
            return;
        }

        SimulatedCluster cluster = _snapshots.Value[choice & 1].Restore();
        Dictionary<string, byte[]> disk = cluster.Satellites[0].Disk.Files;
        var kind = (RecordKind)((choice >> 1) % Files.Length);
        string[] names = Files[(int)kind];
        byte[] record = Replace(disk[names[0]], section, bytes);
        Array.ForEach(names, name => disk[name] = record);
        Coverage.Counted(() =>
        {
            cluster.PowerOn(cluster.Satellites[0]);
            cluster.RunFor(FlightMilliseconds);
        });

        // A sound record that holds other keys rightly shuts this ground out.
        if (!cluster.Satellites[0].Node!.SignsWith(Scene.Settings.Keys!))
        {
            return;
        }

        Examination.ReadEveryReport(cluster);
        Examination.Reboot(cluster, spoilt: kind == RecordKind.State ? null : kind);
        if (kind == RecordKind.Plan)
        {
            // The record may hold a sound plan for some far day, which an operator would have to withdraw.
            cluster.Station.Command(1, Opcode.WithdrawPlan, PlanValidator.MaxUnixMilliseconds / 1000, cluster.Satellites[0].Node!.PlanId ?? 0);
        }

        Examination.Recover(cluster, Scene.Plan(choice, uint.MaxValue));
    }

    private static Snapshot Prepare(int kind)
    {
        SimulatedCluster cluster = new Script(kind).InFlight.Restore();
        cluster.PowerOn(cluster.Satellites[0]);
        var logbook = (Logbook)cluster.Satellites[0].Node!.Logbook;
        while (logbook.OpenSegment == 0)
        {
            logbook.Add(new NodeEvent(EventCode.Stalled));
        }

        cluster.RunFor(100);
        return new Snapshot(cluster);
    }

    private static List<Range> SectionsOf(byte[] record)
    {
        const int OpeningFields = 3;
        var reader = new PackReader(record);
        int fields = reader.ReadArray();
        reader.Skip(OpeningFields);
        List<Range> places = [];
        for (int field = OpeningFields; field < fields; field++)
        {
            int start = reader.Position;
            reader.Skip();
            places.Add(start..reader.Position);
        }

        return places;
    }

    private static byte[] Replace(byte[] record, int section, byte[] bytes)
    {
        List<Range> places = SectionsOf(record);
        if (section >= places.Count)
        {
            return bytes;
        }

        byte[] changed = [.. record[..places[section].Start], .. bytes, .. record[places[section].End..]];
        SealedRecord.Seal(changed, places[0].Start.Value);
        return changed;
    }
}
