using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>
/// The route of a satellite in orbit. A new task starts as early as its window and the slew to it allow, and may push
/// later observations back inside their own windows. Nothing ever moves earlier, so no insertion gains more than its own value.
/// </summary>
internal sealed partial class OrbitalRoute : IRoute
{
    private const int VisitsPerWork = 32;

    private readonly Visit[] _visits;

    // The insertion being tried: the new visit, then each later one whose start or slew it changes.
    private readonly Visit[] _trial;
    private readonly Vector3D[] _sitesKm;
    private readonly WindowTable _windows;
    private readonly Battery _battery;
    private readonly Timetable _timetable;
    private readonly VisitTimer _timer;
    private Knowledge? _knowledge;
    private int _siteCount;
    private bool _isPrepared;
    private double _storageMegabytes;
    private double _storedMegabytes;

    public OrbitalRoute(Limits limits)
    {
        _visits = new Visit[limits.Bundle];
        _trial = new Visit[limits.Bundle];
        _base = new Visit[limits.Bundle];
        _sitesKm = new Vector3D[limits.Tasks];
        _windows = new WindowTable(limits);
        Ephemeris = _windows.Ephemeris;
        _battery = new Battery(limits, Ephemeris);
        _timetable = new Timetable(limits);
        _timer = new VisitTimer(_timetable, Ephemeris);
    }

    /// <summary>The orbit, as tabulated for this plan.</summary>
    public Ephemeris Ephemeris { get; }

    /// <inheritdoc cref="Battery.Eclipses"/>
    public ReadOnlySpan<Window> Eclipses => _battery.Eclipses;

    /// <inheritdoc cref="Battery.InitialCharge"/>
    public double InitialCharge => _battery.InitialCharge;

    public int WindowsLeftOut => _windows.Overflow;

    public int Count { get; private set; }

    public ReadOnlySpan<Visit> Visits => _visits.AsSpan(0, Count);

    private ReadOnlySpan<PlanTask> Tasks => _knowledge is null ? default : _knowledge.Tasks;

    public Observation this[int position]
    {
        get
        {
            ref readonly Visit visit = ref Visits[position];
            return new(visit.Task, visit.StartSeconds, visit.EndSeconds, visit.Score);
        }
    }

    public void Begin(Knowledge knowledge)
    {
        _knowledge = knowledge;
        _siteCount = 0;
        _isPrepared = false;
        _baseCount = 0;
        _baseMegabytes = 0;
        Locked = 0;
        _windows.Begin(knowledge);
        _battery.Begin(knowledge.Satellite.Power);
        TakeReadings(knowledge);
        _timetable.Load(knowledge);
        _timer.Load(knowledge);
        ReturnToBase();
    }

    /// <summary>Takes in a change to the battery's or the storage's reading, or to what is spent. <see cref="Rebase"/> must come next.</summary>
    public void TakeReadings(Knowledge knowledge)
    {
        double freeMegabytes = knowledge.FreeMegabytes?.Amount ?? knowledge.Satellite.StorageMegabytes;
        _storageMegabytes = Math.Max(0, freeMegabytes - knowledge.Spent.Megabytes);
        _battery.TakeReading(knowledge.BatteryWattHours);
        KeepChargeForSuccessor();
    }

    /// <summary>The charge that the route leaves at a time or, if a visit or a reading comes between, just after that.</summary>
    public Reading ChargeAt(double seconds)
    {
        int begun = CountBegun(seconds);
        double idleFromSeconds = begun == 0 ? 0 : _visits[begun - 1].EndSeconds;
        return _battery.AfterIdling(ChargeBefore(begun), idleFromSeconds, Math.Min(seconds, Ephemeris.EndSeconds));
    }

    public bool Prepare(ref WorkBudget budget)
    {
        for (; _siteCount < Tasks.Length && !budget.IsSpent; _siteCount++)
        {
            budget.Spend(1);
            LocateSite(_siteCount);
        }

        _isPrepared = _siteCount == Tasks.Length && _windows.Search(ref budget) && _battery.FindEclipses(ref budget);
        KeepChargeForSuccessor();
        return _isPrepared;
    }

    public void Refresh(int task, ref WorkBudget budget)
    {
        bool isNew = task >= _siteCount;
        if (_isPrepared)
        {
            WorkBudget forNewTasks = WorkBudget.Unlimited;
            Prepare(ref forNewTasks);
            budget.Spend(WorkBudget.Unlimited.Remaining - forNewTasks.Remaining);
        }

        if (!isNew)
        {
            LocateSite(task);
            _windows.SearchAgain(task, ref budget);
        }
    }

    public ReadOnlySpan<Window> WindowsOf(int task) => _windows.WindowsOf(task);

    /// <inheritdoc cref="Battery.Leg"/>
    public EnergyLeg EnergyOver(double fromSeconds, double toSeconds, double loadWatts) => _battery.Leg(fromSeconds, toSeconds, loadWatts);

    /// <summary>For asking what would fit but for the battery. It lasts until <see cref="Begin"/>.</summary>
    public void IgnoreEnergy() => _battery.Begin(default);

    public double GainCeiling(int task)
    {
        ref readonly PlanTask wanted = ref Tasks[task];
        if (wanted.DataMegabytes <= _storageMegabytes)
        {
            foreach (Window window in _windows.WindowsOf(task))
            {
                if (_timetable.TryFindStart(window.StartSeconds, wanted.DurationSeconds, window.EndSeconds, out double start))
                {
                    return wanted.ValueAt(start);
                }
            }
        }

        return 0;
    }

    public bool TryFindInsertion(int task, ref WorkBudget budget, out Insertion insertion)
    {
        budget.Spend(1);
        ref readonly PlanTask wanted = ref Tasks[task];
        insertion = default;
        Merit best = Merit.Nothing;
        if (Count < _visits.Length && _storedMegabytes + wanted.DataMegabytes <= _storageMegabytes)
        {
            ReadOnlySpan<Window> windows = _windows.WindowsOf(task);
            for (int window = 0; window < windows.Length; window++)
            {
                if (best.Gain > 0 && !MayImproveOn(best.Gain, wanted.ValueAt(windows[window].StartSeconds)))
                {
                    break;
                }

                TryWindow(task, window, ref best, ref insertion, ref budget);
            }
        }

        return best.Gain > 0;
    }

    public void Insert(in Insertion insertion, ref WorkBudget budget)
    {
        int position = insertion.Position;
        Window window = _windows.WindowsOf(insertion.Task)[insertion.Window];
        Span<Visit> changed = Fit(insertion.Task, position, window with { StartSeconds = insertion.StartSeconds }, Merit.Nothing, out _, ref budget);
        Invariant.Require(!changed.IsEmpty && changed[0].StartSeconds == insertion.StartSeconds);
        Invariant.Require(HasEnergy(changed, position, ref budget));

        changed[0].WindowStartSeconds = window.StartSeconds;
        Visits[position..].CopyTo(_visits.AsSpan(position + 1));
        changed.CopyTo(_visits.AsSpan(position));
        Count++;
        _storedMegabytes += Tasks[insertion.Task].DataMegabytes;
        budget.Spend(1 + (Count / VisitsPerWork));
        _timer.BoundEnds(_visits.AsSpan(Locked..Math.Min(position + 2, Count)), position - Locked, ref budget);
        if (_battery.IsModelled)
        {
            SpreadCharges(position, position + changed.Length - 1);
        }
    }

    public void ReturnToBase()
    {
        Count = _baseCount;
        _storedMegabytes = _baseMegabytes;
        _base.AsSpan(0, Count).CopyTo(_visits);
    }

    /// <summary>Where links come and go, the earlier of two equal passes wins, which leaves the later for another try.</summary>
    private bool MayImproveOn(double bestGain, double laterValue) =>
        _knowledge is { Header.HasCrosslinkRange: true } ? laterValue > bestGain : laterValue >= bestGain;

    private void KeepChargeForSuccessor()
    {
        if (_isPrepared && _battery.IsModelled && _knowledge is { } knowledge)
        {
            _battery.KeepForNextOrbit(knowledge.HasSuccessor ? 86_400 / knowledge.Satellite.Orbit.RevolutionsPerDay : 0);
        }
    }

    private void LocateSite(int task) =>
        _sitesKm[task] = Earth.SiteKm(Tasks[task].LatitudeDegrees, Tasks[task].LongitudeDegrees, Tasks[task].AltitudeMeters);

    private void TryWindow(int task, int windowIndex, ref Merit best, ref Insertion insertion, ref WorkBudget budget)
    {
        Window window = _windows.WindowsOf(task)[windowIndex];
        double busySeconds = Tasks[task].DurationSeconds + _timer.ShortestSlewSeconds;
        budget.Spend(1);
        for (int position = FirstAbleToStartAfter(window.StartSeconds + busySeconds); position <= Count; position++)
        {
            if (position > 0 && _visits[position - 1].EndSeconds + busySeconds > window.EndSeconds)
            {
                return;
            }

            Span<Visit> changed = Fit(task, position, window, best, out Merit merit, ref budget);
            if (!changed.IsEmpty && HasEnergy(changed, position, ref budget))
            {
                best = merit;
                insertion = new(task, position, windowIndex, changed[0].StartSeconds, merit.Gain);
            }
        }
    }

    /// <summary>Latest starts rise along the route, so no task that keeps the satellite busy until then fits sooner.</summary>
    private int FirstAbleToStartAfter(double seconds)
    {
        int low = Locked;
        int high = Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_visits[middle].LatestStartSeconds >= seconds)
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }

    /// <summary>
    /// Times and scores the new visit and those that it disturbs.
    /// Empty if one of them no longer fits its window, or if the result does not beat the rival.
    /// </summary>
    private Span<Visit> Fit(int task, int position, Window window, Merit rival, out Merit merit, ref WorkBudget budget)
    {
        merit = Merit.Nothing;
        ref Visit added = ref _trial[0];
        Describe(ref added, task, window);
        if (position < Count)
        {
            added.LatestEndSeconds = Math.Min(window.EndSeconds, _visits[position].LatestStartSeconds - _timer.ShortestSlewSeconds);
        }

        if (!_timer.TryPlace(ref added, Visits[..position], window.StartSeconds, ref budget))
        {
            return default;
        }

        added.Score = Tasks[task].ValueAt(added.StartSeconds);
        merit = new(added.Score, added.SlewSeconds);
        int length = MakeRoom(Visits[position..], rival, ref merit, ref budget);
        return _trial.AsSpan(0, merit.Beats(rival) ? length : 0);
    }

    private void Describe(ref Visit visit, int task, Window window)
    {
        visit.Task = task;
        visit.SiteKm = _sitesKm[task];
        visit.DurationSeconds = Tasks[task].DurationSeconds;
        visit.WindowStartSeconds = window.StartSeconds;
        visit.LatestEndSeconds = visit.WindowEndSeconds = window.EndSeconds;
    }

    /// <summary>Pushes the later visits until one can stay. Returns the length of the trial, or 0 if it is given up.</summary>
    private int MakeRoom(ReadOnlySpan<Visit> later, Merit rival, ref Merit merit, ref WorkBudget budget)
    {
        for (int index = 0; index < later.Length; index++)
        {
            budget.Spend(1);
            ref readonly Visit old = ref later[index];
            ref Visit moved = ref _trial[index + 1];
            moved = old;
            bool stays = _timer.TryStay(ref moved, _trial[index]);
            if (!stays && !_timer.TryPush(ref moved, _trial[index], ref budget))
            {
                return 0;
            }

            // Only the slew that the new visit replaces is counted, so merit never rises further down the chain.
            double slewChange = index == 0 ? moved.SlewSeconds - old.SlewSeconds : 0;
            moved.Score = stays ? old.Score : Math.Min(old.Score, Tasks[old.Task].ValueAt(moved.StartSeconds));
            merit = new(merit.Gain - (old.Score - moved.Score), merit.AddedSeconds + slewChange + (moved.StartSeconds - old.StartSeconds));
            if (!merit.Beats(rival))
            {
                return 0;
            }

            if (stays)
            {
                return index + 2;
            }
        }

        return later.Length + 1;
    }

    /// <summary>Works out the energy of the changed visits, and whether the battery then lasts to the plan's end.</summary>
    private bool HasEnergy(Span<Visit> changed, int position, ref WorkBudget budget)
    {
        if (!_battery.IsModelled)
        {
            return true;
        }

        double seconds = position == 0 ? 0 : _visits[position - 1].EndSeconds;
        double charge = ChargeBefore(position);
        bool mayWaitUnderReserve = FollowsTheUnavoidable(position);
        foreach (ref Visit visit in changed)
        {
            budget.Spend(BatteryWork(visit.EndSeconds - seconds));
            visit.Energy = _battery.Through(seconds, visit, mayWaitUnderReserve);
            mayWaitUnderReserve = false;
            if (charge < visit.Energy.Needed)
            {
                return false;
            }

            charge = visit.Energy.ChargeAfter(charge);
            seconds = visit.EndSeconds;
        }

        // Otherwise the last changed visit has not moved, and what it needs for the rest of the route still stands.
        if (position + changed.Length > Count)
        {
            budget.Spend(BatteryWork(Ephemeris.EndSeconds - seconds));
            changed[^1].ChargeNeededAtEnd = _battery.NeededToIdleFrom(seconds);
        }

        return charge >= changed[^1].ChargeNeededAtEnd;
    }

    /// <summary>A leg costs more for each eclipse in it: about a unit for every twelve hours.</summary>
    private static int BatteryWork(double seconds) => 1 + (int)(seconds / 43_200);

    private double ChargeBefore(int position) => position == 0 ? _battery.InitialCharge : _visits[position - 1].ChargeAtEnd;

    private void SpreadCharges(int firstChanged, int lastChanged)
    {
        double charge = ChargeBefore(firstChanged);
        foreach (ref Visit visit in _visits.AsSpan(firstChanged..Count))
        {
            charge = visit.Energy.ChargeAfter(charge);
            visit.ChargeAtEnd = charge;
        }

        double needed = _visits[lastChanged].ChargeNeededAtEnd;
        for (int position = lastChanged; position > 0; position--)
        {
            needed = _visits[position].Energy.NeededToLeave(needed);
            _visits[position - 1].ChargeNeededAtEnd = needed;
        }
    }

    /// <summary>The added time, which only breaks ties, is the new slewing around the new visit plus every push.</summary>
    private readonly record struct Merit(double Gain, double AddedSeconds)
    {
        /// <summary>Beaten by any positive gain, and by nothing else.</summary>
        public static Merit Nothing => new(0, double.NegativeInfinity);

        public bool Beats(Merit other) => Gain > other.Gain || (Gain == other.Gain && AddedSeconds < other.AddedSeconds);
    }
}
