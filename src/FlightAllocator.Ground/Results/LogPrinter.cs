using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Prints the nodes' logbooks as tables, JSON, CSV or GeoJSON.</summary>
internal static class LogPrinter
{
    private static readonly ObservationState[] Ends = [ObservationState.Done, ObservationState.Failed, ObservationState.Missed, ObservationState.Dropped];

    public static void WriteTables(Terminal terminal, LogResult log)
    {
        foreach (TextTable table in Tables(log))
        {
            table.WriteTo(terminal);
            terminal.WriteLine();
        }

        foreach (string loss in log.Gaps.Select(log.Describe).Concat(log.Nodes.SelectMany(node => node.Shortfalls())))
        {
            terminal.WriteLine(loss);
        }

        string counts = string.Join(", ", Ends.Select(state => $"{log.Observations.Count(observation => observation.Is(state)):N0} {StateText.Of(state)}"));
        terminal.WriteLine($"{PlainText.Count(log.Observations.Count, "observation")}: {counts}. {LogResult.Entries(log.Gaps.Sum(gap => gap.Entries))} lost.");
    }

    public static void WriteJson(Terminal terminal, LogResult log) => terminal.WriteJson(new
    {
        LostEntries = log.Gaps.Sum(gap => gap.Entries),
        Nodes = log.Nodes.Select(node => new
        {
            node.Address,
            Name = node.Label,
            Read = TimeOf(node.ReadUnixMilliseconds),
            node.Visit?.NewEntries,
            UnreadEntries = node.Unread,
            UnstoredEntries = node.Unstored,
            LostEntries = LostBy(node, log),
            node.Visit?.Problem,
        }),
        Observations = log.Observations.Select(observation => Json(observation, log)),
        Events = log.Events.Select(raised => new
        {
            raised.Address,
            Time = TimeOf(raised.UnixMilliseconds),
            raised.Code,
            raised.Severity,
            raised.Arguments,
            raised.Suppressed,
            raised.Text,
        }),
        Gaps = log.Gaps.Select(gap => new { gap.Address, gap.Entries, gap.Reason, After = TimeOf(gap.AfterUnixMilliseconds), Before = TimeOf(gap.BeforeUnixMilliseconds) }),
    });

    public static void WriteCsv(Terminal terminal, LogResult log)
    {
        string[] Row(LoggedObservation observation) =>
        [
            $"{observation.Address}", CsvOutput.AsText(log.SatelliteOf(observation)), CsvOutput.AsText(observation.Plan), CsvOutput.AsText(observation.Task),
            ExactTime(observation.StartUnixMilliseconds), ExactTime(observation.EndUnixMilliseconds), CsvOutput.AsText(observation.State), CsvOutput.AsText(observation.Cause),
            $"{observation.LatitudeDegrees}", $"{observation.LongitudeDegrees}",
        ];

        CsvOutput.Write(terminal, ["address", "satellite", "plan", "task", "start", "end", "state", "cause", "lat_deg", "lon_deg"], log.Observations.Select(Row));
    }

    public static void WriteGeoJson(Terminal terminal, LogResult log) => terminal.WriteJson(new
    {
        Type = "FeatureCollection",
        LostEntries = log.Gaps.Sum(gap => gap.Entries),
        Features = log.Observations.Select(observation => new
        {
            Type = "Feature",
            Geometry = observation is { LatitudeDegrees: { } latitude, LongitudeDegrees: { } longitude } ? ScheduleGeoJson.PointAt(latitude, longitude) : null,
            Properties = Json(observation, log),
        }),
    });

    private static object Json(LoggedObservation observation, LogResult log) => new
    {
        observation.Address,
        Satellite = log.SatelliteOf(observation),
        observation.Plan,
        observation.Task,
        observation.TaskNumber,
        Start = TimeOf(observation.StartUnixMilliseconds),
        End = TimeOf(observation.EndUnixMilliseconds),
        observation.State,
        observation.Cause,
        LatDeg = observation.LatitudeDegrees,
        LonDeg = observation.LongitudeDegrees,
    };

    private static DateTimeOffset? TimeOf(long? unixMilliseconds) => unixMilliseconds is { } known ? NodeTime.Of(known) : null;

    private static string ExactTime(long unixMilliseconds) => TimeOf(unixMilliseconds) is { } time ? UtcTime.Format(time) : "";

    private static long LostBy(LoggedNode node, LogResult log) => log.Gaps.Where(gap => gap.Address == node.Address).Sum(gap => gap.Entries);

    private static IEnumerable<TextTable> Tables(LogResult log)
    {
        if (log.Observations.Count > 0)
        {
            yield return ObservationsTable(log);
        }

        if (log.Events.Count > 0)
        {
            yield return EventsTable(log);
        }

        yield return NodesTable(log);
    }

    private static TextTable ObservationsTable(LogResult log)
    {
        var table = new TextTable("satellite", "plan", "task", "start", ">seconds", "state", "cause");
        foreach (LoggedObservation each in log.Observations)
        {
            double seconds = ((double)each.EndUnixMilliseconds - each.StartUnixMilliseconds) / 1000;
            table.Add(log.SatelliteOf(each), each.Plan, each.Task, ExactTime(each.StartUnixMilliseconds), $"{seconds:0.###}", each.State, each.Cause.Replace('_', ' '));
        }

        return table;
    }

    private static TextTable EventsTable(LogResult log)
    {
        var table = new TextTable("satellite", "time", "severity", "event");
        foreach (LoggedEvent raised in log.Events)
        {
            table.Add(log.NameOf(raised.Address), NodeTime.Text(raised.UnixMilliseconds), raised.Severity, raised.Text);
        }

        return table;
    }

    private static TextTable NodesTable(LogResult log)
    {
        var table = new TextTable(">node", "satellite", "last read", ">new entries", ">lost entries");
        foreach (LoggedNode node in log.Nodes)
        {
            string read = node.ReadUnixMilliseconds is { } time ? NodeTime.Text(time) : "never";
            table.Add($"{node.Address}", node.Name ?? "-", read, node.Visit is { } visit ? $"{visit.NewEntries:N0}" : "-", $"{LostBy(node, log):N0}");
        }

        return table;
    }
}
