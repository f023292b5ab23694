using System.Globalization;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Where tasks are: by the plan or, for those added since, by a node's word.</summary>
internal static class Places
{
    /// <summary>Of an added task only the place is known. Null if neither tells.</summary>
    public static PlanTask? Find(NamedPlan? plan, ClusterReport? cluster, int task)
    {
        if (plan is not null && task >= 0 && task < plan.Plan.Tasks.Length)
        {
            return plan.Plan.Tasks[task];
        }

        return cluster?.Added.Where(place => place.Task == task)
            .Select(place => (PlanTask?)AddedTask.Placed(new PlanTask(), cluster.Model, Degrees(place.North), Degrees(place.East))).FirstOrDefault();
    }

    /// <summary>The shortest decimal that gives this float, which is what the user wrote.</summary>
    public static double Degrees(float sent) => double.Parse(sent.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    public static string Text(float north, float east) => $"{north:0.####}, {east:0.####}";

    /// <summary>The fields of an added task in JSON.</summary>
    public static object Json(NamedPlan? plan, RouteModel model, AddedPlace place)
    {
        double? OnlyOn(RouteModel wanted, float value) => model == wanted ? Degrees(value) : null;
        return new
        {
            Task = ClusterResult.NameOfTask(plan, place.Task),
            Number = place.Task,
            Through = ClusterResult.NameOf(plan, place.Through),
            LatDeg = OnlyOn(RouteModel.Orbital, place.North),
            LonDeg = OnlyOn(RouteModel.Orbital, place.East),
            XKm = OnlyOn(RouteModel.Planar, place.East),
            YKm = OnlyOn(RouteModel.Planar, place.North),
        };
    }
}
