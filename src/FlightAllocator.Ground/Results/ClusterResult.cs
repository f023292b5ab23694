using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Results;

/// <summary>What one satellite itself holds. Its observations are in flying order.</summary>
internal sealed record SatelliteResult(int Address, ScheduleReport Schedule)
{
    /// <summary>It was silenced, so it takes no part in the verdict.</summary>
    public bool Failed { get; init; }

    /// <summary>The tasks that it still held when it failed.</summary>
    public IReadOnlyList<int> Abandoned { get; init; } = [];

    /// <summary>On the crosslink, if that was measured.</summary>
    public long? SentBytes { get; init; }

    /// <summary>Of a flight, in which a task may have several attempts: how each ended.</summary>
    public IReadOnlyDictionary<Observation, ObservationState>? Outcomes { get; init; }

    /// <summary>Its word on the added tasks, if it holds any and was asked.</summary>
    public ClusterReport? Cluster { get; init; }

    /// <summary>Its attempts as its schedule, with what each earned as its score.</summary>
    public static SatelliteResult Flown(int address, ScheduleHeading heading, IEnumerable<Attempt> attempts)
    {
        static Observation AsObservation(Attempt attempt) => new(attempt.Task, attempt.StartSeconds, attempt.EndSeconds, attempt.Value);

        Attempt[] own = [.. attempts];
        return new SatelliteResult(address, new ScheduleReport(heading, [.. own.Select(AsObservation)])) { Outcomes = own.ToDictionary(AsObservation, attempt => attempt.State) };
    }

    public ObservationState StateOf(Observation observation) => Outcomes?[observation] ?? Schedule.States.GetValueOrDefault(observation.Task);

    /// <summary>It came to nothing, and its task is still to be done.</summary>
    public bool IsSpoilt(Observation observation) => StateOf(observation) is ObservationState.Failed or ObservationState.Missed;
}

/// <summary>How an auction stood at one moment, counted from its start.</summary>
/// <param name="Views">How many different views the satellites held.</param>
internal sealed record ProgressSample(double Seconds, long BytesOnAir, int Views, int AgreedSatellites)
{
    /// <summary>A rough share of the way to agreement, for a progress bar.</summary>
    public double Fraction(int satellites) => (satellites - Views + AgreedSatellites) / ((2.0 * satellites) - 1);
}

/// <summary>What the auction alone came to, and what it had cost by then.</summary>
internal sealed record Milestone(double Seconds, long BytesOnAir, double Score);

/// <summary>The outcome of an auction, as read from the satellites. Nothing in it is repaired.</summary>
/// <param name="Plan">Null if the user gave none; satellites and tasks then go by their numbers.</param>
internal sealed record ClusterResult(NamedPlan? Plan, IReadOnlyList<SatelliteResult> Satellites)
{
    /// <summary>From the start of the auction to agreement or to giving up. Empty if it was not watched.</summary>
    public IReadOnlyList<ProgressSample> Progress { get; init; } = [];

    /// <summary>Gives the names of what was carried over from the plan with this id, or null.</summary>
    public Func<uint, NamedPlan?> FindEarlierPlan { get; init; } = _ => null;

    /// <summary>Null unless a refinement followed it, and that moment was seen.</summary>
    public Milestone? Auction { get; init; }

    /// <summary>Null unless the plan was flown. If it was, the observations are every attempt, and their scores what each earned.</summary>
    public FlightResult? Flight { get; init; }

    /// <summary>Null unless the schedules were fetched from real nodes, of which some may not be in view.</summary>
    public Coverage? Coverage { get; init; }

    public IEnumerable<SatelliteResult> Live => Satellites.Where(satellite => !satellite.Failed);

    /// <summary>Only the demo raises one, after all else here was read.</summary>
    public AlertResult? Alert { get; init; }

    /// <summary>Why the satellites' agreement is not the one that was waited for, if it is not.</summary>
    public string? Unfinished { get; init; }

    public bool Agreed =>
        Unfinished is null && Live.All(satellite => satellite.Schedule.Heading.State == NodeState.Agreed)
        && Live.DistinctBy(satellite => (satellite.Schedule.Heading.PlanId, satellite.Schedule.Heading.ViewDigest)).Count() == 1;

    public IEnumerable<(SatelliteResult Satellite, Observation Observation)> Observations =>
        Satellites.SelectMany(satellite => satellite.Schedule.Observations.Select(observation => (satellite, observation)));

    /// <summary>The task of each observation that is done or still may be.</summary>
    public IEnumerable<int> HeldTasks => Observations.Where(flown => !flown.Satellite.IsSpoilt(flown.Observation)).Select(flown => flown.Observation.Task);

    /// <summary>Tasks that are in more than one schedule.</summary>
    public int Conflicts => HeldTasks.CountBy(task => task).Count(task => task.Value > 1);

    public double Score => Observations.Sum(flown => flown.Observation.Score);

    public double? AgreementSeconds => Flight is null && Agreed && Progress is [.., var last] ? last.Seconds : Flight?.Record.AgreementSeconds;

    public long? BytesOnAir => Progress is [.., var last] ? last.BytesOnAir : Flight?.Record.BytesOnAir;

    /// <summary>How many of a failed satellite's tasks are now in a survivor's schedule.</summary>
    public int TakenOverFrom(SatelliteResult failed) =>
        Live.SelectMany(satellite => satellite.Schedule.Observations.Where(each => !satellite.IsSpoilt(each))).Select(each => each.Task).Intersect(failed.Abandoned).Count();

    public static string NameOf(NamedPlan? plan, int address) => plan?.Plan.IndexOfAddress(address) is >= 0 and int index ? plan.SatelliteNames[index] : $"node {address}";

    public static string NameOfTask(NamedPlan? plan, int task) => plan is not null && task < plan.TaskNames.Count ? plan.TaskNames[task] : $"task {task}";

    public string NameOf(SatelliteResult satellite) => NameOf(Plan, satellite.Address);

    public string NameOfTask(int task) => NameOfTask(Plan, task);

    /// <summary>Says who differs from whom, or nothing if all agree. A flight need not end in agreement.</summary>
    public IEnumerable<string> Differences() =>
        Agreed || Flight is not null ? [] : Unfinished is not null ? [Unfinished] : Live.GroupBy(satellite => satellite.Schedule.Heading).OrderByDescending(group => group.Count()).Select(group =>
            $"{string.Join(", ", group.Select(NameOf))}: "
            + (group.Key.State == NodeState.NoPlan ? "no plan" : $"{StateText.Of(group.Key.State)}, view {group.Key.ViewDigest:x8} of plan {group.Key.PlanId:x8}"));
}
