using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation;

/// <summary>Where an instrument points, to a thousandth of a degree. Unlike a task's number, it means the same under every plan.</summary>
internal readonly record struct Place(double LatitudeDegrees, double LongitudeDegrees)
{
    public static Place At(double latitudeDegrees, double longitudeDegrees) => new(Math.Round(latitudeDegrees, 3), Math.Round(longitudeDegrees, 3));

    public static Place Of(in PlanTask task) => At(task.LatitudeDegrees, task.LongitudeDegrees);

    public PlanTask ToTask() => new() { LatitudeDegrees = LatitudeDegrees, LongitudeDegrees = LongitudeDegrees };

    public override string ToString() => $"({LatitudeDegrees}, {LongitudeDegrees})";
}
