namespace FlightAllocator.Simulation.Campaign;

/// <summary>Checks that a waiting plan outlasts revisions of the running one, and takes over only when the satellite's own clock says so.</summary>
internal sealed class SuccessionWatch(SimulatedCluster cluster, PlanDesk desk, DailyMission mission)
{
    private readonly (uint Running, long? WaitingStart)?[] _held = new (uint, long?)?[cluster.Satellites.Count];

    /// <summary>Raised with the plan that a satellite has left, and the one that it has begun.</summary>
    public event Action<SimulatedSatellite, IssuedPlan, IssuedPlan>? DayChanged;

    public string? FindFault(SimulatedSatellite satellite)
    {
        if (satellite.Node is not { PlanId: { } running } node)
        {
            return null;
        }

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

        return flown.Day > old.Day && IsEarly(satellite, old, flown) ? $"satellite {satellite.Index} changed to {flown} before its own clock said so" : null;
    }

    private bool IsEarly(SimulatedSatellite satellite, IssuedPlan old, IssuedPlan flown)
    {
        long takeover = mission.StartOf(flown.Day) - DailyMission.LongestTakeoverMilliseconds;
        long oldEnd = mission.StartOf(old.Day + 1) + PlanDesk.OverlapMilliseconds;
        return cluster.UnixMilliseconds + satellite.ClockErrorMilliseconds < Math.Min(takeover, oldEnd);
    }
}
