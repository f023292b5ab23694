using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Why entries of a logbook are not in the archive.</summary>
internal enum LossReason
{
    Overwritten,
    Damaged,

    /// <summary>The node began another logbook. Only the entries that were known of are counted.</summary>
    Wiped,
    UnknownKind,
}

/// <summary>Where something stands in the archive.</summary>
internal readonly record struct EntryPlace(long Logbook, long Entry);

/// <summary>What this pass found at one node.</summary>
/// <param name="Unstored">Null if the node did not say.</param>
internal sealed record NodeVisit(long NewEntries = 0, long? Unstored = null, string? Problem = null);

internal sealed record LoggedNode(int Address)
{
    /// <summary>In the latest plan that has it.</summary>
    public string? Name { get; init; }

    /// <summary>By the ground's clock. Null if it was never read.</summary>
    public long? ReadUnixMilliseconds { get; init; }

    /// <summary>Entries that it had then, and that the pass was too short for.</summary>
    public long Unread { get; init; }

    /// <summary>Entries that it held back then, because its disk was failing.</summary>
    public long Unstored { get; init; }

    /// <summary>Null if this pass did not ask it.</summary>
    public NodeVisit? Visit { get; init; }

    public string Label => Name ?? $"node {Address}";

    /// <summary>What the archive lacks of it, and a later pass can bring.</summary>
    public IEnumerable<string> Shortfalls()
    {
        if (Unread > 0)
        {
            yield return $"{Label} has {LogResult.Entries(Unread)} that the last pass did not bring.";
        }

        if (Unstored > 0)
        {
            yield return $"{Label} holds back {LogResult.Entries(Unstored)} until its storage can be written.";
        }
    }
}

/// <summary>An observation in its final state. States and causes are spelled as in JSON, since a later release may have more.</summary>
/// <param name="Task">Its name, or "task 7" if the ground has none.</param>
internal sealed record LoggedObservation(
    EntryPlace Place, int Address, string? Satellite, string Plan, string Task, int TaskNumber,
    long StartUnixMilliseconds, long EndUnixMilliseconds, string State, string Cause, double? LatitudeDegrees, double? LongitudeDegrees)
{
    public bool Is(ObservationState state) => State == StateText.Key(state);
}

internal sealed record LoggedEvent(EntryPlace Place, int Address, long UnixMilliseconds, string Code, string Severity, long[] Arguments, long Suppressed, string Text);

/// <param name="AfterUnixMilliseconds">The time of the entry before it, if the archive has one.</param>
/// <param name="BeforeUnixMilliseconds">The time of the entry after it, if the archive has one.</param>
internal sealed record LoggedGap(EntryPlace Place, int Address, long Entries, string Reason, long? AfterUnixMilliseconds, long? BeforeUnixMilliseconds);

/// <summary>What the nodes' logbooks say, as far as they have been read.</summary>
/// <param name="Observations">In the order of their starts.</param>
/// <param name="Events">Node by node, in the order in which they were entered.</param>
internal sealed record LogResult(IReadOnlyList<LoggedNode> Nodes, IReadOnlyList<LoggedObservation> Observations, IReadOnlyList<LoggedEvent> Events, IReadOnlyList<LoggedGap> Gaps)
{
    private readonly Dictionary<int, string> _labels = Nodes.ToDictionary(node => node.Address, node => node.Label);

    public static string Entries(long count) => count == 1 ? "1 entry" : $"{count:N0} entries";

    public string NameOf(int address) => _labels.GetValueOrDefault(address) ?? $"node {address}";

    public string SatelliteOf(LoggedObservation observation) => observation.Satellite ?? NameOf(observation.Address);

    public LogResult Of(IReadOnlyCollection<int> addresses) => new(
        [.. Nodes.Where(node => addresses.Contains(node.Address))],
        [.. Observations.Where(observation => addresses.Contains(observation.Address))],
        [.. Events.Where(raised => addresses.Contains(raised.Address))],
        [.. Gaps.Where(gap => addresses.Contains(gap.Address))]);

    /// <summary>A gap counts by its last entry, since one may grow from pass to pass.</summary>
    public LogResult Where(Func<EntryPlace, bool> isWanted) => new(
        Nodes,
        [.. Observations.Where(observation => isWanted(observation.Place))],
        [.. Events.Where(raised => isWanted(raised.Place))],
        [.. Gaps.Where(gap => isWanted(gap.Place with { Entry = gap.Place.Entry + Math.Max(0, gap.Entries - 1) }))]);

    public string Describe(LoggedGap gap)
    {
        string after = gap.AfterUnixMilliseconds is { } from ? $", after {NodeTime.Text(from)}" : "";
        string before = gap.BeforeUnixMilliseconds is { } to ? $", before {NodeTime.Text(to)}" : "";
        string known = gap.Entries > 0 ? $", at least {Entries(gap.Entries)}," : "";
        string what = Enum.GetValues<LossReason>().Cast<LossReason?>().FirstOrDefault(reason => StateText.Key(reason!) == gap.Reason) switch
        {
            LossReason.Overwritten => $"lost {Entries(gap.Entries)}, overwritten before being read",
            LossReason.Damaged => $"lost up to {Entries(gap.Entries)} to damaged storage",
            LossReason.Wiped => $"lost all that was unread{known} when its storage was wiped or replaced",
            _ => $"gave {Entries(gap.Entries)} that only a later flightalloc can read",
        };
        return PlainText.Of($"{NameOf(gap.Address)} {what}{after}{before}.");
    }
}
