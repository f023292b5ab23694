using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Judging;

/// <summary>Compares one satellite's record, as the ground has fetched it, with what its payload was told and what it did.</summary>
internal sealed class RecordJudge
{
    private readonly SimulatedCluster _cluster;
    private readonly Dictionary<AttemptKey, Case> _open = [];

    public RecordJudge(SimulatedCluster cluster, int satellite)
    {
        _cluster = cluster;
        cluster.Payloads[satellite].Told += key => CaseOf(key);
        cluster.Executed += made =>
        {
            if (made.Satellite == satellite)
            {
                CaseOf(made.Key).Made = made;
            }
        };
    }

    /// <summary>How many of the entries that have been found true end in each state.</summary>
    public Dictionary<ObservationState, int> Confirmed { get; } = [];

    /// <summary>A later entry corrects an earlier one.</summary>
    public void Take(in ObservationOutcome entry) => CaseOf(new AttemptKey(entry.PlanId, entry.Task, entry.StartUnixMilliseconds)).Entry = entry;

    /// <summary>Judges, and then forgets, each attempt of which nothing has been heard since a time.</summary>
    public string? Settle(long quietSinceUnixMilliseconds)
    {
        foreach ((AttemptKey key, Case settled) in _open.Where(each => each.Value.HeardUnixMilliseconds <= quietSinceUnixMilliseconds).ToArray())
        {
            if (FindFault(settled.Made, settled.Entry) is { } fault)
            {
                return $"{key} {fault}";
            }

            ObservationState state = settled.Entry.GetValueOrDefault().State;
            Confirmed[state] = Confirmed.GetValueOrDefault(state) + 1;
            _open.Remove(key);
        }

        return null;
    }

    private static string? FindFault(Execution? made, ObservationOutcome? recorded)
    {
        string truth = made switch
        {
            null => "was not attempted",
            { Succeeded: true } => "was done",
            _ => "failed",
        };
        if (recorded is not { } entry)
        {
            return $"was committed and {truth}, but is not in the record";
        }

        bool agrees = entry.State switch
        {
            ObservationState.Done => made is { Succeeded: true },
            ObservationState.Failed => made is { Succeeded: false },
            ObservationState.Missed or ObservationState.Dropped => made is null,
            _ => false,
        };
        if (!agrees)
        {
            return $"{truth}, but the record has it as {entry.State} ({entry.Cause})";
        }

        return made is null || IsAlike(made, entry) ? null : $"is recorded with another place or length: {entry}";
    }

    private static bool IsAlike(Execution made, in ObservationOutcome entry) =>
        Place.At(entry.LatitudeDegrees, entry.LongitudeDegrees) == made.Place
        && entry.EndUnixMilliseconds - entry.StartUnixMilliseconds == made.EndUnixMilliseconds - made.StartUnixMilliseconds;

    private Case CaseOf(AttemptKey key)
    {
        Case found = _open.GetValueOrDefault(key) ?? (_open[key] = new Case());
        found.HeardUnixMilliseconds = _cluster.UnixMilliseconds;
        return found;
    }

    private sealed class Case
    {
        public long HeardUnixMilliseconds { get; set; }

        public Execution? Made { get; set; }

        public ObservationOutcome? Entry { get; set; }
    }
}
