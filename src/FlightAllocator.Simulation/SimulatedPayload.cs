using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Simulation;

/// <summary>Names one attempt at a task, as the agenda and the record do.</summary>
internal readonly record struct AttemptKey(uint PlanId, int Task, long BookedUnixMilliseconds)
{
    public override string ToString() => $"task {Task} of plan {PlanId:x8} at {DateTimeOffset.FromUnixTimeMilliseconds(BookedUnixMilliseconds):MM-dd HH:mm:ss}";
}

/// <summary>
/// A payload computer. Like a real one it goes by the node's time, makes what the last agenda gave as committed, and repeats each
/// report, in order, until it is answered. It makes nothing while the satellite has no power. It is handed the agenda in one piece.
/// </summary>
internal sealed class SimulatedPayload(SimulatedCluster cluster, SimulatedSatellite satellite)
{
    public const int Address = 29;

    /// <summary>A clock that is set brings no notice.</summary>
    private const int PollMilliseconds = 10_000;

    /// <summary>A real one's agenda would wait on board until it is stored.</summary>
    private const int SaveGlanceMilliseconds = 250;

    private readonly PacketCodec _codec = new(LinkFraming.Kiss, cluster.Settings.Csp);
    private readonly Queue<Execution> _unreported = new();
    private Dictionary<AttemptKey, Appointment> _appointments = [];
    private byte[]? _agendaBytes;
    private Execution? _latest;
    private bool _isPollDue;

    /// <summary>Raised for each frame that the node sends it.</summary>
    public event Action<byte[]>? Heard;

    /// <summary>Raised when it first reads that an observation is committed.</summary>
    public event Action<AttemptKey>? Told;

    /// <summary>Raised when the node has answered a report.</summary>
    public event Action<Execution, Outcome>? Reported;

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

    /// <summary>The true size of an image, which the agenda does not give.</summary>
    public Func<Booking, double> MegabytesOf { get; set; } = _ => 0;

    /// <summary>Its link is down. It still makes what it had read, and its reports wait.</summary>
    public bool IsSilent
    {
        get => Commander.IsCutOff;
        set => Commander.IsCutOff = value;
    }

    public void Receive(byte[] frame)
    {
        Heard?.Invoke(frame);
        ReadOnlySpan<byte> bytes = frame;
        if (IsSilent || !_codec.TryRead(ref bytes, out _, out ReadOnlySpan<byte> payload))
        {
            return;
        }

        if (payload[1] == (int)PayloadKind.AgendaNotice)
        {
            cluster.After(1, AnswerNotice);
        }
        else if (payload[1] == (int)PayloadKind.Answer)
        {
            Commander.TakeAnswer(payload);
        }
    }

    private static long Milliseconds(double seconds) => (long)Math.Round(1000 * seconds);

    private void AnswerNotice()
    {
        if (satellite.Node is { IsSaved: false })
        {
            cluster.After(SaveGlanceMilliseconds, AnswerNotice);
            return;
        }

        Commander.Send(Opcode.ReadReport, ReportRequest.Fields, new ReportRequest(ReportKind.Agenda, 0, 1).Write);
        ReadAgenda();
    }

    /// <summary>Null if the node cannot be asked, or does not trust its clock. The times worked out before are then the best there are.</summary>
    private AgendaReport? FetchAgenda()
    {
        if (IsSilent || satellite.Node is not { IsSaved: true } node)
        {
            return null;
        }

        var writer = new PackWriter(_agendaBytes ??= new byte[node.MaxAgendaBytes]);
        node.WriteAgenda(ref writer, cluster.NowMilliseconds);
        AgendaReport agenda = AgendaReport.Read(writer.Written) ?? throw new InvalidOperationException("The agenda cannot be read.");
        return agenda.NowUnixMilliseconds == 0 ? null : agenda;
    }

    private void ReadAgenda()
    {
        if (FetchAgenda() is { } agenda)
        {
            Dictionary<AttemptKey, Appointment> before = _appointments;
            _appointments = [];
            foreach (Booking booking in agenda.Bookings.Where(booking => booking.State == ObservationState.Committed))
            {
                long booked = agenda.StartUnixMilliseconds + Milliseconds(booking.Observation.StartSeconds);
                var key = new AttemptKey(booking.PlanId, booking.Task, booked);
                Note(key, new Appointment(booking, cluster.UnixMilliseconds + booked - agenda.NowUnixMilliseconds), before.GetValueOrDefault(key));
            }
        }

        KeepPolling();
    }

    private void Note(AttemptKey key, Appointment appointment, Appointment? before)
    {
        _appointments[key] = appointment;
        if (before is null)
        {
            Told?.Invoke(key);
        }

        long waitMilliseconds = appointment.StartUnixMilliseconds - cluster.UnixMilliseconds;
        if (waitMilliseconds >= 0 && before?.StartUnixMilliseconds != appointment.StartUnixMilliseconds)
        {
            cluster.After(waitMilliseconds, () => Keep(key));
        }
    }

    private void KeepPolling()
    {
        if (!_isPollDue && _appointments.Values.Any(appointment => appointment.StartUnixMilliseconds > cluster.UnixMilliseconds))
        {
            _isPollDue = true;
            cluster.After(PollMilliseconds, () =>
            {
                _isPollDue = false;
                ReadAgenda();
            });
        }
    }

    private void Keep(AttemptKey key)
    {
        ReadAgenda();
        bool isDue = _appointments.TryGetValue(key, out Appointment? appointment) && appointment.StartUnixMilliseconds == cluster.UnixMilliseconds;
        if (isDue && satellite.Node is not null && !IsTakenUp(key))
        {
            Observe(key, appointment!.Booking);
        }
    }

    /// <summary>
    /// It has made this one already, or a step of the clock has brought it forward into the one that is under way.
    /// Two that the node itself has made to overlap are both begun, for the campaign to find.
    /// </summary>
    private bool IsTakenUp(AttemptKey key)
    {
        bool hasClockMoved = _latest?.ClockErrorMilliseconds != key.BookedUnixMilliseconds - cluster.UnixMilliseconds;
        bool isBusy = hasClockMoved && _latest?.EndUnixMilliseconds > cluster.UnixMilliseconds;
        return isBusy || _latest?.Key == key || _unreported.Any(made => made.Key == key);
    }

    private void Observe(AttemptKey key, Booking booking)
    {
        ObservationState outcome = Behave(booking);
        if (outcome == ObservationState.Missed)
        {
            return;
        }

        long duration = Milliseconds(booking.Observation.EndSeconds - booking.Observation.StartSeconds);
        bool succeeded = outcome == ObservationState.Done;
        var made = new Execution(satellite.Index, key.PlanId, key.Task, cluster.UnixMilliseconds, cluster.UnixMilliseconds + duration, succeeded)
        {
            BookedUnixMilliseconds = key.BookedUnixMilliseconds,
            Place = Place.At(booking.LatitudeDegrees, booking.LongitudeDegrees),
            Megabytes = succeeded ? MegabytesOf(booking) : 0,
        };
        _latest = made;
        cluster.AddExecution(made);
        cluster.After(duration, () => QueueReport(made));
    }

    private void QueueReport(Execution made)
    {
        _unreported.Enqueue(made);
        if (_unreported.Count == 1)
        {
            ReportNext();
        }
    }

    private void ReportNext()
    {
        if (!_unreported.TryPeek(out Execution? made))
        {
            return;
        }

        double start = made.BookedUnixMilliseconds / 1000.0;
        double[] arguments = made.Succeeded ? [made.Task, made.PlanId, start] : [made.Task, start, made.PlanId];
        Commander.Insist(made.Succeeded ? Opcode.ReportDone : Opcode.ReportFailed, arguments, answer =>
        {
            _unreported.Dequeue();
            Reported?.Invoke(made, answer.Outcome);
            ReportNext();
        });
    }

    /// <param name="StartUnixMilliseconds">The true time at which the node's clock will show the booking's start.</param>
    private sealed record Appointment(Booking Booking, long StartUnixMilliseconds);
}
