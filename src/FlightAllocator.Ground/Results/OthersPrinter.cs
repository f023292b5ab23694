using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>What a schedule has besides its observations: those that came to nothing, and those carried over from an earlier plan. None is scored.</summary>
internal static class OthersPrinter
{
    public static IEnumerable<object> Json(ClusterResult result) => Rows(result).Select(row => new
    {
        Satellite = result.NameOf(row.Satellite),
        Plan = $"{row.Other.PlanId:x8}",
        Task = row.IsCarried ? NameOfCarried(result, row.Other) : result.NameOfTask(row.Other.Task),
        Start = NodeTime.Of(row.Other.StartUnixMilliseconds),
        End = NodeTime.Of(row.Other.EndUnixMilliseconds),
        State = StateText.Key(row.Other.State),
        Cause = row.Other.Cause == OutcomeCause.None ? null : StateText.Key(row.Other.Cause),
        CarriedOver = row.IsCarried,
        LatDeg = Places.Degrees(row.Other.LatitudeDegrees),
        LonDeg = Places.Degrees(row.Other.LongitudeDegrees),
    });

    public static void WriteTable(Terminal terminal, ClusterResult result)
    {
        if (!Rows(result).Any())
        {
            return;
        }

        var table = new TextTable("satellite", "task", "start", "place", "state", "cause");
        foreach ((SatelliteResult satellite, ObservationOutcome other, bool isCarried) in Rows(result))
        {
            table.Add(
                result.NameOf(satellite),
                isCarried ? $"{NameOfCarried(result, other)} of plan {other.PlanId:x8}" : result.NameOfTask(other.Task),
                NodeTime.Text(other.StartUnixMilliseconds),
                Places.Text(other.LatitudeDegrees, other.LongitudeDegrees),
                StateText.Of(other.State),
                other.Cause == OutcomeCause.None ? "-" : StateText.Of(other.Cause));
        }

        terminal.WriteLine("Failed, missed, dropped or carried over from an earlier plan, and not in the score:");
        table.WriteTo(terminal);
        terminal.WriteLine();
    }

    private static string NameOfCarried(ClusterResult result, ObservationOutcome other) => ClusterResult.NameOfTask(result.FindEarlierPlan(other.PlanId), other.Task);

    /// <summary>A flight has every attempt among its observations already.</summary>
    private static IEnumerable<(SatelliteResult Satellite, ObservationOutcome Other, bool IsCarried)> Rows(ClusterResult result) =>
        result.Satellites.Where(_ => result.Flight is null)
            .SelectMany(satellite => satellite.Schedule.Others.Select(other => (satellite, other, other.PlanId != satellite.Schedule.Heading.PlanId)));
}
