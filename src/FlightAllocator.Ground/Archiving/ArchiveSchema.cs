namespace FlightAllocator.Ground.Archiving;

/// <summary>The archive's tables and views, which docs/record.md promises to plain SQL.</summary>
internal static class ArchiveSchema
{
    /// <summary>"FLOG", in the file's header.</summary>
    public const int ApplicationId = 0x464C4F47;
    public const int Version = 1;

    /// <summary>Fails if a table or a view is missing.</summary>
    public const string Probe = "SELECT * FROM observations, events, gaps, plans LIMIT 0";

    public static string Create { get; } = $"""
        PRAGMA application_id = {ApplicationId};
        PRAGMA user_version = {Version};

        CREATE TABLE logbooks (
            logbook INTEGER PRIMARY KEY, address INTEGER NOT NULL, id TEXT NOT NULL,
            next_entry INTEGER NOT NULL, end_entry INTEGER NOT NULL, unstored INTEGER NOT NULL, read_ms INTEGER NOT NULL);
        CREATE TABLE outcome_entries (
            logbook INTEGER NOT NULL REFERENCES logbooks, entry INTEGER NOT NULL, plan TEXT NOT NULL, task INTEGER NOT NULL,
            start_ms INTEGER NOT NULL, end_ms INTEGER NOT NULL, state TEXT NOT NULL, cause TEXT NOT NULL, lat_deg REAL, lon_deg REAL,
            PRIMARY KEY (logbook, entry)) WITHOUT ROWID;
        CREATE TABLE event_entries (
            logbook INTEGER NOT NULL REFERENCES logbooks, entry INTEGER NOT NULL, time_ms INTEGER NOT NULL, code TEXT NOT NULL, severity TEXT NOT NULL,
            argument_1 INTEGER NOT NULL, argument_2 INTEGER NOT NULL, suppressed INTEGER NOT NULL, text TEXT NOT NULL,
            PRIMARY KEY (logbook, entry)) WITHOUT ROWID;
        CREATE TABLE lost_entries (
            logbook INTEGER NOT NULL REFERENCES logbooks, entry INTEGER NOT NULL, entries INTEGER NOT NULL, reason TEXT NOT NULL,
            PRIMARY KEY (logbook, entry, reason)) WITHOUT ROWID;
        CREATE TABLE plans (plan TEXT PRIMARY KEY, name TEXT NOT NULL, revision INTEGER NOT NULL, start_ms INTEGER NOT NULL, file BLOB NOT NULL);
        CREATE TABLE satellites (plan TEXT NOT NULL, address INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (plan, address)) WITHOUT ROWID;
        CREATE TABLE tasks (
            plan TEXT NOT NULL, task INTEGER NOT NULL, name TEXT NOT NULL, lat_deg REAL NOT NULL, lon_deg REAL NOT NULL,
            PRIMARY KEY (plan, task)) WITHOUT ROWID;
        CREATE INDEX outcomes_by_task ON outcome_entries (plan, task);

        CREATE VIEW observations AS
        SELECT o.address, s.name AS satellite, o.plan, coalesce(t.name, 'task ' || o.task) AS task, o.task AS task_number,
            {Iso("o.start_ms")} AS start, {Iso("o.end_ms")} AS "end",
            o.state, o.cause, o.lat_deg, o.lon_deg, o.start_ms, o.end_ms, o.logbook, o.entry
        FROM (
            SELECT *, row_number() OVER (PARTITION BY address, plan, task, start_ms ORDER BY logbook DESC, entry DESC) AS age
            FROM outcome_entries JOIN logbooks USING (logbook)) AS o
        LEFT JOIN satellites AS s ON s.plan = o.plan AND s.address = o.address
        LEFT JOIN tasks AS t ON t.plan = o.plan AND t.task = o.task
        WHERE o.age = 1;

        CREATE VIEW events AS
        SELECT address, {Iso("time_ms")} AS time, code, severity, argument_1, argument_2, suppressed, text, time_ms, min(logbook) AS logbook, entry
        FROM event_entries JOIN logbooks USING (logbook)
        GROUP BY address, entry, time_ms, code;

        CREATE VIEW entry_times AS
        SELECT logbook, entry, start_ms AS time_ms FROM outcome_entries UNION ALL SELECT logbook, entry, time_ms FROM event_entries;

        CREATE VIEW gaps AS
        SELECT address, entries, reason,
            (SELECT time_ms FROM entry_times AS e WHERE e.logbook = g.logbook AND e.entry < g.entry ORDER BY e.entry DESC LIMIT 1) AS after_ms,
            (SELECT time_ms FROM entry_times JOIN logbooks AS b USING (logbook)
                WHERE b.address = l.address AND (logbook, entry) >= (g.logbook, g.entry) ORDER BY logbook, entry LIMIT 1) AS before_ms,
            g.logbook, g.entry
        FROM lost_entries AS g JOIN logbooks AS l USING (logbook);
        """;

    private static string Iso(string milliseconds) => $"strftime('%Y-%m-%dT%H:%M:%fZ', {milliseconds} / 1000.0, 'unixepoch')";
}
