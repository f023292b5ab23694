using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;

namespace FlightAllocator.Fuzz.Targets;

/// <summary>
/// Payloads that are signed with the right keys, for a node that flies beside a real neighbour. The first byte chooses the kind of plan.
/// Each step that follows is <c>flags, length, kind, fields</c>.
/// </summary>
internal sealed class LiveTarget : IFuzzTarget
{
    private const int MostSteps = 12;
    private const int StepsInASeed = 5;
    private const int WaitMask = 3;

    private static readonly int[] WaitMilliseconds = [1, 600, 5000, 70_000];

    private readonly Lazy<Script[]> _scripts = new(() => [new(kind: 0), new(kind: 1)]);

    /// <summary>Payloads that differ in this are different kinds of seed.</summary>
    public static (PayloadKind Kind, int Fields, int Detail) ShapeOf(byte[] payload)
    {
        var reader = new PackReader(payload);
        var envelope = Envelope.Read(ref reader, out _);
        return (envelope.Kind, envelope.Fields, envelope.Kind == PayloadKind.Command ? reader.ReadInt32() : payload.Length / 12);
    }

    public IEnumerable<byte[]> Seeds()
    {
        for (byte kind = 0; kind < 2; kind++)
        {
            byte[][] payloads = [.. _scripts.Value[kind].Packets.Where(packet => packet.Header.Source != 1 && ShapeOf(packet.Payload).Kind != PayloadKind.Answer).Select(packet => packet.Payload)];
            byte[][] steps = [.. payloads.DistinctBy(ShapeOf).Select(payload => StepOf(payload))];
            foreach (byte[] step in steps.Concat(steps.Chunk(StepsInASeed).Select(some => some.SelectMany(step => step).ToArray())))
            {
                yield return [kind, .. step];
            }

            byte[] command = payloads.First(payload => ShapeOf(payload) is (PayloadKind.Command, _, (int)Opcode.SetSensor));
            yield return [kind, .. StepOf(command, Forging.OwnCounter), .. StepOf(command, Forging.ByPayload | Forging.AfterReboot), .. StepOf(command, Forging.Relayed)];
        }
    }

    public void Run(byte[] input)
    {
        if (input is not [var kind, .. var steps])
        {
            return;
        }

        SimulatedCluster cluster = _scripts.Value[kind & 1].Agreed.Restore();
        Array.ForEach([.. cluster.Satellites], cluster.PowerOn);
        cluster.RunFor(4000);
        Coverage.Counted(() =>
        {
            Feed(cluster, steps);
            cluster.RunFor(2000);
        });
        Examination.ReadEveryReport(cluster);
        Examination.Reboot(cluster);
        Examination.Recover(cluster, Scene.Plan(kind, revision: 9));
    }

    private static byte[] StepOf(byte[] payload, Forging flags = Forging.None)
    {
        var reader = new PackReader(payload);
        var envelope = Envelope.Read(ref reader, out Range tag);
        byte[] fields = flags.HasFlag(Forging.OwnCounter) ? payload[tag.End..] : payload[reader.Position..];
        return [(byte)((int)flags | 1), (byte)fields.Length, (byte)envelope.Kind, .. fields];
    }

    private static void Feed(SimulatedCluster cluster, ReadOnlySpan<byte> steps)
    {
        const int OpeningBytes = 3;
        var forger = new Forger(cluster);
        for (int step = 0; step < MostSteps && steps is [var flags, var length, var kind, ..]; step++)
        {
            ReadOnlySpan<byte> fields = steps[OpeningBytes..Math.Min(steps.Length, OpeningBytes + length)];
            steps = steps[(OpeningBytes + fields.Length)..];
            if (((Forging)flags).HasFlag(Forging.AfterReboot))
            {
                Examination.Reboot(cluster);
            }

            forger.Send((Forging)flags, (PayloadKind)kind, fields);
            cluster.RunFor(WaitMilliseconds[flags & WaitMask]);
        }
    }
}
