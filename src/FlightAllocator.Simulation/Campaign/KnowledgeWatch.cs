using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Judging;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>
/// Checks that no revision makes a satellite fly a target that it has been told is done, cancelled or overcast. Where the links never
/// break, what one has been told is done or cancelled binds the others too. Targets are known by their places alone.
/// </summary>
internal sealed class KnowledgeWatch
{
    /// <summary>For word to cross a connected cluster, through a reboot and a change of plan.</summary>
    private const long SpreadMilliseconds = 10 * DailyMission.Minute;

    private readonly SimulatedCluster _cluster;
    private readonly PlanDesk _desk;
    private readonly bool _isConnected;
    private readonly List<Fact> _facts = [];
    private readonly Dictionary<int, IssuedPlan> _leftPlans = [];

    /// <summary>Satellites whose clocks have been wrong. They may have been on another day's plan, where no word reached them or passed along the line.</summary>
    private readonly HashSet<int> _strayed = [];

    public KnowledgeWatch(SimulatedCluster cluster, PlanDesk desk, bool isConnected)
    {
        (_cluster, _desk, _isConnected) = (cluster, desk, isConnected);
        foreach (SimulatedPayload payload in cluster.Payloads)
        {
            payload.Reported += NoteReport;
        }

        // Cloud estimates are not stored.
        cluster.Booted += ForgetClouds;
    }

    public enum Kind
    {
        Done,
        Cancelled,
        Overcast,
    }

    public void Note(Kind kind, Place place, int satellite, uint planId) => _facts.Add(new Fact(kind, place, satellite, _desk[planId], _cluster.UnixMilliseconds));

    public void NoteWrongClock(SimulatedSatellite satellite) => _strayed.Add(satellite.Index);

    /// <summary>What a satellite keeps of a day's plan while a wrong clock has it on another's: no clouds, and the rest only for that very revision.</summary>
    public void NoteChangeOfDay(SimulatedSatellite satellite, IssuedPlan left, IssuedPlan begun)
    {
        ForgetClouds(satellite);
        bool comesBackWhole = _leftPlans.GetValueOrDefault(satellite.Index) == begun;
        _facts.RemoveAll(fact => fact.Satellite == satellite.Index && fact.Plan.Day == begun.Day && !comesBackWhole);
        _leftPlans[satellite.Index] = left;
    }

    public void ForgetBefore(int day) => _facts.RemoveAll(fact => fact.Plan.Day < day);

    public string? FindFault(Execution made)
    {
        IssuedPlan plan = _desk[made.PlanId];
        Fact? known = _facts.Find(fact => fact.Place == made.Place && fact.Plan.Round == plan.Round && CouldHaveKnown(fact, made));
        return known is null
            ? null
            : $"satellite {made.Satellite} flew {made.Place} as {made.Key}, though satellite {known.Satellite} had it as {known.Kind} under {known.Plan}";
    }

    private void ForgetClouds(SimulatedSatellite satellite) => _facts.RemoveAll(fact => fact.Kind == Kind.Overcast && fact.Satellite == satellite.Index);

    private void NoteReport(Execution made, Outcome answer)
    {
        if (made.Succeeded && answer == Outcome.Accepted)
        {
            Note(Kind.Done, made.Place, made.Satellite, made.PlanId);
        }
    }

    private bool CouldHaveKnown(Fact fact, Execution made)
    {
        long sinceMilliseconds = made.StartUnixMilliseconds - fact.UnixMilliseconds;
        if (fact.Satellite == made.Satellite)
        {
            return sinceMilliseconds > Awareness.CommitLeadMilliseconds;
        }

        (int low, int high) = (Math.Min(fact.Satellite, made.Satellite), Math.Max(fact.Satellite, made.Satellite));
        bool areInTouch = _isConnected && !_strayed.Any(index => index >= low && index <= high);
        return areInTouch && fact.Kind != Kind.Overcast && sinceMilliseconds > SpreadMilliseconds;
    }

    private sealed record Fact(Kind Kind, Place Place, int Satellite, IssuedPlan Plan, long UnixMilliseconds);
}
