namespace FlightAllocator.Onboard.Links;

/// <summary>
/// How high a counter is believed to be on another's word. Any value in the first seven eighths of its range is. The limit then rises
/// a step at a time, for a counter that has been pushed there and must go on, but so slowly that the end is out of anyone's reach.
/// </summary>
/// <param name="end">The highest value that the counter can have.</param>
internal sealed class Credence(long end)
{
    private const int StepEveryMilliseconds = 20_000;

    /// <summary>At least 4. For a counter of 30 bits or more, the last eighth then takes twenty years.</summary>
    private readonly long _step = Math.Max(4, end >> 28);
    private long _limit = FreeOf(end);
    private long _nextStepMilliseconds = long.MinValue;

    /// <summary>The highest value that is believed at once. No counter gets there without a fault.</summary>
    public static long FreeOf(long end) => end - (end / 8);

    public bool Believes(long value, long nowMilliseconds)
    {
        if (value > _limit && nowMilliseconds >= _nextStepMilliseconds)
        {
            _limit += _step;
            _nextStepMilliseconds = nowMilliseconds + StepEveryMilliseconds;
        }

        return value <= _limit;
    }

    /// <summary>Takes up a value that was believed before a reboot.</summary>
    public void Recall(long value) => _limit = Math.Max(_limit, value);

    public void Reset() => _limit = FreeOf(end);
}
