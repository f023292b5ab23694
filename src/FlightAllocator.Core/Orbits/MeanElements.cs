namespace FlightAllocator.Core.Orbits;

/// <summary>SGP4 mean elements, in the units of a two-line element set.</summary>
internal readonly record struct MeanElements
{
    /// <summary>Orbits with this period or a longer one need the deep-space theory, which is not implemented.</summary>
    public const double DeepSpacePeriodMinutes = 225;

    /// <summary>UTC.</summary>
    public long EpochUnixMicroseconds { get; init; }

    public double RevolutionsPerDay { get; init; }

    public double Eccentricity { get; init; }

    public double InclinationDegrees { get; init; }

    public double AscendingNodeDegrees { get; init; }

    public double PerigeeArgumentDegrees { get; init; }

    public double MeanAnomalyDegrees { get; init; }

    /// <summary>The drag term B*, per Earth radius.</summary>
    public double Drag { get; init; }
}
