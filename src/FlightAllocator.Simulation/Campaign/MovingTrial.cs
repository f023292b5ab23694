using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>One seed of the campaign: a plan is flown while the network keeps changing, observations fail, and tasks are added and clouded over.</summary>
internal sealed class MovingTrial
{
    private const long LeadMilliseconds = 900_000;

    /// <summary>Longer than the flight. A member that is released may be flown over, which no word from it would prevent.</summary>
    private const double ReleaseAfterSeconds = 86_400;

    private readonly SeededRandom _random;
    private readonly SimulatedCluster _cluster;
    private readonly RepeatWatch _repeats;
    private readonly Action<string> _trace;
    private readonly long _endMilliseconds;

    public MovingTrial(ulong seed, Action<string> trace)
    {
        _random = new SeededRandom(seed);
        Plan plan = RandomMissions.Orbital(_random, tracks: 2);
        plan.Header = plan.Header with { Refine = _random.Chance(0.5), ReleaseAfterSeconds = ReleaseAfterSeconds, AddedTasksPerSatellite = 4 };
        plan = _random.Chance(0.7) ? RandomMissions.AllocatedByGround(plan) : plan;
        _endMilliseconds = LeadMilliseconds + (long)(1000 * plan.Header.DurationSeconds);
        var network = new Meetings(plan.Satellites.Length, _endMilliseconds, _random);
        ClusterSettings radios = Faults.AnyRadios(seed, _random);
        _cluster = new SimulatedCluster(plan, radios with
        {
            Channel = radios.Channel with { Loss = _random.Pick([0, 0.1]) },
            Topology = network,
            LeadMilliseconds = LeadMilliseconds,
            HasPayloads = true,
        });
        _trace = text => trace($"{_cluster.NowMilliseconds / 1000.0,9:F3} s  {text}");
        _repeats = new RepeatWatch(_cluster, network);
        var flight = new FlightWatch(_cluster) { HasBeenSplit = true };
        _cluster.Cycled += satellite => BrokenPromiseException.ThrowIf(flight.FindFault(satellite) ?? _repeats.FindFault(satellite));
        foreach (SimulatedPayload payload in _cluster.Payloads)
        {
            payload.Behave = _ => _random.Chance(0.6) ? ObservationState.Done : ObservationState.Failed;
        }

        _trace($"moving network of {plan.Satellites.Length} satellites, and {plan.Tasks.Length} tasks; {plan.Header}; {_cluster.Settings.Channel}");
    }

    /// <exception cref="BrokenPromiseException">The trial failed.</exception>
    public void Run()
    {
        _cluster.Uplink();
        while (_cluster.NowMilliseconds < _endMilliseconds)
        {
            _cluster.RunFor(_random.Below(900_000));
            SendNews(_cluster.Satellites[_random.Below(_cluster.Satellites.Count)]);
        }

        _trace($"{_cluster.Executions.Count} observations were made, with {_repeats.Excused} repeats that no word could have prevented");
        BrokenPromiseException.ThrowIf(_cluster.Satellites.Any(satellite => satellite.AllocatedBytes > 0) ? "the state machine allocated" : null);
    }

    private void SendNews(SimulatedSatellite satellite)
    {
        int task = _random.Below(_cluster.Plan.Tasks.Length);
        PlanTask near = _cluster.Plan.Tasks[task];
        bool isAlert = _random.Chance(0.6);
        Opcode opcode = isAlert ? Opcode.AddTask : Opcode.SetCloud;
        double[] arguments = isAlert ? [near.LatitudeDegrees + _random.Between(-1, 1), near.LongitudeDegrees, near.Value * _random.Pick([1, 50])] : [task, _random.Pick([0, 0.5, 1])];
        _trace($"{opcode}({string.Join(", ", arguments)}) to satellite {satellite.Index}: {_cluster.Station.Command(satellite.Address, opcode, arguments)}");
    }
}
