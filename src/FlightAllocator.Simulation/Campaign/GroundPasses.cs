using FlightAllocator.Client;
using FlightAllocator.Client.Differences;
using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>What the operator does while one satellite is in view.</summary>
internal sealed class GroundPasses(
    SimulatedCluster cluster, DailyMission mission, PlanDesk desk, Mishaps mishaps, KnowledgeWatch knowledge, SeededRandom random, Action<string> trace)
{
    private readonly long[] _nextEntries = new long[cluster.Satellites.Count];

    /// <summary>Raised for each outcome that is fetched, with its satellite.</summary>
    public event Action<int, ObservationOutcome>? Fetched;

    private Station Station => cluster.Station;

    private int Today => mission.DayOf(cluster.UnixMilliseconds);

    public void Work(SimulatedSatellite satellite)
    {
        cluster.GroundLink.OnlyInView = satellite;
        try
        {
            FetchRecord(satellite);
            MendClock(satellite);
            Uplink(satellite, desk.LatestFor(Today));
            Uplink(satellite, desk.LatestFor(Today + 1));
            TellOfATarget(satellite);
        }
        catch (NodeException silence)
        {
            // A satellite without power does not answer.
            trace(silence.Message);
        }
    }

    public void FetchRecord(SimulatedSatellite satellite)
    {
        cluster.GroundLink.OnlyInView = satellite;
        foreach (LogbookReport batch in Station.ReadLogbook(satellite.Address, _nextEntries[satellite.Index]))
        {
            bool isWhole = batch.From == _nextEntries[satellite.Index] && batch.Entries.All(entry => entry.Kind is EntryKind.Outcome or EntryKind.Event);
            BrokenPromiseException.ThrowIf(isWhole ? null : $"satellite {satellite.Index}'s record has lost entries from {_nextEntries[satellite.Index]} on");
            _nextEntries[satellite.Index] = batch.Next;
            foreach (ObservationOutcome outcome in batch.Entries.Select(entry => entry.Outcome).OfType<ObservationOutcome>())
            {
                var key = new AttemptKey(outcome.PlanId, outcome.Task, outcome.StartUnixMilliseconds);
                trace($"satellite {satellite.Index}'s record: {key} is {outcome.State} ({outcome.Cause})");
                Fetched?.Invoke(satellite.Index, outcome);
            }
        }
    }

    /// <summary>A wrong clock goes unnoticed on half of the passes.</summary>
    private void MendClock(SimulatedSatellite satellite)
    {
        if (satellite.ClockErrorMilliseconds != 0 && random.Chance(0.5))
        {
            mishaps.SetClock(satellite, 0);
        }
        else if (satellite.ClockErrorMilliseconds == 0 && Station.ReadStatus(satellite.Address).Summary.Alerts.HasFlag(NodeAlerts.ClockUntrusted))
        {
            Station.Command(satellite.Address, Opcode.Resume);
        }
    }

    private void Uplink(SimulatedSatellite satellite, IssuedPlan? plan)
    {
        if (plan is null || satellite.Node?.PlanId == plan.Id)
        {
            return;
        }

        UplinkResult result = new PlanUplink(Station, plan.Bytes).Run([satellite.Address], differenceFor: _ => DifferenceFor(satellite, plan))[0];
        trace($"{plan} to satellite {satellite.Index}: {result.Problem ?? (result.IsWaiting ? "waiting" : "running")}");
        bool isRefused = result.Verdict != default;

        // A clock that has just been mended can have left it on yesterday's plan, with today's still waiting.
        int? flown = satellite.Node?.PlanId is { } running ? desk[running].Day : null;
        bool isExcused = flown > plan.Day || flown < plan.Day - 1 || satellite.ClockErrorMilliseconds != 0;
        BrokenPromiseException.ThrowIf(isRefused && !isExcused ? $"{plan}: {result.Problem}" : null);
    }

    private Difference? DifferenceFor(SimulatedSatellite satellite, IssuedPlan plan) =>
        satellite.Node?.PlanId is { } running && DifferenceMaker.Make(desk[running].Bytes, plan.Bytes) is { } bytes ? new Difference(running, bytes) : null;

    /// <summary>Cancels or clouds over one of the satellite's own targets, which it would otherwise fly.</summary>
    private void TellOfATarget(SimulatedSatellite satellite)
    {
        ScheduleReport schedule = Station.ReadSchedule(satellite.Address);
        if (schedule.Heading.PlanId == 0 || !random.Chance(0.5))
        {
            return;
        }

        IssuedPlan plan = desk[schedule.Heading.PlanId];
        int[] planned = [.. schedule.Observations.Select(observation => observation.Task).Where(task => task < plan.Plan.Tasks.Length && IsPlanned(schedule, task))];
        if (planned.Length == 0)
        {
            return;
        }

        int chosen = random.Pick<int>(planned);
        int boots = satellite.Boots;
        KnowledgeWatch.Kind kind = random.Pick([KnowledgeWatch.Kind.Cancelled, KnowledgeWatch.Kind.Overcast]);
        CommandResult result = kind == KnowledgeWatch.Kind.Cancelled
            ? Station.Command(satellite.Address, Opcode.CancelTask, chosen, plan.Id)
            : Station.Command(satellite.Address, Opcode.SetCloud, chosen, 1, plan.Id);
        var place = Place.Of(plan.Plan.Tasks[chosen]);
        trace($"satellite {satellite.Index} is told that task {chosen} of plan {plan.Id:x8}, at {place}, is {kind}: {result.Outcome}");
        if (result.Outcome == Outcome.Accepted && satellite.Boots == boots)
        {
            knowledge.Note(kind, place, satellite.Index, plan.Id);
        }
    }

    private static bool IsPlanned(ScheduleReport schedule, int task) => schedule.States.GetValueOrDefault(task) == ObservationState.Planned;
}
