namespace FlightAllocator.Core.Plans;

/// <summary>
/// What one satellite believes about itself and the targets. It starts as a copy of the plan, may then
/// drift from it, and never crosses the link: every score is worked out from here.
/// </summary>
internal sealed class Knowledge(Limits limits)
{
    private readonly PlanTask[] _tasks = new PlanTask[limits.Tasks];
    private readonly Blackout[] _blackouts = new Blackout[limits.Blackouts];
    private int _taskCount;
    private int _blackoutCount;

    public PlanHeader Header { get; private set; }

    public PlanSatellite Satellite { get; set; }

    public Span<PlanTask> Tasks => _tasks.AsSpan(0, _taskCount);

    /// <summary>This satellite's own, in no particular order; they may overlap.</summary>
    public ReadOnlySpan<Blackout> Blackouts => _blackouts.AsSpan(0, _blackoutCount);

    public void Load(Plan plan, int satellite)
    {
        Header = plan.Header;
        Satellite = plan.Satellites[satellite];
        plan.Tasks.CopyTo(_tasks);
        _taskCount = plan.Tasks.Length;
        _blackoutCount = 0;
        foreach (Blackout blackout in plan.Blackouts)
        {
            if (blackout.Satellite == satellite)
            {
                _blackouts[_blackoutCount++] = blackout;
            }
        }
    }
}
