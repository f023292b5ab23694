namespace FlightAllocator.Simulation.Judging;

/// <summary>One satellite's real recorder. It is emptied whenever a day starts, in truth or by the satellite's clock.</summary>
internal sealed class RecorderJudge(double capacityMegabytes, IReadOnlySet<long> dayStarts)
{
    private readonly List<Execution> _images = [];
    private (double FreeMegabytes, long UnixMilliseconds)? _reading;

    public Awareness Awareness { get; } = new();

    public string? Fault { get; private set; }

    public double FullestMegabytes { get; private set; }

    public void Take(Execution made)
    {
        _images.RemoveAll(image =>
            HasDayStarted(image.StartUnixMilliseconds, made.StartUnixMilliseconds) || HasDayStarted(image.BookedUnixMilliseconds, made.BookedUnixMilliseconds));
        _images.Add(made);
        if (_reading is { } reading && HasDayStarted(reading.UnixMilliseconds, Math.Max(made.StartUnixMilliseconds, made.BookedUnixMilliseconds)))
        {
            _reading = null;
        }

        double used = _images.Sum(image => image.Megabytes);
        double room = _reading?.FreeMegabytes ?? capacityMegabytes;
        FullestMegabytes = Math.Max(FullestMegabytes, used);
        if (Awareness.Covers(made) && made.Megabytes > 0 && used > room)
        {
            Fault ??= $"recorded {used} MB in {room} MB, with {made.Key}";
        }
    }

    public void TakeReading(double freeMegabytes, long unixMilliseconds)
    {
        _images.Clear();
        _reading = (freeMegabytes, unixMilliseconds);
        Awareness.NoteReading(unixMilliseconds);
    }

    private bool HasDayStarted(long afterUnixMilliseconds, long byUnixMilliseconds) => dayStarts.Any(start => start > afterUnixMilliseconds && start <= byUnixMilliseconds);
}
