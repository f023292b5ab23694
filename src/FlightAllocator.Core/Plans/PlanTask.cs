namespace FlightAllocator.Core.Plans;

/// <summary>One observation that the ground asks for. Times are seconds from the plan's start.</summary>
internal readonly record struct PlanTask()
{
    /// <summary>A <see cref="MinSunElevationDegrees"/> that holds by day and by night.</summary>
    public const double AnySunElevation = -90;

    public const int NoOwner = -1;

    /// <summary>Stands in a slot that has no task. It is out of every satellite's reach.</summary>
    public static PlanTask Absent => new() { Value = 0, DeadlineSeconds = 0 };

    /// <summary>The base value, c.</summary>
    public double Value { get; init; } = 1;

    /// <summary>The share of the value left after each second, λ.</summary>
    public double DecayPerSecond { get; init; } = 1;

    /// <summary>Planar plans only.</summary>
    public double XKm { get; init; }

    /// <summary>Planar plans only.</summary>
    public double YKm { get; init; }

    public double LatitudeDegrees { get; init; }

    public double LongitudeDegrees { get; init; }

    /// <summary>Above the WGS-84 ellipsoid.</summary>
    public double AltitudeMeters { get; init; }

    public double DurationSeconds { get; init; }

    /// <summary>The earliest start; 0 for a task released before the plan begins.</summary>
    public double ReleaseSeconds { get; init; }

    /// <summary>The latest end. The plan's own end applies too.</summary>
    public double DeadlineSeconds { get; init; } = double.PositiveInfinity;

    public double MinSunElevationDegrees { get; init; } = AnySunElevation;

    /// <summary>One bit for each sensor that will do; 0 if any will.</summary>
    public uint Sensors { get; init; }

    public double DataMegabytes { get; init; }

    /// <summary>The index of the satellite that the ground gave it to, if any.</summary>
    public int FirstOwner { get; init; } = NoOwner;

    /// <summary>When the ground expects <see cref="FirstOwner"/> to start on it.</summary>
    public double FirstStartSeconds { get; init; }

    /// <summary>Its latitude and longitude or, on the plane, its y and x.</summary>
    public (double North, double East) PlaceIn(RouteModel model) => model == RouteModel.Planar ? (YKm, XKm) : (LatitudeDegrees, LongitudeDegrees);

    /// <summary>What the task is worth if its observation starts at the given time: c·λ^τ.</summary>
    public double ValueAt(double startSeconds) =>
        DecayPerSecond == 1 ? Value : Value * Math.Pow(DecayPerSecond, Math.Max(0, startSeconds - ReleaseSeconds));
}
