using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Prints a result as a table with a verdict under it, or as JSON.</summary>
internal static class ResultPrinter
{
    public static DateTimeOffset TimeOf(SatelliteResult satellite, double seconds) =>
        UtcTime.At(new PlanHeader { StartUnixMilliseconds = satellite.Schedule.Heading.StartUnixMilliseconds }, Math.Min(seconds, PlanValidator.MaxUnixMilliseconds / 1000));

    public static void WriteJson(Terminal terminal, ClusterResult result)
    {
        object? more = FlightPrinter.Of(result)?.Json() ?? AlertPrinter.Of(result)?.Json();
        more ??= result.Coverage is { } coverage ? new { Cluster = coverage.Json, AddedTasks = AddedTasks(result).Select(each => Places.Json(result.Plan, each.Model, each.Place)) } : null;
        terminal.WriteJson(more is null ? Json(result) : JsonOutput.Join(Json(result), more));
    }

    private static object Json(ClusterResult result) => new
    {
        result.Agreed,
        result.Conflicts,
        result.Score,
        AgreementS = result.AgreementSeconds,
        result.BytesOnAir,
        Auction = result.Auction is { } auction ? new { AgreementS = auction.Seconds, auction.BytesOnAir, auction.Score } : null,
        Satellites = result.Satellites.Select(satellite => new
        {
            Name = result.NameOf(satellite),
            satellite.Address,
            State = satellite.Failed ? "failed" : StateText.Key(satellite.Schedule.Heading.State),
            View = $"{satellite.Schedule.Heading.ViewDigest:x8}",
            satellite.SentBytes,
            Abandoned = satellite.Failed ? satellite.Abandoned.Count : (int?)null,
            TakenOver = satellite.Failed ? result.TakenOverFrom(satellite) : (int?)null,
        }),
        Observations = result.Observations.Select(flown => new
        {
            Satellite = result.NameOf(flown.Satellite),
            Task = result.NameOfTask(flown.Observation.Task),
            Start = TimeOf(flown.Satellite, flown.Observation.StartSeconds),
            End = TimeOf(flown.Satellite, flown.Observation.EndSeconds),
            flown.Observation.Score,
            State = flown.Satellite.StateOf(flown.Observation),
        }),
        Others = OthersPrinter.Json(result),
    };

    public static void WriteTable(Terminal terminal, ClusterResult result)
    {
        bool planar = result.Plan?.Plan.Header.Model == RouteModel.Planar;
        bool underWay = result.Observations.Any(flown => flown.Satellite.StateOf(flown.Observation) != ObservationState.Planned);
        string[] timing = planar ? [">reached after, s"] : ["start", ">seconds"];
        var table = new TextTable(["satellite", "task", .. timing, ">score", .. underWay ? ["state"] : (string[])[]]);
        foreach ((SatelliteResult satellite, Observation observation) in result.Observations)
        {
            string[] when = planar
                ? [$"{observation.StartSeconds:F3}"]
                : [UtcTime.Format(TimeOf(satellite, observation.StartSeconds)), $"{observation.EndSeconds - observation.StartSeconds:0.###}"];
            string[] state = underWay ? [StateText.Of(satellite.StateOf(observation))] : [];
            table.Add([result.NameOf(satellite), result.NameOfTask(observation.Task), .. when, Figure(observation.Score), .. state]);
        }

        table.WriteTo(terminal);
        terminal.WriteLine();
        OthersPrinter.WriteTable(terminal, result);
        foreach ((_, AddedPlace place) in AddedTasks(result))
        {
            terminal.WriteLine($"Task {place.Task} was added through {ClusterResult.NameOf(result.Plan, place.Through)}, at {Places.Text(place.North, place.East)}.");
        }

        FlightPrinter.Of(result)?.WriteSummary(terminal);
        if (result.Auction is { } auction)
        {
            terminal.WriteLine($"The auction alone scored {Figure(auction.Score)}, after {auction.Seconds:N1} s and {auction.BytesOnAir:N0} bytes on air.");
        }

        foreach (SatelliteResult failed in result.Satellites.Where(satellite => satellite.Failed))
        {
            terminal.WriteLine($"{result.NameOf(failed)} failed holding {PlainText.Count(failed.Abandoned.Count, "task")}; the survivors took over {result.TakenOverFrom(failed)}.");
        }

        terminal.WriteLine(Verdict(result));
        if (AlertPrinter.Of(result) is { } alert)
        {
            terminal.WriteLine(alert.Sentence());
        }
    }

    public static string Verdict(ClusterResult result)
    {
        if (FlightPrinter.Of(result) is { } flight)
        {
            return flight.Verdict();
        }

        int taken = result.Observations.DistinctBy(flown => flown.Observation.Task).Count();
        if (result.Coverage is { IsWhole: false } coverage)
        {
            return $"Only part of the cluster ({string.Join(", ", result.Live.Select(result.NameOf))}), {(result.Agreed ? "agreed" : "not agreed")}: {PlainText.Count(taken, "task")}, "
                + $"score {Figure(result.Score)}, {PlainText.Count(result.Conflicts, "conflict")}. {coverage.Sentence(result)}";
        }

        string tasks = result.Plan is { } plan ? ShareOfTasks(result, plan.TaskNames.Count, taken) : PlainText.Count(taken, "task");
        string cost = result.Progress is [.., var last] ? $" after {last.Seconds:N1} s and {last.BytesOnAir:N0} bytes on air" : "";
        return $"{(result.Agreed ? "Agreed" : "Not agreed")}{cost}: {PlainText.Count(result.Live.Count(), "satellite")}, {tasks}, "
            + $"score {Figure(result.Score)}, {PlainText.Count(result.Conflicts, "conflict")}.";
    }

    public static string Figure(double score) => score is >= 0.01 and < 1e15 ? $"{score:#,0.###}" : $"{score:G4}";

    /// <summary>Those that are in the schedules.</summary>
    public static IEnumerable<(RouteModel Model, AddedPlace Place)> AddedTasks(ClusterResult result) =>
        (from satellite in result.Satellites
         from place in satellite.Cluster?.Added ?? []
         where satellite.Schedule.States.ContainsKey(place.Task)
         select (satellite.Cluster!.Model, place)).Distinct();

    private static string ShareOfTasks(ClusterResult result, int planTasks, int taken)
    {
        int added = result.Observations.Select(flown => flown.Observation.Task).Distinct().Count(task => task >= planTasks);
        string share = $"{taken - added:N0} of {PlainText.Count(planTasks, "task")}";
        return added == 0 ? share : $"{share} and {added:N0} added";
    }
}
