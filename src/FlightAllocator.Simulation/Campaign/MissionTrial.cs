using System.Security.Cryptography;
using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation.Judging;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>
/// One seed of the campaign: plans are relayed, refined and flown while commands, power cuts, bad disks and bad clocks
/// come at random. In half of the trials the cluster stays connected, and then no task may be done twice.
/// </summary>
internal sealed class MissionTrial
{
    private const long HealingMilliseconds = 2 * 3_600_000;

    private readonly SeededRandom _random;
    private readonly SimulatedCluster _cluster;
    private readonly FlightWatch _watch;
    private readonly Faults _faults;
    private readonly ResourceJudge _resources;
    private readonly Dictionary<uint, int> _taskCounts = [];
    private readonly Action<string> _trace;
    private readonly bool _staysConnected;
    private Plan _plan;
    private Station _station;

    public MissionTrial(ulong seed, Action<string> trace)
    {
        _random = new SeededRandom(seed);
        _staysConnected = _random.Chance(0.5);
        _plan = NextPlan(RandomMissions.Orbital(_random, tracks: 2));
        ClusterSettings radios = Faults.AnyRadios(seed, _random);
        _cluster = new SimulatedCluster(_plan, radios with
        {
            Channel = radios.Channel with { Loss = _random.Pick([0, 0.1, 0.3]) },
            Topology = Topology.Tree(_plan.Satellites.Length, _random),
            Limits = _plan.SmallestLimits() with { Tasks = 64, Bundle = 16 },
            LeadMilliseconds = _random.Pick([900_000, 200_000, -100_000]),
            HasPayloads = true,
            PayloadKeyOf = address => seed % 2 == 0 ? new PayloadKey(address, SHA256.HashData([(byte)address])) : null,
        });
        (_station, _watch) = (_cluster.Station, new FlightWatch(_cluster));
        _trace = text => trace($"{_cluster.NowMilliseconds / 1000.0,9:F3} s  {text}");
        _faults = new Faults(_cluster, _random, _trace);
        _cluster.Cycled += satellite => BrokenPromiseException.ThrowIf(_watch.FindFault(satellite));
        _cluster.Cycled += satellite => _watch.HasBeenSplit |= IsLeftBehindByItsClock(satellite);
        _resources = new ResourceJudge(_cluster);
        _cluster.Executed += _ => BrokenPromiseException.ThrowIf(_resources.FindFault());
        _cluster.Booted += ExcuseIfFlashIsBad;
        _cluster.Transmitted += (_, frame) => _faults.Record(frame);
        _cluster.TraceEvents(_trace);
        StorageWatch.Watch(_cluster);
        foreach (SimulatedPayload payload in _cluster.Payloads)
        {
            payload.Behave = _ => _random.Chance(0.8) ? ObservationState.Done : _random.Pick([ObservationState.Failed, ObservationState.Missed]);

            // The tasks that are added here take no storage.
            payload.MegabytesOf = booking => booking.Task < _taskCounts[booking.PlanId] ? RandomMissions.ImageMegabytes : 0;
        }

        _trace($"mission of {_plan.Satellites.Length} satellites and {_plan.Tasks.Length} tasks, {(_staysConnected ? "connected" : "split at times")}; {_plan.Header}; {_cluster.Settings.Channel}");
    }

    /// <exception cref="BrokenPromiseException">The trial failed.</exception>
    public void Run()
    {
        Uplink(_cluster.Satellites[0]);
        long end = _cluster.Settings.LeadMilliseconds + (long)(1000 * _plan.Header.DurationSeconds);
        while (_cluster.NowMilliseconds < end)
        {
            _cluster.RunFor(_random.Below(_random.Pick([3000, 60_000, 400_000])));
            CheckAgreedSchedules();
            Disturb(_faults.AnySatellite());
        }

        Heal();
        BrokenPromiseException.ThrowIf(_resources.FindFinalFault());
        _trace($"agreed; {_cluster.Executions.Count} observations were made");
        BrokenPromiseException.ThrowIf(_cluster.Satellites.Any(satellite => satellite.AllocatedBytes > 0) ? "the state machine allocated" : null);
    }

    private void CheckAgreedSchedules()
    {
        int[] planned = [.. _cluster.Satellites.SelectMany(satellite => satellite.Node?.Holdings.Planned.ToArray() ?? []).Select(observation => observation.Task)];
        BrokenPromiseException.ThrowIf(_cluster.IsAgreed && planned.Distinct().Count() < planned.Length ? "a task is in two agreed schedules" : null);
    }

    private Plan NextPlan(Plan plan)
    {
        // A plan that follows a ground-allocated one keeps none of that allocation.
        plan.Header = plan.Header with { CrosslinkRangeKm = 0, FirstAllocation = FirstAllocation.Onboard };
        foreach (ref PlanTask task in plan.Tasks)
        {
            task = task with { FirstOwner = PlanTask.NoOwner, FirstStartSeconds = 0 };
        }

        plan.Header = plan.Header with { Refine = _random.Chance(0.5), ReleaseAfterSeconds = _staysConnected ? 3600 : 400, AddedTasksPerSatellite = 2 };
        return _random.Chance(0.5) ? RandomMissions.AllocatedByGround(plan) : plan;
    }

    /// <summary>It passes on no bids of the plan that the others have changed to.</summary>
    private bool IsLeftBehindByItsClock(SimulatedSatellite satellite) =>
        satellite is { ClockErrorMilliseconds: not 0, Node.NextPlanHeader: { } next }
        && _cluster.Satellites.Any(other => other.Node?.StartUnixMilliseconds == next.StartUnixMilliseconds);

    private void ExcuseIfFlashIsBad(SimulatedSatellite satellite)
    {
        if (_watch.Wiped.Contains(satellite.Index))
        {
            _resources.Excuse(satellite);
        }
    }

    private void Heal()
    {
        long patienceMilliseconds = HealingMilliseconds * _faults.HealNetwork();

        // News stops at a lost frame until the way back opens, which takes longer than the commit margin.
        _watch.HasBeenSplit |= _faults.IsLossyOneWay && _plan.Header.IsAllocatedByGround;
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            (satellite.Disk.IsFailing, satellite.Disk.StepsBeforeCut, satellite.ClockErrorMilliseconds) = (false, long.MaxValue, 0);
            if (satellite.Node is null)
            {
                _cluster.PowerOn(satellite);
            }
        }

        Uplink(_cluster.Satellites[0]);
        bool AllBack() => _cluster.IsAgreed && _cluster.Satellites[0].Node!.View.ReleasedDigest == 0;
        BrokenPromiseException.ThrowIf(_cluster.RunUntil(AllBack, _cluster.NowMilliseconds + patienceMilliseconds) ? null : Faults.DescribeDisagreement(_cluster));
    }

    private void Disturb(SimulatedSatellite satellite)
    {
        switch (_random.Below(_staysConnected ? 16 : 23))
        {
            case < 8:
                SendAnyCommand(satellite);
                break;
            case < 11:
                CutPowerWhileWriting(satellite);
                break;
            case < 12:
                DamageOneCopy(satellite);
                break;
            case < 13:
                satellite.ClockErrorMilliseconds = _random.Pick([0, 0, 5000, -5000, -_cluster.UnixMilliseconds]);
                _trace($"satellite {satellite.Index}'s clock is now off by {satellite.ClockErrorMilliseconds} ms");
                break;
            case < 14:
                _faults.ReplayOldFrames();
                break;
            case < 15 when _random.Chance(0.3):
                ReplacePlan(satellite);
                break;
            case < 16 when _random.Chance(0.2):
                RotateKeys();
                break;
            case 16:
                // Its claims then leave too late for the margin, as if it were cut off.
                _watch.HasBeenSplit = true;
                _faults.ChangeDiskSpeed(satellite);
                break;
            case > 16:
                Split(satellite);
                break;
        }
    }

    private void Split(SimulatedSatellite satellite)
    {
        _watch.HasBeenSplit = true;
        int kind = _random.Below(6);
        _trace($"satellite {satellite.Index} {(kind == 2 ? "loses or regains power" : kind == 3 ? "reboots with its flash wiped" : kind == 4 ? "has a disk that fails" : "is released or cut off")}");
        switch (kind)
        {
            case < 2:
                _faults.WorsenNetwork();
                break;
            case 2 when satellite.Node is not null:
                satellite.PowerOff();
                break;
            case 2:
                _cluster.PowerOn(satellite);
                break;
            case 3 or 4 when _station == _cluster.Station:
                _watch.Wiped.Add(satellite.Index);
                satellite.Disk = kind == 3 ? new SimulatedDisk() : satellite.Disk;
                satellite.Disk.IsFailing = kind == 4;
                _cluster.PowerOn(satellite);
                break;
            default:
                Send(_faults.AnySatellite(), Opcode.ReleaseMember, satellite.Address);
                break;
        }
    }

    private void SendAnyCommand(SimulatedSatellite satellite)
    {
        int task = _random.Below(_plan.Tasks.Length);
        (PlanTask near, double now) = (_plan.Tasks[task], _cluster.UnixMilliseconds / 1000);
        Core.Orbits.MeanElements orbit = _plan.Satellites[satellite.Index].Orbit;
        (Opcode opcode, double[] arguments) = _random.Below(12) switch
        {
            < 3 => (Opcode.AddTask, new[] { near.LatitudeDegrees + _random.Between(-1, 1), near.LongitudeDegrees, near.Value * _random.Pick([1, 50]) }),
            3 => (Opcode.CancelTask, [task]),
            4 => (Opcode.SetCloud, [task, _random.Pick([0, 0.5, 1])]),
            5 => (Opcode.SetPosition, [task, near.LatitudeDegrees + _random.Between(-2, 2), near.LongitudeDegrees]),
            6 => (_random.Pick([Opcode.SetBattery, Opcode.SetStorage]), [_random.Pick([5, 20, 250])]),
            7 => (Opcode.SetSensor, [_random.Pick([0, 1, 1])]),
            8 => (Opcode.AddBlackout, [now + 200, now + 200 + _random.Below(600)]),
            9 => (Opcode.SetElements, [orbit.EpochUnixMicroseconds / 1e6, orbit.RevolutionsPerDay, 0, orbit.InclinationDegrees, 0, 0, 361 + orbit.MeanAnomalyDegrees]),
            _ => (_random.Pick([Opcode.Hold, Opcode.Resume, Opcode.Resume]), []),
        };
        Send(satellite, opcode, arguments);
    }

    private void Send(SimulatedSatellite satellite, Opcode opcode, params double[] arguments) =>
        Try($"{opcode}({string.Join(", ", arguments)}) to satellite {satellite.Index}", () =>
        {
            CommandResult result = _station.Command(satellite.Address, opcode, arguments);
            if (result.Outcome == Outcome.Accepted)
            {
                MakeTrue(satellite, opcode, arguments);
            }

            return result;
        });

    /// <summary>What a satellite has accepted about itself is the truth from then on.</summary>
    private void MakeTrue(SimulatedSatellite satellite, Opcode opcode, double[] arguments)
    {
        switch (opcode)
        {
            case Opcode.SetBattery:
                _resources.SetBattery(satellite, arguments[0]);
                break;
            case Opcode.SetStorage:
                _resources.SetStorage(satellite, arguments[0]);
                break;
            case Opcode.SetElements:
                _resources.SetOrbit(satellite, _plan.Satellites[satellite.Index].Orbit with { MeanAnomalyDegrees = arguments[^1] });
                break;
        }
    }

    private void Uplink(SimulatedSatellite satellite)
    {
        var uplink = new PlanUplink(_station, Protocol.Plans.PlanCodec.Encode(_plan));
        _taskCounts[uplink.PlanId] = _plan.Tasks.Length;
        _resources.Expect(uplink.PlanId, _plan.Header);
        Try($"uplink of plan {uplink.PlanId:x8}, from {(_plan.Header.StartUnixMilliseconds - _cluster.UnixMilliseconds) / 1000} s on, to satellite {satellite.Index}", () => uplink.Run([satellite.Address])[0]);
    }

    /// <summary>A satellite without power does not answer, and that is no fault.</summary>
    private void Try<T>(string what, Func<T> act)
    {
        try
        {
            _trace($"{what}: {act()}");
        }
        catch (NodeException silence)
        {
            _trace($"{what}: {silence.Message}");
        }
    }

    private void CutPowerWhileWriting(SimulatedSatellite satellite)
    {
        satellite.Disk.StepsBeforeCut = _random.Below(20);
        _cluster.RunUntil(() => satellite.Node is null, _cluster.NowMilliseconds + _random.Below(100_000));
        _trace($"satellite {satellite.Index} loses power {(satellite.Node is null ? "in a write" : "between writes")}, and boots again");
        satellite.PowerOff();
        _cluster.RunFor(_random.Below(15_000));
        _cluster.PowerOn(satellite);
    }

    private void DamageOneCopy(SimulatedSatellite satellite)
    {
        (RecordKind kind, int copy) = (_random.Pick([RecordKind.Plan, RecordKind.State]), _random.Below(RecordFiles.Copies));
        string name = RecordFiles.NameOf(kind, copy);

        // A slow disk may not yet have mended the last damage.
        bool isOtherDamaged = satellite.Disk.Files.TryGetValue(RecordFiles.NameOf(kind, 1 - copy), out byte[]? other) && RecordFormat.Open(kind, other, out _, out _) != SealFault.None;
        if (satellite.Node is not null && !satellite.Disk.IsFailing && !isOtherDamaged && satellite.Disk.Files.TryGetValue(name, out byte[]? bytes))
        {
            bytes[_random.Below(bytes.Length)] ^= 0x10;
            _trace($"satellite {satellite.Index} reboots with {name} damaged");
            _cluster.PowerOn(satellite);
            _cluster.RunFor(1);
        }
    }

    private void ReplacePlan(SimulatedSatellite satellite)
    {
        PlanHeader header = _plan.Header with { Revision = _plan.Header.Revision + 1, StartUnixMilliseconds = _plan.Header.StartUnixMilliseconds + _random.Pick([0, 600_000, 5_000_000, -600_000]) };
        PlanSatellite[] satellites = [.. _plan.Satellites.ToArray().Select(each => each with { Power = TruePowerAt(header.StartUnixMilliseconds, each) })];
        _plan = NextPlan(new Plan(header, satellites, _plan.Tasks[_random.Below(Math.Min(3, _plan.Tasks.Length))..], _plan.Blackouts));
        Uplink(satellite);
    }

    /// <summary>The true battery starts as the first plan says. Until then, a plan with an earlier start must not give it more time to charge.</summary>
    private PowerSystem TruePowerAt(long startUnixMilliseconds, PlanSatellite satellite)
    {
        long firstStart = _cluster.Plan.Header.StartUnixMilliseconds;
        PowerSystem first = _cluster.Plan.Satellites[_cluster.Plan.IndexOfAddress(satellite.Address)].Power;
        double earlyHours = _cluster.UnixMilliseconds < firstStart ? Math.Max(0, firstStart - startUnixMilliseconds) / 3.6e6 : 0;
        return first with { InitialWattHours = Math.Max(first.ReserveWattHours, first.InitialWattHours - (first.ChargeWatts * earlyHours)) };
    }

    /// <summary>Only while every satellite can keep the new keys, as an operator would.</summary>
    private void RotateKeys()
    {
        if (_cluster.Satellites.Any(satellite => satellite.Node is null || satellite.Disk.IsFailing))
        {
            return;
        }

        var keys = new KeyRing(NewKey(), NewKey());
        var next = new Station(_cluster.GroundLink, _cluster.StationSettings with { Keys = keys });
        Step(address => _station.StageKeys(address, keys));
        _cluster.Payloads.ToList().ForEach(payload => payload.Keys = keys);
        Step(address => next.UseKeys(address, keys));
        Step(address => next.RetireOtherKeys(address, keys));
        _station = next;
        _trace("the keys are rotated");

        byte[] NewKey() => [.. Enumerable.Range(0, KeyRing.KeyBytes).Select(_ => (byte)_random.NextWord())];
        void Step(Func<int, Outcome> step) =>
            BrokenPromiseException.ThrowIf(_cluster.Satellites.All(satellite => step(satellite.Address) == Outcome.Accepted) ? null : "a step of the key rotation was refused");
    }
}
