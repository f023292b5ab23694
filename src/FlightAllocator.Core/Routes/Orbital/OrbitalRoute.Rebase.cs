using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>Rebuilding the route from observations whose times are given.</summary>
internal sealed partial class OrbitalRoute
{
    // Insertions add the same amounts in another order, and what they accepted must be accepted again.
    private const double RoundingWattHours = 1e-10;
    private const double RoundingShare = 1e-13;

    private readonly Visit[] _base;
    private int _baseCount;
    private double _baseMegabytes;

    /// <summary>How many visits, from the first, must stay as they are.</summary>
    public int Locked { get; private set; }

    /// <summary>Lets the slew to a new observation begin from this time on, though the observation itself must wait.</summary>
    public void AllowSlewsFrom(double seconds) => _timer.SlewsFromSeconds = seconds;

    public void Rebase(ReadOnlySpan<Observation> held, int locked, double notBeforeSeconds, ref WorkBudget budget)
    {
        Invariant.Require(_isPrepared && locked <= held.Length && locked <= _visits.Length);
        Count = 0;
        _storedMegabytes = 0;
        Locked = locked;
        _timer.NotBeforeSeconds = Math.Max(0, notBeforeSeconds);
        foreach (Observation observation in held[..locked])
        {
            AppendLocked(observation, ref budget);
        }

        for (int index = locked; index < held.Length && Count < _visits.Length; index++)
        {
            AppendIfFeasible(held[index], index + 1 < held.Length ? held[index + 1].StartSeconds : double.PositiveInfinity, ref budget);
        }

        _timer.RenewEnds(_visits.AsSpan(Locked..Count), 0, ref budget);
        if (_battery.IsModelled && Count > 0)
        {
            _visits[Count - 1].ChargeNeededAtEnd = _battery.NeededToIdleFrom(_visits[Count - 1].EndSeconds);
            SpreadCharges(Count - 1, Count - 1);
        }

        MakeBase();
    }

    public void MakeBase()
    {
        _baseCount = Count;
        _baseMegabytes = _storedMegabytes;
        Visits.CopyTo(_base);
    }

    /// <summary>The battery keeps its reserve after the visits that have begun by a time, if no more are made.</summary>
    public bool HasChargeAfter(double seconds)
    {
        int begun = CountBegun(seconds);
        return begun == 0 || _visits[begun - 1].ChargeAtEnd + RoundingWattHours >= _battery.NeededToIdleFrom(_visits[begun - 1].EndSeconds);
    }

    private int CountBegun(double seconds)
    {
        int begun = 0;
        while (begun < Count && _visits[begun].SlewStartSeconds < seconds)
        {
            begun++;
        }

        return begun;
    }

    /// <summary>A low reading or a locked visit may leave the battery under its reserve, and it can then recover before the next slew.</summary>
    private bool FollowsTheUnavoidable(int position)
    {
        bool hasPast = Locked > 0 || _knowledge?.BatteryWattHours is not null;
        return hasPast && position == Locked;
    }

    private void AppendLocked(Observation observation, ref WorkBudget budget)
    {
        (int task, double start, double end, _) = observation;
        ref Visit visit = ref _visits[Count];
        visit = new Visit { Task = task, StartSeconds = start, DurationSeconds = end - start, LatestEndSeconds = end, WindowEndSeconds = end };
        if (task != Observation.NoTask)
        {
            ref readonly PlanTask wanted = ref Tasks[task];
            visit.SiteKm = _sitesKm[task];
            visit.Score = wanted.ValueAt(start);
            visit.DurationSeconds = start + wanted.DurationSeconds == end ? wanted.DurationSeconds : end - start;
            bool isInReading = start <= _knowledge?.FreeMegabytes?.AtSeconds;
            _storedMegabytes += isInReading ? 0 : wanted.DataMegabytes;
        }

        budget.Spend(2);
        _timer.TryAim(ref visit, Visits);
        HasEnergyToAppend(ref visit, ref budget);
        Count++;
    }

    private void AppendIfFeasible(Observation observation, double nextStartSeconds, ref WorkBudget budget)
    {
        (int task, double start, _, _) = observation;
        bool hasValue = task != Observation.NoTask && Tasks[task].Value > 0;
        if (!hasValue || _storedMegabytes + Tasks[task].DataMegabytes > _storageMegabytes * (1 + RoundingShare))
        {
            return;
        }

        ref Visit visit = ref _visits[Count];
        foreach (Window window in _windows.WindowsOf(task))
        {
            Describe(ref visit, task, window);
            if (TryTime(ref visit, start, nextStartSeconds, ref budget) && HasEnergyToAppend(ref visit, ref budget))
            {
                visit.Score = Tasks[task].ValueAt(visit.StartSeconds);
                _storedMegabytes += Tasks[task].DataMegabytes;
                Count++;
                return;
            }
        }
    }

    /// <summary>At its old start, or else as soon after as can be. A later window is used only if it then still comes before the next one held.</summary>
    private bool TryTime(ref Visit visit, double oldStartSeconds, double nextStartSeconds, ref WorkBudget budget)
    {
        bool isLaterWindow = oldStartSeconds < visit.WindowStartSeconds;
        if (isLaterWindow)
        {
            return _timer.TryPlace(ref visit, Visits, visit.WindowStartSeconds, ref budget) && visit.EndSeconds <= nextStartSeconds;
        }

        return TryStartAt(ref visit, oldStartSeconds, ref budget) || _timer.TryPlace(ref visit, Visits, oldStartSeconds, ref budget);
    }

    private bool TryStartAt(ref Visit visit, double startSeconds, ref WorkBudget budget)
    {
        budget.Spend(2);
        return startSeconds >= _timer.NotBeforeSeconds
            && _timetable.TryFindStart(startSeconds, visit.DurationSeconds, visit.WindowEndSeconds, out visit.StartSeconds)
            && visit.StartSeconds == startSeconds
            && _timer.TryAim(ref visit, Visits);
    }

    /// <summary>Works out the energy of a visit that would end the route, and whether the battery then lasts.</summary>
    private bool HasEnergyToAppend(ref Visit visit, ref WorkBudget budget)
    {
        if (!_battery.IsModelled)
        {
            return true;
        }

        double seconds = Count == 0 ? 0 : _visits[Count - 1].EndSeconds;
        budget.Spend(1 + BatteryWork(Ephemeris.EndSeconds - Math.Max(0, seconds)));
        visit.Energy = _battery.Through(seconds, visit, FollowsTheUnavoidable(Count));
        visit.ChargeAtEnd = visit.Energy.ChargeAfter(ChargeBefore(Count));
        return ChargeBefore(Count) + RoundingWattHours >= visit.Energy.Needed
            && visit.ChargeAtEnd + RoundingWattHours >= _battery.NeededToIdleFrom(visit.EndSeconds);
    }
}
