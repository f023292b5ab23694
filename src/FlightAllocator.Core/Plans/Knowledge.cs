namespace FlightAllocator.Core.Plans;

/// <summary>A quantity as it was measured, at a time in seconds from the plan's start.</summary>
internal readonly record struct Reading(double AtSeconds, double Amount);

/// <summary>
/// What one satellite believes about itself and the targets. It starts as a copy of the plan, may then
/// drift from it, and never crosses the link: every score is worked out from here.
/// </summary>
internal sealed class Knowledge(Limits limits)
{
    private readonly PlanTask[] _tasks = new PlanTask[limits.Tasks];
    private readonly Blackout[] _blackouts = new Blackout[limits.Blackouts];
    private int _satellite;
    private int _taskCount;
    private int _blackoutCount;

    public PlanHeader Header { get; private set; }

    public PlanSatellite Satellite { get; set; }

    public Span<PlanTask> Tasks => _tasks.AsSpan(0, _taskCount);

    /// <summary>This satellite's own, in no particular order; they may overlap.</summary>
    public ReadOnlySpan<Blackout> Blackouts => _blackouts.AsSpan(0, _blackoutCount);

    /// <summary>The charge, which replaces the plan's initial one.</summary>
    public Reading? BatteryWattHours { get; private set; }

    /// <summary>The free storage, which replaces the plan's capacity. Observations that have started by then are in it.</summary>
    public Reading? FreeMegabytes { get; private set; }

    public void Load(Plan plan, int satellite)
    {
        (_satellite, BatteryWattHours, FreeMegabytes) = (satellite, null, null);
        Header = plan.Header;
        plan.Tasks.CopyTo(_tasks);
        _taskCount = plan.Tasks.Length;
        LoadSatellite(plan, satellite);
    }

    /// <summary>Goes back to what the plan says of the satellite and its blackouts, and keeps the rest.</summary>
    public void LoadSatellite(Plan plan, int satellite)
    {
        Satellite = plan.Satellites[satellite];
        _blackoutCount = 0;
        foreach (Blackout blackout in plan.Blackouts)
        {
            if (blackout.Satellite == satellite)
            {
                _blackouts[_blackoutCount++] = blackout;
            }
        }
    }

    /// <summary>False if the table is full.</summary>
    public bool TryAddBlackout(double startSeconds, double endSeconds)
    {
        if (_blackoutCount == _blackouts.Length)
        {
            return false;
        }

        _blackouts[_blackoutCount++] = new Blackout(_satellite, startSeconds, endSeconds);
        return true;
    }

    /// <summary>Changes the number of tasks. Each new slot is out of reach until it is filled.</summary>
    public void Resize(int taskCount)
    {
        Invariant.Require(taskCount >= 0 && taskCount <= _tasks.Length);
        _tasks.AsSpan(Math.Min(_taskCount, taskCount)..taskCount).Fill(new PlanTask { Value = 0, DeadlineSeconds = 0 });
        _taskCount = taskCount;
    }

    public void ReadBattery(double atSeconds, double wattHours) => BatteryWattHours = new Reading(atSeconds, wattHours);

    public void ReadStorage(double atSeconds, double freeMegabytes) => FreeMegabytes = new Reading(atSeconds, freeMegabytes);
}
