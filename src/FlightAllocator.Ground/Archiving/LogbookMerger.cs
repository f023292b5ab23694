using System.Globalization;
using FlightAllocator.Client;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Archiving;

/// <summary>Reads nodes' logbooks into an archive, each from where it was left. Every batch is kept as it comes, so a pass that is cut short loses nothing.</summary>
internal sealed class LogbookMerger(ArchiveFile file, ArchivedPlans plans, Station station)
{
    private readonly Dictionary<long, long> _firstNewEntries = [];
    private readonly Dictionary<int, NodeVisit> _visits = [];

    /// <summary>By address.</summary>
    public IReadOnlyDictionary<int, NodeVisit> Visits => _visits;

    /// <summary>The user has stopped the pass. What it brought is still to be shown, since no later pass counts that as new.</summary>
    public bool IsInterrupted { get; private set; }

    /// <summary>It came in this pass.</summary>
    public bool IsNew(EntryPlace place) => _firstNewEntries.TryGetValue(place.Logbook, out long first) && place.Entry >= first;

    /// <summary>A node that fails gets a problem in its visit.</summary>
    /// <param name="progress">Is told the share that has been read.</param>
    public void Read(int node, Action<double> progress)
    {
        _visits[node] = new NodeVisit();
        try
        {
            ReadOn(node, progress);
        }
        catch (NodeException failure)
        {
            _visits[node] = _visits[node] with { Problem = failure.Message };
        }
        catch (OperationCanceledException)
        {
            IsInterrupted = true;
        }
    }

    private static long? TimeOf(LogbookEntry entry) => entry.Outcome?.StartUnixMilliseconds ?? entry.Event?.UnixMilliseconds;

    /// <summary>With the digits that the float has, and no more.</summary>
    private static double? Degrees(float value) => float.IsFinite(value) ? double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) : null;

    private void ReadOn(int node, Action<double> progress)
    {
        // The last entry known is read again, to see that the logbook is still the same one.
        Bookmark? last = LastBookmark(node);
        LogbookReport first = station.ReadLogbookBatch(node, Math.Max(0, (last?.Next ?? 0) - 1));
        _visits[node] = _visits[node] with { Unstored = first.Unstored };
        if (first.End == 0)
        {
            // Nothing is stored, not even its id.
            return;
        }

        bool goesOn = last is not null && GoesOn(last, first);
        Bookmark mark = goesOn ? last! : Begin(node, first, last);
        _firstNewEntries[mark.Logbook] = mark.Next;
        bool leavesNothingOut = first.From <= Math.Max(mark.Next, first.Oldest);
        LogbookReport start = leavesNothingOut ? first : station.ReadLogbookBatch(node, mark.Next);
        foreach (LogbookReport batch in station.ReadLogbookOn(node, start))
        {
            if ($"{batch.Id:x8}" != mark.Id)
            {
                throw ReportReader.LogbookReplaced(node);
            }

            long added = 0;
            file.Atomically(() => added = Add(mark.Logbook, batch));
            _visits[node] = _visits[node] with { NewEntries = _visits[node].NewEntries + added, Unstored = batch.Unstored };
            progress((double)(batch.Next - start.From) / Math.Max(1, batch.End - start.From));
        }
    }

    private Bookmark? LastBookmark(int node) => file.Query(
        "SELECT logbook, id, next_entry, end_entry FROM logbooks WHERE address = ?1 ORDER BY logbook DESC LIMIT 1",
        row => new Bookmark(row.GetInt64(0), row.GetString(1), row.GetInt64(2), row.GetInt64(3)),
        node).FirstOrDefault();

    /// <summary>A state directory that was put back from a copy has the same id, and gives used numbers to other entries.</summary>
    private bool GoesOn(Bookmark last, LogbookReport batch)
    {
        if (last.Id != $"{batch.Id:x8}" || batch.End < last.Next)
        {
            return false;
        }

        if (batch.From != last.Next - 1 || TimeOf(batch.Entries[0]) is not { } time)
        {
            return true;
        }

        return file.Query("SELECT time_ms FROM entry_times WHERE logbook = ?1 AND entry = ?2", row => row.GetInt64(0), last.Logbook, batch.From).All(known => known == time);
    }

    private Bookmark Begin(int node, LogbookReport batch, Bookmark? last)
    {
        string id = $"{batch.Id:x8}";

        // What a copy has overwritten is not lost if it was read from the original.
        long next = last?.Id == id ? Math.Min(last.Next, batch.Oldest) : 0;
        long logbook = 0;
        file.Atomically(() =>
        {
            if (last is not null)
            {
                AddLoss(last.Logbook, last.Next, last.End - last.Next, LossReason.Wiped);
                _firstNewEntries[last.Logbook] = last.Next;
            }

            logbook = file.Query(
                "INSERT INTO logbooks VALUES (NULL, ?1, ?2, ?3, ?4, 0, ?5) RETURNING logbook", row => row.GetInt64(0), node, id, next, batch.End, station.Link.UnixMilliseconds)[0];
        });
        return new Bookmark(logbook, id, next, batch.End);
    }

    /// <summary>Returns how many entries were new. Another station may have added some of them meanwhile.</summary>
    private long Add(long logbook, LogbookReport batch)
    {
        long next = file.Query("SELECT next_entry FROM logbooks WHERE logbook = ?1", row => row.GetInt64(0), logbook)[0];
        if (batch.From > next)
        {
            AddLoss(logbook, next, batch.From - next, LossReason.Overwritten);
        }

        long first = Math.Max(next, batch.From);
        for (long number = first; number < batch.Next; number++)
        {
            AddEntry(logbook, number, batch.Entries[(int)(number - batch.From)]);
        }

        file.Run(
            "UPDATE logbooks SET next_entry = max(next_entry, ?2), end_entry = max(end_entry, ?3), unstored = ?4, read_ms = ?5 WHERE logbook = ?1",
            logbook, batch.Next, batch.End, batch.Unstored, station.Link.UnixMilliseconds);
        return Math.Max(0, batch.Next - first);
    }

    private void AddEntry(long logbook, long number, LogbookEntry entry)
    {
        if (entry.Outcome is { } outcome)
        {
            AddOutcome(logbook, number, outcome);
        }
        else if (entry.Event is { } raised)
        {
            AddEvent(logbook, number, raised);
        }
        else
        {
            AddLoss(logbook, number, 1, entry.Kind == EntryKind.Damaged ? LossReason.Damaged : LossReason.UnknownKind);
        }
    }

    private void AddOutcome(long logbook, long number, ObservationOutcome outcome)
    {
        string plan = $"{outcome.PlanId:x8}";
        file.Run(
            "INSERT INTO outcome_entries VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)",
            logbook, number, plan, outcome.Task, outcome.StartUnixMilliseconds, outcome.EndUnixMilliseconds,
            StateText.Key(outcome.State), StateText.Key(outcome.Cause), Degrees(outcome.LatitudeDegrees), Degrees(outcome.LongitudeDegrees));
        plans.NameTask(plan, outcome.Task);
    }

    private void AddEvent(long logbook, long number, NodeEvent raised) => file.Run(
        "INSERT INTO event_entries VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
        logbook, number, raised.UnixMilliseconds, StateText.Key(raised.Code), StateText.Key(raised.Severity), raised.First, raised.Second, raised.Suppressed, raised.Describe());

    /// <summary>A loss that follows straight on another of its kind lengthens that one.</summary>
    private void AddLoss(long logbook, long number, long count, LossReason reason)
    {
        object[] values = [logbook, number, count, StateText.Key(reason)];
        if (file.Run("UPDATE lost_entries SET entries = entries + ?3 WHERE logbook = ?1 AND entry + entries = ?2 AND reason = ?4", values) == 0)
        {
            file.Run("INSERT OR IGNORE INTO lost_entries VALUES (?1, ?2, ?3, ?4)", values);
        }
    }

    /// <summary>How far one logbook has been read, and how far it went then.</summary>
    private sealed record Bookmark(long Logbook, string Id, long Next, long End);
}
