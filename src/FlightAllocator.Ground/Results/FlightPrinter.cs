using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Results;

/// <summary>What a flight adds to a result: its alerts, its commands and its totals.</summary>
/// <param name="named">The plan with the tasks that were added in flight.</param>
internal sealed class FlightPrinter(NamedPlan named, FlightResult flight)
{
    private readonly FlightRecord _record = flight.Record;

    /// <summary>Null unless the result is of a flight.</summary>
    public static FlightPrinter? Of(ClusterResult result) => result is { Plan: { } named, Flight: { } flight } ? new(named, flight) : null;

    public object Json() => new
    {
        _record.Repeats,
        _record.Value,
        _record.RoutineValue,
        _record.AlertValue,
        KbPerSatelliteHour = flight.KilobytesPerSatelliteHour,
        Events = new { Stalled = _record.StalledEvents, MemberReleased = _record.ReleaseEvents },
        AsPlanned = flight.Baseline is { } baseline ? Totals(baseline) : null,
        Alerts = _record.Alerts.Select(outcome => new
        {
            Name = named.TaskNames[outcome.Task],
            At = UtcTime.At(flight.Plan.Header, outcome.Alert.AtSeconds),
            Satellite = named.SatelliteNames[outcome.Alert.Satellite],
            Problem = outcome.Refusal,
            ImagedBy = outcome.Image is { } image ? named.SatelliteNames[image.Satellite] : null,
            DelayS = outcome.DelaySeconds,
            Value = outcome.Image?.Value ?? 0,
        }),
        Commands = _record.Commands.Select(outcome => new
        {
            At = UtcTime.At(flight.Plan.Header, outcome.Command.AtSeconds),
            Satellite = named.SatelliteNames[outcome.Command.Satellite],
            Send = outcome.Command.Spec.Name,
            Problem = outcome.Refusal,
        }),
    };

    /// <summary>The alerts that the cluster never had, and the commands that had no effect.</summary>
    public IEnumerable<string> Problems()
    {
        foreach (AlertOutcome outcome in _record.Alerts.Where(outcome => outcome.Refusal is not null))
        {
            yield return $"alert {named.TaskNames[outcome.Task]} was not raised on {named.SatelliteNames[outcome.Alert.Satellite]}: {outcome.Refusal}";
        }

        foreach ((TimedCommand command, string? refusal) in _record.Commands.Where(outcome => outcome.Refusal is not null))
        {
            yield return $"{command.Spec.Name} to {named.SatelliteNames[command.Satellite]} at {TimeOf(command.AtSeconds)} had no effect: {refusal}";
        }
    }

    public void WriteSummary(Terminal terminal)
    {
        if (_record.Alerts.Count > 0 && !flight.IsAsPlanned)
        {
            AlertsTable().WriteTo(terminal);
            terminal.WriteLine();
        }

        TotalsTable().WriteTo(terminal);
        terminal.WriteLine();
    }

    public string Verdict()
    {
        int imaged = _record.Alerts.Count(alert => alert.Image is not null);
        string alerts = _record.Alerts.Count == 0 ? "" : $" and {imaged:N0} of {PlainText.Count(_record.Alerts.Count, "alert")}";
        return $"{(flight.IsAsPlanned ? "Flown as planned" : "Flown")}: {PlainText.Count(named.SatelliteNames.Count, "satellite")}, "
            + $"{_record.RoutineTasksDone:N0} of {PlainText.Count(flight.Plan.Tasks.Length, "task")}{alerts}, "
            + $"value {ResultPrinter.Figure(_record.Value)}, {PlainText.Count(_record.Repeats, "repeat")}.";
    }

    private static object Totals(FlightRecord record) =>
        new { record.Value, Done = record.Count(ObservationState.Done), Failed = record.Count(ObservationState.Failed), Missed = record.Count(ObservationState.Missed) };

    private static string MedianDelay(FlightRecord record)
    {
        double[] delays = [.. record.Alerts.Select(alert => alert.DelaySeconds).OfType<double>().Order()];
        return delays.Length == 0 ? "-" : Minutes((delays[(delays.Length - 1) / 2] + delays[delays.Length / 2]) / 2);
    }

    private static string Minutes(double seconds) => $"{seconds / 60:N1}";

    private string TimeOf(double seconds) => UtcTime.Format(flight.Plan.Header, seconds);

    private TextTable AlertsTable()
    {
        var table = new TextTable("alert", "raised", "by", "imaged by", ">delay, min", ">value");
        foreach (AlertOutcome outcome in _record.Alerts)
        {
            string[] end = outcome.Image is { } image
                ? [named.SatelliteNames[image.Satellite], Minutes(outcome.DelaySeconds.GetValueOrDefault()), ResultPrinter.Figure(image.Value)]
                : [outcome.Refusal is null ? "nobody" : "not raised", "-", "0"];
            table.Add([named.TaskNames[outcome.Task], TimeOf(outcome.Alert.AtSeconds), named.SatelliteNames[outcome.Alert.Satellite], .. end]);
        }

        return table;
    }

    private TextTable TotalsTable()
    {
        FlightRecord[] records = flight.Baseline is { } baseline ? [_record, baseline] : [_record];
        string[] headings = flight.IsAsPlanned ? [">as planned"] : [">flown", ">as planned"];
        var table = new TextTable(["total", .. headings[..records.Length]]);
        void Add(string label, Func<FlightRecord, string> figure) => table.Add([label, .. records.Select(figure)]);

        Add("value", record => ResultPrinter.Figure(record.Value));
        Add("planned tasks done", record => $"{record.RoutineTasksDone:N0}");
        if (_record.Alerts.Count > 0)
        {
            Add("alerts imaged", record => $"{record.Alerts.Count(alert => alert.Image is not null):N0}");
            Add("their value", record => ResultPrinter.Figure(record.AlertValue));
            Add("their median delay, min", MedianDelay);
        }

        Add("failed attempts", record => $"{record.Count(ObservationState.Failed):N0}");
        Add("missed attempts", record => $"{record.Count(ObservationState.Missed):N0}");
        Add("repeats", record => $"{record.Repeats:N0}");
        if (!flight.IsAsPlanned)
        {
            Add("bytes on air", record => $"{record.BytesOnAir:N0}");
            Add("kB for each satellite and hour", record => $"{(flight with { Record = record }).KilobytesPerSatelliteHour:N1}");
            Add("stalled events", record => $"{record.StalledEvents:N0}");
            Add("member-released events", record => $"{record.ReleaseEvents:N0}");
        }

        return table;
    }
}
