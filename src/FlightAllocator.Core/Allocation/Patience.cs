using FlightAllocator.Core.Visibility;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// Holds back bids for a task that has come free, the longer the more satellites are in reach. Every losing bid costs two notices,
/// so those with a later pass wait to hear from those with an earlier one. Alone or in a small group, it hardly waits at all.
/// </summary>
internal sealed class Patience(Limits limits)
{
    /// <summary>The longest wait for earlier passes, for each satellite in reach.</summary>
    private const double SpreadSeconds = 3;

    /// <summary>A pass this far off waits for half of that.</summary>
    private const double HalfwayLeadSeconds = 1800;

    /// <summary>A crowd passes over a target every few minutes, and would meet the same cloud each time. This pause grows with the square of its size.</summary>
    private const double PauseSeconds = 0.25;
    private const double MostPauseSeconds = 3600;

    private readonly float[] _freedSeconds = new float[limits.Tasks];
    private readonly BitSet _waiting = new(limits.Tasks);
    private double _nowSeconds;

    /// <summary>The other satellites that word could reach at present.</summary>
    public int Rivals { get; set; }

    /// <summary>When the waiting tasks are next to be weighed; infinite if there are none.</summary>
    public double NextDueSeconds { get; private set; }

    public bool IsAnyDue => _nowSeconds >= NextDueSeconds;

    public void Clear()
    {
        Array.Fill(_freedSeconds, float.NegativeInfinity);
        _waiting.Clear();
        _nowSeconds = 0;
        NextDueSeconds = double.PositiveInfinity;
        Rivals = 0;
    }

    /// <param name="nowSeconds">From the plan's start, and negative before it.</param>
    public void MoveTo(double nowSeconds) => _nowSeconds = nowSeconds;

    public void NoteFreed(int task) => _freedSeconds[task] = (float)_nowSeconds;

    /// <summary>False if the bid must wait, in which case the task will be among those of <see cref="TakeWaiting"/>.</summary>
    /// <param name="leadSeconds">How much longer the bid could be put off.</param>
    public bool Allows(int task, double leadSeconds, bool isAlert)
    {
        double pause = isAlert ? 0 : Math.Min(MostPauseSeconds, PauseSeconds * Rivals * Rivals);
        double spread = SpreadSeconds * Rivals * leadSeconds / (leadSeconds + HalfwayLeadSeconds);
        double leftSeconds = _freedSeconds[task] + pause + spread - _nowSeconds;

        // More than the whole wait is left only if the clock has been set back.
        if (Rivals == 0 || leftSeconds <= 0 || leftSeconds > pause + spread + 1)
        {
            return true;
        }

        _waiting.Add(task);

        // The group may shrink meanwhile, and the wait with it.
        NextDueSeconds = Math.Min(NextDueSeconds, _nowSeconds + Math.Min(leftSeconds, ContactForecast.StepSeconds));
        return false;
    }

    /// <summary>Moves the waiting tasks into a set, to be weighed again.</summary>
    public void TakeWaiting(BitSet tasks)
    {
        tasks.UnionWith(_waiting);
        _waiting.Clear();
        NextDueSeconds = double.PositiveInfinity;
    }
}
