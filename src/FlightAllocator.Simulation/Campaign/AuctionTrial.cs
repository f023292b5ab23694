using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>
/// One seed of the campaign: an auction under a run of faults, and then a healed network, on which every satellite
/// must come to the sequential greedy allocation. No satellite may report agreement on anything else at any time.
/// Where the plan asks for refinement, they must end with no task twice and no less score than that allocation has.
/// </summary>
internal sealed class AuctionTrial
{
    private const int RefineEvery = 5;
    private const long HealingMilliseconds = 4 * 3_600_000;

    private readonly SeededRandom _random;
    private readonly SimulatedCluster _cluster;
    private readonly SequentialGreedy.Allocation _expected;
    private readonly ConsensusWatch _watch;
    private readonly FlightWatch _flightWatch;
    private readonly Faults _faults;
    private readonly Action<string> _trace;

    public AuctionTrial(ulong seed, Action<string> trace)
    {
        _random = new SeededRandom(seed);
        Plan plan = RandomMissions.Any(_random);
        plan.Header = plan.Header with { ReleaseAfterSeconds = PlanValidator.MaxReleaseAfterSeconds, Refine = seed % RefineEvery == 1 };
        var perception = new Perception(_random.Pick([0, 0, 10]), _random.Pick([0, 0, 0.3]));
        _expected = SequentialGreedy.Allocate(plan, knowledge => perception.Apply(knowledge, seed));
        _cluster = new SimulatedCluster(plan, Faults.AnyRadios(seed, _random) with { LeadMilliseconds = 2 * HealingMilliseconds });
        _trace = text => trace($"{_cluster.NowMilliseconds / 1000.0,9:F3} s  {text}");
        _watch = new ConsensusWatch(_cluster);
        _flightWatch = new FlightWatch(_cluster);
        _faults = new Faults(_cluster, _random, _trace);
        StorageWatch.Watch(_cluster);
        _cluster.Cycled += Check;
        _cluster.Transmitted += (_, frame) => _faults.Record(frame);
        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            satellite.Perceive = knowledge => perception.Apply(knowledge, seed);
        }

        _trace($"{plan.Header.Model} plan, {plan.Satellites.Length} satellites, {plan.Tasks.Length} tasks, {perception}");
    }

    /// <exception cref="BrokenPromiseException">The trial failed.</exception>
    public void Run()
    {
        foreach (SimulatedSatellite satellite in _cluster.Satellites.Where(_ => _random.Chance(0.1)))
        {
            _faults.AgeCounters(satellite);
        }

        _faults.WorsenNetwork();
        UplinkToSome(0.9);
        for (int left = _random.Below(10); left > 0; left--)
        {
            _cluster.RunFor(_random.Below(_random.Pick([1000, 5000, 5000, 60_000])));
            Disturb();
        }

        _faults.HealNetwork();
        foreach (SimulatedSatellite satellite in _cluster.Satellites.Where(satellite => satellite.Node is null))
        {
            _cluster.PowerOn(satellite);
        }

        UplinkToSome(1);
        BrokenPromiseException.ThrowIf(_cluster.RunUntilAgreed(HealingMilliseconds) ? null : Faults.DescribeDisagreement(_cluster));
        BrokenPromiseException.ThrowIf(_cluster.Plan.Header.Refine ? FindRefinementFault() : null);
        _trace($"agreed after {_cluster.BytesOnAir} bytes");
    }

    /// <summary>A satellite that loses its flash loses its refined route, so the score is promised only without that.</summary>
    private string? FindRefinementFault()
    {
        Observation[] flown = [.. _cluster.Satellites.SelectMany(satellite => satellite.Node!.Schedule.ToArray())];
        (double score, double auction) = (flown.Sum(each => each.Score), _expected.Schedules.SelectMany(schedule => schedule).Sum(each => each.Score));
        return flown.DistinctBy(each => each.Task).Count() < flown.Length ? "a task is in two refined schedules"
            : _watch.Wiped.Count == 0 && score < auction * (1 - 1e-9) ? $"the refined score, {score}, is below the auction's, {auction}"
            : null;
    }

    private void Disturb()
    {
        SimulatedSatellite satellite = _faults.AnySatellite();
        switch (_random.Below(11))
        {
            case < 3:
                _faults.WorsenNetwork();
                break;
            case < 5:
                _trace($"satellite {satellite.Index} reboots");
                _cluster.PowerOn(satellite);
                break;
            case < 6:
                _trace($"satellite {satellite.Index} loses power");
                satellite.PowerOff();
                break;
            case < 7:
                _trace($"satellite {satellite.Index} reboots with its flash wiped");
                _watch.Wiped.Add(satellite.Index);
                satellite.Disk = new SimulatedDisk();
                _cluster.PowerOn(satellite);
                UplinkToSome(0.7);
                break;
            case < 8:
                _faults.ReplayOldFrames();
                break;
            case < 9:
                _faults.ChangeDiskSpeed(satellite);
                break;
            default:
                UplinkToSome(1);
                break;
        }
    }

    private void UplinkToSome(double share)
    {
        SimulatedSatellite[] chosen = [.. _cluster.Satellites.Where(satellite => satellite.Node is { HasPlan: false } && _random.Chance(share))];
        BrokenPromiseException.ThrowIf(_cluster.Uplink(to: chosen).Select(result => result.Problem).FirstOrDefault(problem => problem is not null));
    }

    private void Check(SimulatedSatellite satellite)
    {
        BrokenPromiseException.ThrowIf(_watch.FindFault(satellite) ?? _flightWatch.FindFault(satellite));
        if (satellite is { State: NodeState.Agreed, Node: { } node } && !_cluster.Plan.Header.Refine)
        {
            BrokenPromiseException.ThrowIf(_expected.FindDifference(node.View, node.Schedule));
        }
    }
}
