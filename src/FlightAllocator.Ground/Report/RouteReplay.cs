using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Report;

/// <summary>
/// One satellite's schedule, put back into the route model that flies. The ground has only the plan's figures,
/// so what the satellite has since measured or been told is not in it.
/// </summary>
internal sealed class RouteReplay
{
    private readonly MutableKnowledge _knowledge;
    private readonly IRoute _route;

    /// <summary>An attempt that came to nothing has no task here, since only the time that it took stays spent.</summary>
    private readonly Observation[] _held;
    private readonly int _heldCount;
    private readonly HashSet<int> _spoiltTasks;

    /// <param name="result">Null if the satellite's schedule was not fetched.</param>
    /// <param name="open">The tasks that are in no schedule.</param>
    public RouteReplay(Plan plan, int satellite, SatelliteResult? result, int[] open)
    {
        IReadOnlyList<Observation> schedule = result?.Schedule.Observations ?? [];
        HashSet<Observation> spoilt = [.. schedule.Where(each => result!.IsSpoilt(each))];
        Observation[] flown = [.. schedule.Select(each => each.Task >= 0 && each.Task < plan.Tasks.Length ? each : each with { Task = -1 })];
        _held = [.. flown.Select(each => spoilt.Contains(each) ? each with { Task = -1 } : each)];
        _heldCount = flown.Length - spoilt.Count;
        _spoiltTasks = [.. spoilt.Select(each => each.Task)];
        Limits limits = plan.SmallestLimits();
        limits = limits with { Bundle = _held.Length + 1, Blackouts = limits.Blackouts + _held.Length };
        _knowledge = new MutableKnowledge(limits);
        _knowledge.Load(plan, satellite);

        // What other satellites hold needs no windows.
        HashSet<int> wanted = [.. open, .. flown.Select(each => each.Task)];
        for (int task = 0; task < plan.Tasks.Length; task++)
        {
            _knowledge.SetTask(task, wanted.Contains(task) ? plan.Tasks[task] : plan.Tasks[task] with { ReleaseSeconds = 0, DeadlineSeconds = 0 });
        }

        WorkBudget budget = WorkBudget.Unlimited;
        _route = plan.Header.Model == RouteModel.Planar ? new PlanarRoute(limits) : new OrbitalRoute(limits);
        Prepare();
        StoredMegabytes = _held.Where(each => each.Task >= 0).Sum(each => plan.Tasks[each.Task].DataMegabytes);
        if (_route is OrbitalRoute orbital)
        {
            orbital.Rebase(flown, locked: flown.Length, 0, ref budget);
            Flight = FlightProfile.Of(orbital, _knowledge.Satellite.Power, plan);
        }
    }

    /// <summary>Null in a planar plan.</summary>
    public FlightProfile? Flight { get; }

    public double StoredMegabytes { get; }

    /// <summary>Lifts decay and then the battery's limit, to see which keeps each task out. Neither is put back, so ask only once.</summary>
    /// <param name="result">Null if the satellite's schedule was not fetched.</param>
    public Hindrance[] FindHindrances(int[] open, SatelliteResult? result)
    {
        Hindrance[] found = [.. open.Select(task => FindFirstHindrance(task, result))];
        ReserveTimeOfAddedTasks();
        int[] undecided = [.. Enumerable.Range(0, open.Length).Where(index => found[index] is Hindrance.SlewTime or Hindrance.Delay)];
        void MarkThoseThatFit(Hindrance lifted)
        {
            WorkBudget budget = WorkBudget.Unlimited;
            _route.Rebase(MovableObservations(), locked: 0, 0, ref budget);
            foreach (int index in undecided)
            {
                found[index] = found[index] < lifted && _route.TryFindInsertion(open[index], ref budget, out _) ? lifted : found[index];
            }
        }

        MarkThoseThatFit(Hindrance.None);
        if (_route is OrbitalRoute orbital)
        {
            _knowledge.SetTasks([.. _knowledge.Tasks.ToArray().Select(task => task with { DecayPerSecond = 1 })]);
            MarkThoseThatFit(Hindrance.Delay);
            orbital.IgnoreEnergy();
            MarkThoseThatFit(Hindrance.Battery);
        }

        return found;
    }

    private Hindrance FindFirstHindrance(int task, SatelliteResult? result) => result switch
    {
        _ when _spoiltTasks.Contains(task) => Hindrance.Spoilt,
        _ when _route.GainCeiling(task) <= 0 => Hindrance.OutOfReach,
        null => Hindrance.NotRead,
        { Failed: true } => Hindrance.Silenced,
        _ when _heldCount >= _knowledge.Satellite.BundleLimit => Hindrance.BundleLimit,
        _ when Flight is null => Hindrance.Delay,
        _ when StoredMegabytes + _knowledge.Tasks[task].DataMegabytes > _knowledge.Satellite.StorageMegabytes => Hindrance.Storage,
        _ => Hindrance.SlewTime,
    };

    private void Prepare()
    {
        WorkBudget budget = WorkBudget.Unlimited;
        _route.Begin(_knowledge);
        _route.Prepare(ref budget);
    }

    /// <summary>Of a task that was added after the plan, only the time that it takes up is known.</summary>
    private void ReserveTimeOfAddedTasks()
    {
        Observation[] added = [.. _held.Where(each => each.Task < 0)];
        if (added.Length > 0)
        {
            _knowledge.SetAddedBlackouts([.. added.Select(each => new Window(each.StartSeconds, each.EndSeconds))]);
            Prepare();
        }
    }

    /// <summary>Reports round times to the millisecond, and the route keeps a start only if it is exactly on the grid.</summary>
    private Observation[] MovableObservations()
    {
        double step = _knowledge.Header.TimeStepSeconds;
        return [.. _held.Where(each => each.Task >= 0).Select(each => each with { StartSeconds = Math.Round(each.StartSeconds / step) * step })];
    }
}
