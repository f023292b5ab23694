using FlightAllocator.Onboard;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Simulation;

/// <summary>An observation that a payload really made, or tried to.</summary>
internal sealed record Execution(int Satellite, uint PlanId, int Task, long StartUnixMilliseconds, long EndUnixMilliseconds, bool Succeeded);

/// <summary>
/// A payload computer. It knows the true time, makes each observation that is committed when its start comes, and
/// reports it with real commands until the node has taken that in. It reads the node's bookings directly.
/// </summary>
internal sealed class SimulatedPayload(SimulatedCluster cluster, SimulatedSatellite satellite)
{
    public const int Address = 29;

    private const int RetryMilliseconds = 5000;
    private const int MostRetries = 720;

    private readonly PacketCodec _codec = new(LinkFraming.Kiss, cluster.Settings.Csp);
    private readonly HashSet<(uint PlanId, int Task, long StartUnixMilliseconds)> _seen = [];

    /// <summary>Raised for each frame that the node sends it.</summary>
    public event Action<byte[]>? Heard;

    public PayloadCommander Commander { get; } = new(cluster, satellite);

    public KeyRing? Keys
    {
        get;
        set
        {
            field = value;
            Commander.UseKeys(value);
        }
    } = cluster.Settings.Keys;

    /// <summary>What it does with an observation: <c>Done</c>, <c>Failed</c>, or <c>Missed</c> to neither make nor report it.</summary>
    public Func<Booking, ObservationState> Behave { get; set; } = _ => ObservationState.Done;

    public void Receive(byte[] frame)
    {
        Heard?.Invoke(frame);
        ReadOnlySpan<byte> bytes = frame;
        if (!_codec.TryRead(ref bytes, out _, out ReadOnlySpan<byte> payload))
        {
            return;
        }

        if (payload[1] == (int)PayloadKind.AgendaNotice)
        {
            cluster.At(cluster.NowMilliseconds + 1, ReadAgenda);
        }
        else if (payload[1] == (int)PayloadKind.Answer)
        {
            Commander.TakeAnswer(payload);
        }
    }

    private static long StartOf(in Booking booking, Node node) => node.StartUnixMilliseconds + (long)Math.Round(1000 * booking.Observation.StartSeconds);

    private void ReadAgenda()
    {
        Commander.Send(Opcode.ReadReport, ReportRequest.Fields, new ReportRequest(ReportKind.Agenda, 0, 1).Write);
        if (satellite.Node is not { } node)
        {
            return;
        }

        foreach (ref readonly Booking booking in node.Bookings)
        {
            if (booking.State == ObservationState.Committed)
            {
                Await(booking, StartOf(booking, node));
            }
        }
    }

    private void Await(Booking booking, long start)
    {
        if (start >= cluster.UnixMilliseconds && _seen.Add((booking.PlanId, booking.Task, start)))
        {
            cluster.At(cluster.NowMilliseconds + start - cluster.UnixMilliseconds, () => Observe(booking, start));
        }
    }

    private bool IsCommitted(in Booking booking, long start)
    {
        if (satellite.Node is not { } node)
        {
            return false;
        }

        foreach (ref readonly Booking held in node.Bookings)
        {
            if (held.State == ObservationState.Committed && held.PlanId == booking.PlanId && held.Task == booking.Task && StartOf(held, node) == start)
            {
                return true;
            }
        }

        return false;
    }

    private void Observe(Booking booking, long start)
    {
        _seen.Remove((booking.PlanId, booking.Task, start));
        if (IsCommitted(booking, start) && Behave(booking) is not ObservationState.Missed and var outcome)
        {
            long duration = (long)Math.Round(1000 * (booking.Observation.EndSeconds - booking.Observation.StartSeconds));
            cluster.Executions.Add(new Execution(satellite.Index, booking.PlanId, booking.Task, start, start + duration, outcome == ObservationState.Done));
            cluster.At(cluster.NowMilliseconds + duration, () => Report(booking, start, outcome == ObservationState.Done ? Opcode.ReportDone : Opcode.ReportFailed, 0));
        }
    }

    private void Report(Booking booking, long start, Opcode opcode, int retries)
    {
        (bool heard, int boots) = (satellite.Node?.PlanId is not null, satellite.Boots);
        Commander.Send(opcode, opcode == Opcode.ReportDone ? [booking.Task, booking.PlanId] : [booking.Task, start / 1000.0, booking.PlanId]);
        cluster.At(cluster.NowMilliseconds + RetryMilliseconds, () =>
        {
            if (retries < MostRetries && (!heard || satellite.Node is null || boots != satellite.Boots || IsCommitted(booking, start)))
            {
                Report(booking, start, opcode, retries + 1);
            }
        });
    }
}
