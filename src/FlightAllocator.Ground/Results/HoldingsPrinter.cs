using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Prints who holds what, as one node knows it. A view has no ends or scores, and starts only where bids tell them.</summary>
/// <param name="addedOnly">The report leaves the plan's own tasks out.</param>
internal sealed class HoldingsPrinter(Terminal terminal, NamedPlan? plan, int node, ClusterReport report, bool addedOnly)
{
    private const string Open = "open";

    private readonly Dictionary<int, Holding> _holdings = report.Holdings.DistinctBy(holding => holding.Task).ToDictionary(holding => holding.Task);

    /// <summary>Each satellite's in flying order, as far as that is known; then those without a holder, open added tasks among them.</summary>
    private IEnumerable<Row> Rows => report.Holdings.OrderBy(holding => (uint)holding.Member).ThenByDescending(holding => holding.State).ThenBy(holding => holding.Step)
        .Select(holding => holding.Task).Union(report.Added.Select(place => place.Task)).Select(RowOf);

    public void Write(string format)
    {
        switch (format)
        {
            case "json":
                WriteJson();
                break;
            case "csv":
                WriteCsv();
                break;
            case "geojson":
                terminal.WriteJson(new { Type = "FeatureCollection", Features = Rows.Select(row => ScheduleGeoJson.Feature(Places.Find(plan, report, row.Number), Json(row))) });
                break;
            default:
                WriteTables();
                break;
        }
    }

    private static object Json(Row row) => new { row.Satellite, row.Task, row.Start, row.State };

    private Row RowOf(int task)
    {
        string name = ClusterResult.NameOfTask(plan, task);
        if (!_holdings.TryGetValue(task, out Holding holding))
        {
            return new Row(task, name, null, null, Open);
        }

        string? satellite = holding.Member == Claim.Nobody ? null : ClusterResult.NameOf(plan, report.Members[holding.Member]);
        return new Row(task, name, satellite, report.StartUnixMillisecondsOf(holding) is { } start ? NodeTime.Of(start) : null, StateText.Key(holding.State));
    }

    private void WriteJson() => terminal.WriteJson(new
    {
        Node = node,
        State = StateText.Key(report.Heading.State),
        Plan = $"{report.Heading.PlanId:x8}",
        View = $"{report.Heading.ViewDigest:x8}",
        report.Tasks,
        Satellites = report.Members.Select(address => new { Name = ClusterResult.NameOf(plan, address), Address = address }),
        Observations = Rows.Where(row => row.Satellite is not null).Select(Json),
        Closed = Rows.Where(row => row.Satellite is null && row.State != Open).Select(row => row.Task),
        AddedTasks = report.Added.Select(place =>
        {
            Row row = RowOf(place.Task);
            return JsonOutput.Join(Places.Json(plan, report.Model, place), new { row.Satellite, row.Start, row.State });
        }),
    });

    private void WriteCsv()
    {
        bool planar = report.Model == RouteModel.Planar;
        CsvOutput.Write(terminal, ["satellite", "task", "start", "state", .. ScheduleCsv.PlaceHeadings(planar)], Rows.Select(row => (string[])
        [
            CsvOutput.AsText(row.Satellite ?? ""), CsvOutput.AsText(row.Task), row.Start is { } start ? UtcTime.Format(start) : "", row.State,
            .. ScheduleCsv.PlaceCells(planar, Places.Find(plan, report, row.Number)),
        ]));
    }

    private void WriteTables()
    {
        if (!addedOnly)
        {
            var table = new TextTable("satellite", "task", "start, about", "state");
            Rows.Where(row => row.State != Open).ToList().ForEach(row => table.Add(row.Satellite ?? "-", row.Task, row.StartText, row.StateText));
            table.WriteTo(terminal);
            terminal.WriteLine();
        }

        if (report.Added.Count > 0)
        {
            var table = new TextTable("added task", report.Model == RouteModel.Planar ? "y, x" : "latitude, longitude", "through", "holder", "start, about", "state");
            foreach (AddedPlace place in report.Added)
            {
                Row row = RowOf(place.Task);
                table.Add(row.Task, Places.Text(place.North, place.East), ClusterResult.NameOf(plan, place.Through), row.Satellite ?? "-", row.StartText, row.StateText);
            }

            table.WriteTo(terminal);
            terminal.WriteLine();
        }

        terminal.WriteLine(Summary());
    }

    private string Summary()
    {
        int tasks = report.Added.Count + (addedOnly ? 0 : report.Tasks);
        int Count(params HoldingState[] states) => report.Holdings.Count(holding => states.Contains(holding.State));
        return $"As {ClusterResult.NameOf(plan, node)} knows it ({StateText.Of(report.Heading.State)}): {PlainText.Count(report.Members.Count, "satellite")} and "
            + $"{PlainText.Count(tasks, addedOnly ? "added task" : "task")}; {Count(HoldingState.Planned, HoldingState.Committed):N0} held, {Count(HoldingState.Done):N0} done, "
            + $"{Count(HoldingState.Closed):N0} closed, {tasks - report.Holdings.Count:N0} open.";
    }

    private sealed record Row(int Number, string Task, string? Satellite, DateTimeOffset? Start, string State)
    {
        public string StartText => Start is { } start ? UtcTime.FormatSeconds(start) : "-";

        public string StateText => Satellite is null && State != Open ? $"{State} (cancelled or done)" : State;
    }
}
