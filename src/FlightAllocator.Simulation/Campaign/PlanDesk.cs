using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Simulation.Campaign;

/// <param name="Round">Plans of one round share their work: a day's plan and its revisions, up to one that is flown afresh.</param>
internal sealed record IssuedPlan(Plan Plan, byte[] Bytes, int Day, int Round)
{
    public uint Id { get; } = PlanOffer.IdOf(Bytes);

    public override string ToString() =>
        $"plan {Id:x8} (day {Day}, revision {Plan.Header.Revision}, {Plan.Tasks.Length} tasks, {Plan.Header.FirstAllocation}{(Plan.Header.IsAfresh ? ", afresh" : "")})";
}

/// <summary>The operator who writes each day's plan, from a list of targets that slowly changes, and revises it.</summary>
internal sealed class PlanDesk(DailyMission mission, SeededRandom random)
{
    /// <summary>A plan keeps the battery's reserve only until its end, so it lasts beyond the eclipse that follows its last deadline.</summary>
    public const long OverlapMilliseconds = DailyMission.Hour;
    public const double ImageMegabytes = 100;

    private const int DaysKept = 30;

    private readonly Dictionary<uint, IssuedPlan> _issued = [];
    private readonly Dictionary<int, IssuedPlan> _latest = [];
    private uint _revision;
    private int _rounds;

    public event Action<IssuedPlan>? Issued;

    public int Revisions => (int)_revision;

    public IssuedPlan this[uint planId] => _issued[planId];

    public IssuedPlan? LatestFor(int day) => _latest.GetValueOrDefault(day);

    public IssuedPlan Write(int day)
    {
        foreach (IssuedPlan old in _issued.Values.Where(plan => plan.Day < day - DaysKept).ToArray())
        {
            _issued.Remove(old.Id);
            _latest.Remove(old.Day);
        }

        PlanTask[] standing = LatestFor(day - 1)?.Plan.Tasks.ToArray() ?? [];
        return Issue(day, Changed(standing), ++_rounds, isAfresh: false);
    }

    public IssuedPlan Revise(int day)
    {
        IssuedPlan running = _latest[day];
        bool isAfresh = random.Chance(0.15);
        _revision++;
        return Issue(day, Changed(running.Plan.Tasks.ToArray()), isAfresh ? ++_rounds : running.Round, isAfresh);
    }

    /// <summary>Takes some targets out, puts new ones in, and at times shuffles the rows.</summary>
    private PlanTask[] Changed(PlanTask[] targets)
    {
        List<PlanTask> changed = [.. targets.Where(_ => random.Chance(0.93))];
        for (int wanted = mission.Targets + random.Below(4); changed.Count < wanted;)
        {
            changed.Insert(random.Below(changed.Count + 1), NewTarget());
        }

        return random.Chance(0.5) ? [.. changed.OrderBy(_ => random.NextWord())] : [.. changed];
    }

    private PlanTask NewTarget()
    {
        double daySeconds = mission.DayMilliseconds / 1000.0;
        return Place.At(random.Between(-mission.MostLatitudeDegrees, mission.MostLatitudeDegrees), random.Between(-180, 180)).ToTask() with
        {
            Value = 1 + random.Below(9),
            DurationSeconds = random.Pick([10, 20, 30]),
            ReleaseSeconds = random.Chance(0.5) ? 0 : Math.Round(random.Between(0, 0.7 * daySeconds)),
            DeadlineSeconds = daySeconds,
            DataMegabytes = ImageMegabytes,
        };
    }

    private IssuedPlan Issue(int day, PlanTask[] targets, int round, bool isAfresh)
    {
        bool isAllocated = random.Chance(0.5);
        var header = new PlanHeader
        {
            Revision = _revision,
            StartUnixMilliseconds = mission.StartOf(day),
            DurationSeconds = (mission.DayMilliseconds + OverlapMilliseconds) / 1000.0,
            Refine = random.Chance(0.3),
            AddedTasksPerSatellite = DailyMission.AddedTasksPerSatellite,
            CrosslinkRangeKm = mission.CrosslinkRangeKm ?? (isAllocated ? 5000 : 0),
            FirstAllocation = isAllocated ? FirstAllocation.Ground : FirstAllocation.Onboard,
            IsAfresh = isAfresh,
        };
        var plan = new Plan(header, mission.SatellitesOn(day), [.. targets.Select(task => task with { FirstOwner = PlanTask.NoOwner, FirstStartSeconds = 0 })]);
        GroundAllocator.Revise(plan, random.Chance(0.5) ? LatestFor(day)?.Plan : null);
        var issued = new IssuedPlan(plan, PlanCodec.Encode(plan), day, round);
        _issued[issued.Id] = issued;
        _latest[day] = issued;
        Issued?.Invoke(issued);
        return issued;
    }
}
