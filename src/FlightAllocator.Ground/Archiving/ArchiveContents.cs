using FlightAllocator.Ground.Results;
using Microsoft.Data.Sqlite;

namespace FlightAllocator.Ground.Archiving;

/// <summary>Reads an archive through the same views as a user's SQL.</summary>
internal static class ArchiveContents
{
    /// <param name="visits">What this pass found at each node, by address.</param>
    public static LogResult Read(ArchiveFile file, IReadOnlyDictionary<int, NodeVisit> visits) => new(
        ReadNodes(file, visits),
        file.Query(
            "SELECT logbook, entry, address, satellite, plan, task, task_number, start_ms, end_ms, state, cause, lat_deg, lon_deg FROM observations ORDER BY start_ms, address, logbook, entry",
            ReadObservation),
        file.Query("SELECT logbook, entry, address, time_ms, code, severity, argument_1, argument_2, suppressed, text FROM events ORDER BY address, logbook, entry", ReadEvent),
        file.Query("SELECT logbook, entry, address, entries, reason, after_ms, before_ms FROM gaps ORDER BY address, logbook, entry", ReadGap));

    private static LoggedNode[] ReadNodes(ArchiveFile file, IReadOnlyDictionary<int, NodeVisit> visits)
    {
        // With max(), SQLite takes the other columns from the row that has it.
        Dictionary<int, string> names = file.Query(
            "SELECT address, satellites.name, max(start_ms) FROM satellites JOIN plans USING (plan) GROUP BY address", row => (row.GetInt32(0), row.GetString(1))).ToDictionary();
        Dictionary<int, LoggedNode> read = file.Query(
            "SELECT address, read_ms, end_entry - next_entry, unstored, max(logbook) FROM logbooks GROUP BY address",
            row => new LoggedNode(row.GetInt32(0)) { ReadUnixMilliseconds = row.GetInt64(1), Unread = row.GetInt64(2), Unstored = row.GetInt64(3) }).ToDictionary(node => node.Address);

        LoggedNode Describe(int address)
        {
            LoggedNode node = read.GetValueOrDefault(address) ?? new LoggedNode(address);
            NodeVisit? visit = visits.GetValueOrDefault(address);
            return node with { Name = names.GetValueOrDefault(address), Visit = visit, Unstored = visit?.Unstored ?? node.Unstored };
        }

        return [.. read.Keys.Union(visits.Keys).Order().Select(Describe)];
    }

    private static EntryPlace PlaceOf(SqliteDataReader row) => new(row.GetInt64(0), row.GetInt64(1));

    private static LoggedObservation ReadObservation(SqliteDataReader row) => new(
        PlaceOf(row), row.GetInt32(2), row.IsDBNull(3) ? null : row.GetString(3), row.GetString(4), row.GetString(5), row.GetInt32(6),
        row.GetInt64(7), row.GetInt64(8), row.GetString(9), row.GetString(10), Optional(row, 11, row.GetDouble), Optional(row, 12, row.GetDouble));

    private static LoggedEvent ReadEvent(SqliteDataReader row) =>
        new(PlaceOf(row), row.GetInt32(2), row.GetInt64(3), row.GetString(4), row.GetString(5), [row.GetInt64(6), row.GetInt64(7)], row.GetInt64(8), row.GetString(9));

    private static LoggedGap ReadGap(SqliteDataReader row) =>
        new(PlaceOf(row), row.GetInt32(2), row.GetInt64(3), row.GetString(4), Optional(row, 5, row.GetInt64), Optional(row, 6, row.GetInt64));

    private static T? Optional<T>(SqliteDataReader row, int column, Func<int, T> read)
        where T : struct => row.IsDBNull(column) ? null : read(column);
}
