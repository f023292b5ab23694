using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Judging;
using FlightAllocator.Simulation.Network;
using static FlightAllocator.Simulation.Campaign.DailyMission;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>
/// One cluster, never rebuilt, flies a plan a day through revisions, alerts, power cuts and wrong clocks. It is judged by what its
/// payloads really did, and by the records that the ground fetched.
/// </summary>
internal sealed class DailyTrial
{
    private const int PassesPerDay = 16;

    /// <summary>By then every clock has been mended, and every report and entry has come in.</summary>
    private const int SettlingDays = 10;

    private readonly DailyMission _mission;
    private readonly SeededRandom _random;
    private readonly Action<string> _trace;
    private readonly PlanDesk _desk;
    private readonly SimulatedCluster _cluster;
    private readonly ResourceJudge _resources;
    private readonly RecordJudge[] _records;
    private readonly KnowledgeWatch _knowledge;
    private readonly Alerts _alerts;
    private readonly Mishaps _mishaps;
    private readonly GroundPasses _passes;
    private readonly WorkWatch _work;

    public DailyTrial(DailyMission mission, ulong seed, Action<string> trace)
    {
        (_mission, _random) = (mission, new SeededRandom(seed));
        _desk = new PlanDesk(mission, _random);
        IssuedPlan first = _desk.Write(0);
        _cluster = new SimulatedCluster(first.Plan, new ClusterSettings
        {
            Seed = seed,
            Channel = new() { Loss = 0.1 },
            Topology = Topology.Line(mission.Satellites.Count),
            Limits = first.Plan.SmallestLimits() with { Tasks = 2 * mission.Targets },
            LeadMilliseconds = 20 * Minute,
            HasPayloads = true,
            GroundLoss = 0.05,
        });
        _trace = text => trace($"{Now}  {text}");
        _resources = new ResourceJudge(_cluster);
        _records = [.. _cluster.Satellites.Select(satellite => new RecordJudge(_cluster, satellite.Index))];
        _knowledge = new KnowledgeWatch(_cluster, _desk, isConnected: mission.CrosslinkRangeKm is null);
        _alerts = new Alerts(_cluster, mission, _desk, _random, _trace);
        _mishaps = new Mishaps(_cluster, mission, _resources, _random, _trace);
        _passes = new GroundPasses(_cluster, mission, _desk, _mishaps, _knowledge, _random, _trace);
        _work = new WorkWatch(mission, _desk);
        _resources.Expect(first.Id, first.Plan.Header);
        Connect();
    }

    /// <summary>The true time, as the trace gives it.</summary>
    public string Now => $"{DateTimeOffset.FromUnixTimeMilliseconds(_cluster.UnixMilliseconds):MM-dd HH:mm:ss}";

    private SimulatedSatellite AnySatellite => _cluster.Satellites[_random.Below(_cluster.Satellites.Count)];

    /// <param name="flown">Told how many days are over.</param>
    /// <exception cref="BrokenPromiseException">The trial failed.</exception>
    public DailyFigures Run(Action<int>? flown = null)
    {
        _cluster.Uplink();
        for (int day = 0; day < _mission.Days; day++)
        {
            Fly(day);
            Settle(day - SettlingDays);
            BrokenPromiseException.ThrowIf(_work.FindIdleSatellite(day));
            flown?.Invoke(day + 1);
        }

        Land();
        Settle(int.MaxValue / 2);
        BrokenPromiseException.ThrowIf(_work.FindShortfall());
        return Figures();
    }

    private void Connect()
    {
        var succession = new SuccessionWatch(_cluster, _desk, _mission);
        _cluster.Cycled += satellite => BrokenPromiseException.ThrowIf(succession.FindFault(satellite));
        succession.DayChanged += _knowledge.NoteChangeOfDay;
        _cluster.Executed += Judge;
        _desk.Issued += plan => _resources.Expect(plan.Id, plan.Plan.Header);
        _mishaps.ClockSpoilt += _knowledge.NoteWrongClock;
        _passes.Fetched += (satellite, entry) =>
        {
            _records[satellite].Take(entry);
            _alerts.NoteEntry(entry);
        };
        _cluster.TraceEvents(_trace);
        StorageWatch.Watch(_cluster);
        foreach (SimulatedPayload payload in _cluster.Payloads)
        {
            payload.Behave = _ => _random.Chance(0.85) ? ObservationState.Done : ObservationState.Failed;
            payload.MegabytesOf = _ => PlanDesk.ImageMegabytes;
        }
    }

    private void Judge(Execution made)
    {
        _trace($"satellite {made.Satellite} {(made.Succeeded ? "images" : "fails to image")} {made.Place}, as {made.Key}");
        BrokenPromiseException.ThrowIf(_resources.FindFault() ?? _knowledge.FindFault(made));
        if (_work.TryCount(made))
        {
            _alerts.NoteImage(made.Place);
        }
    }

    private void Fly(int day)
    {
        RunTo(_mission.StartOf(day));
        FollowFreshOrbits(_desk.LatestFor(day)!.Plan);
        DrawTheDay(day);
        int planningPass = _random.Below(PassesPerDay - 5);
        for (int pass = 0; pass < PassesPerDay; pass++)
        {
            RunTo(_mission.StartOf(day) + (long)(_mission.DayMilliseconds * (pass + _random.NextDouble()) / PassesPerDay));
            if (pass == planningPass && day + 1 < _mission.Days)
            {
                Announce(_desk.Write(day + 1));
            }

            bool isTakeoverFarOff = _cluster.UnixMilliseconds < _mission.StartOf(day + 1) - LongestTakeoverMilliseconds - (5 * Minute);
            if (isTakeoverFarOff && _random.Chance(_mission.RevisionsPerDay / PassesPerDay))
            {
                Announce(_desk.Revise(day));
            }

            _passes.Work(_cluster.Satellites[pass % _cluster.Satellites.Count]);
        }
    }

    private void RunTo(long unixMilliseconds) => _cluster.RunFor(unixMilliseconds - _cluster.UnixMilliseconds);

    private void FollowFreshOrbits(Plan plan)
    {
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            _resources.SetOrbit(satellite, plan.Satellites[satellite.Index].Orbit);
        }

        if (_mission.CrosslinkRangeKm is { } range)
        {
            _cluster.Channel.Topology = new OrbitTopology(plan, _cluster.UnixMilliseconds - _cluster.NowMilliseconds, range);
        }
    }

    /// <summary>Some plans go up into a power cut.</summary>
    private void Announce(IssuedPlan plan)
    {
        _trace($"the ground has written {plan}");
        if (_random.Chance(0.3))
        {
            _mishaps.CutPower(AnySatellite, 2 * Minute);
        }
    }

    private void DrawTheDay(int day)
    {
        long length = _mission.DayMilliseconds;
        long takeover = length - LongestTakeoverMilliseconds;
        SimulatedSatellite watcher = AnySatellite;
        Draw(3, 0, length, () => _alerts.Raise(AnySatellite));
        Draw(_random.Chance(0.25) ? 3 * AddedTasksPerSatellite : 0, 0, length, () => _alerts.Raise(watcher));
        Draw(2, 0, length, () => _mishaps.CutPower(AnySatellite, length / 20));
        Draw(_mission.WrongClocksPerDay, 0, takeover, () => _mishaps.SpoilClock(AnySatellite));
        Draw(0.3, 0, length, () => _mishaps.SilencePayload(AnySatellite));
        if (day + 1 < _mission.Days)
        {
            Draw(0.7, takeover - (30 * Minute), takeover, () => _alerts.Raise(AnySatellite));
            Draw(1.5, takeover, length, () => _alerts.Raise(AnySatellite));
            Draw(0.5, takeover - Minute, length, () => _mishaps.CutPower(AnySatellite, LongestTakeoverMilliseconds));
        }
    }

    /// <summary>Has something happen so many times, on average, between two times from now.</summary>
    private void Draw(double times, long fromMilliseconds, long untilMilliseconds, Action happen)
    {
        for (double left = times; _random.Chance(left); left--)
        {
            _cluster.After((long)_random.Between(fromMilliseconds, untilMilliseconds), happen);
        }
    }

    /// <summary>Mends every clock, lets the last plan and every silence run out, and fetches what is left of the records.</summary>
    private void Land()
    {
        RunTo(_mission.StartOf(_mission.Days) + PlanDesk.OverlapMilliseconds);
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            _mishaps.SetClock(satellite, 0);
        }

        _cluster.RunFor((_mission.DayMilliseconds / 3) + (10 * Minute));
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            _passes.FetchRecord(satellite);
        }
    }

    /// <summary>Judges all that was over before a day began, and forgets it.</summary>
    private void Settle(int day)
    {
        BrokenPromiseException.ThrowIf(_resources.FindFinalFault() ?? _alerts.Settle(_mission.StartOf(day)));
        _knowledge.ForgetBefore(day);
        _cluster.Executions.Clear();
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            satellite.Events.Clear();
            BrokenPromiseException.ThrowIf(FindFault(satellite, day) is { } fault ? $"satellite {satellite.Index}: {fault}" : null);
        }
    }

    private string? FindFault(SimulatedSatellite satellite, int settledDay)
    {
        if (satellite.AllocatedBytes > 0)
        {
            return "the state machine allocated";
        }

        return _resources.Batteries[satellite.Index].LowestWattHours <= 0 ? "its battery ran flat" : _records[satellite.Index].Settle(_mission.StartOf(settledDay));
    }

    private DailyFigures Figures() => new()
    {
        Revisions = _desk.Revisions,
        PowerCuts = _mishaps.PowerCuts,
        CutsInWrites = _mishaps.CutsInWrites,
        WrongClocks = _mishaps.WrongClocks,
        Silences = _mishaps.Silences,
        GoodImages = _work.GoodImages,
        AlertsAccepted = _alerts.Accepted,
        AlertsImaged = _alerts.Imaged,
        Recorded = _records.SelectMany(record => record.Confirmed).AggregateBy(count => count.Key, 0, (sum, count) => sum + count.Value).ToDictionary(),
        ReserveWattHours = _mission.Satellites[0].Power.ReserveWattHours,
        LowestWattHours = _resources.Batteries.Min(battery => battery.LowestWattHours),
        LowestOnRightClockWattHours = _resources.Batteries.Min(battery => battery.LowestPromisedWattHours),
        FullestRecorder = _resources.Recorders.Zip(_mission.Satellites, (recorder, satellite) => recorder.FullestMegabytes / satellite.StorageMegabytes).Max(),
    };
}
