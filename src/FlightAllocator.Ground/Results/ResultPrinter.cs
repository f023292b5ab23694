using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>Prints a result as a table with a verdict under it, or as JSON.</summary>
internal static class ResultPrinter
{
    public static DateTimeOffset TimeOf(SatelliteResult satellite, double seconds) =>
        UtcTime.At(new PlanHeader { StartUnixMilliseconds = satellite.Schedule.Heading.StartUnixMilliseconds }, Math.Min(seconds, PlanValidator.MaxUnixMilliseconds / 1000));

    public static void WriteJson(Terminal terminal, ClusterResult result) => terminal.WriteJson(new
    {
        result.Agreed,
        result.Conflicts,
        result.Score,
        AgreementS = result.AgreementSeconds,
        result.BytesOnAir,
        Satellites = result.Satellites.Select(satellite => new
        {
            Name = result.NameOf(satellite),
            satellite.Address,
            State = satellite.Failed ? "failed" : StateText.Key(satellite.Schedule.Heading.State),
            View = $"{satellite.Schedule.Heading.ViewDigest:x8}",
            satellite.SentBytes,
        }),
        Observations = result.Observations.Select(flown => new
        {
            Satellite = result.NameOf(flown.Satellite),
            Task = result.NameOfTask(flown.Observation.Task),
            Start = TimeOf(flown.Satellite, flown.Observation.StartSeconds),
            End = TimeOf(flown.Satellite, flown.Observation.EndSeconds),
            flown.Observation.Score,
        }),
    });

    public static void WriteTable(Terminal terminal, ClusterResult result)
    {
        bool planar = result.Plan?.Plan.Header.Model == RouteModel.Planar;
        var table = planar ? new TextTable("satellite", "task", ">reached after, s", ">score") : new TextTable("satellite", "task", "start", ">seconds", ">score");
        foreach ((SatelliteResult satellite, Observation observation) in result.Observations)
        {
            string[] when = planar
                ? [$"{observation.StartSeconds:F3}"]
                : [UtcTime.Format(TimeOf(satellite, observation.StartSeconds)), $"{observation.EndSeconds - observation.StartSeconds:0.###}"];
            table.Add([result.NameOf(satellite), result.NameOfTask(observation.Task), .. when, Figure(observation.Score)]);
        }

        table.WriteTo(terminal);
        terminal.WriteLine();
        terminal.WriteLine(Verdict(result));
    }

    public static string Verdict(ClusterResult result)
    {
        int taken = result.Observations.DistinctBy(flown => flown.Observation.Task).Count();
        string tasks = result.Plan is { } plan ? $"{taken:N0} of {PlainText.Count(plan.TaskNames.Count, "task")}" : PlainText.Count(taken, "task");
        string cost = result.Progress is [.., var last] ? $" after {last.Seconds:N1} s and {last.BytesOnAir:N0} bytes on air" : "";
        return $"{(result.Agreed ? "Agreed" : "Not agreed")}{cost}: {PlainText.Count(result.Live.Count(), "satellite")}, {tasks}, "
            + $"score {Figure(result.Score)}, {PlainText.Count(result.Conflicts, "conflict")}.";
    }

    private static string Figure(double score) => score is >= 0.01 and < 1e15 ? $"{score:#,0.###}" : $"{score:G4}";
}
