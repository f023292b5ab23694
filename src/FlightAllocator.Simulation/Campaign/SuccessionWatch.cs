namespace FlightAllocator.Simulation.Campaign;

/// <summary>Checks that a waiting plan outlasts revisions of the running one, and takes over only when the satellite's own clock says so.</summary>
internal sealed class SuccessionWatch(SimulatedCluster cluster, PlanDesk desk, DailyMission mission)
{
    private readonly (uint Running, long? WaitingStart)?[] _held = new (uint, long?)?[cluster.Satellites.Count];

    /// <summary>The furthest that each clock has read since its satellite's plan was last seen. A takeover in a cycle that loses power shows only after the boot.</summary>
    private readonly long[] _clocks = new long[cluster.Satellites.Count];

    /// <summary>Raised with the plan that a satellite has left, and the one that it has begun.</summary>
    public event Action<SimulatedSatellite, IssuedPlan, IssuedPlan>? DayChanged;

    public string? FindFault(SimulatedSatellite satellite)
    {
        long clock = Math.Max(_clocks[satellite.Index], cluster.UnixMilliseconds + satellite.ClockErrorMilliseconds);
        if (satellite.Node is not { PlanId: { } running } node)
        {
            _clocks[satellite.Index] = clock;
            return null;
        }

        _clocks[satellite.Index] = 0;
        (uint Running, long? WaitingStart) now = (running, node.NextPlanHeader?.StartUnixMilliseconds);
        (uint Running, long? WaitingStart) before = _held[satellite.Index] ?? now;
        _held[satellite.Index] = now;
        if (now == before)
        {
            return null;
        }

        (IssuedPlan old, IssuedPlan flown) = (desk[before.Running], desk[running]);
        if (flown.Day != old.Day)
        {
            DayChanged?.Invoke(satellite, old, flown);
        }

        if (flown.Day == old.Day && before.WaitingStart > mission.StartOf(old.Day) && now.WaitingStart is null)
        {
            return $"satellite {satellite.Index} lost its waiting plan, and runs {flown}";
        }

        // A plan that did not wait has just come, and an uplink tells the true time to a satellite that distrusts its own.
        bool hasWaited = before.WaitingStart == mission.StartOf(flown.Day);
        long known = hasWaited ? clock : Math.Max(clock, cluster.UnixMilliseconds);
        return flown.Day > old.Day && IsEarly(known, old, flown) ? $"satellite {satellite.Index} changed to {flown} before its own clock said so" : null;
    }

    private bool IsEarly(long clock, IssuedPlan old, IssuedPlan flown)
    {
        long takeover = mission.StartOf(flown.Day) - DailyMission.LongestTakeoverMilliseconds;
        long oldEnd = mission.StartOf(old.Day + 1) + PlanDesk.OverlapMilliseconds;
        return clock < Math.Min(takeover, oldEnd);
    }
}
