using FlightAllocator.Core.Orbits;

namespace FlightAllocator.Core.Plans;

/// <summary>One member of the cluster. Its index in the plan breaks ties between equal bids.</summary>
internal readonly record struct PlanSatellite()
{
    /// <summary>Its CSP address, by which a service finds itself in the plan.</summary>
    public int Address { get; init; }

    /// <summary>The most tasks that it may take, L_T.</summary>
    public int BundleLimit { get; init; } = 1;

    /// <summary>Planar plans only.</summary>
    public double XKm { get; init; }

    /// <summary>Planar plans only.</summary>
    public double YKm { get; init; }

    /// <summary>Planar plans only.</summary>
    public double SpeedKmPerSecond { get; init; } = 7;

    public MeanElements Orbit { get; init; }

    /// <summary>One bit for each sensor on board.</summary>
    public uint Sensors { get; init; } = uint.MaxValue;

    public double MaxOffNadirDegrees { get; init; } = 30;

    public double SlewRateDegreesPerSecond { get; init; } = 2;

    public double SlewAccelerationDegreesPerSecondSquared { get; init; } = 0.5;

    public double SettleSeconds { get; init; } = 2;

    public PowerSystem Power { get; init; }

    public double StorageMegabytes { get; init; } = double.PositiveInfinity;
}

/// <summary>The battery and its loads. A capacity of 0 means that energy is not modelled.</summary>
internal readonly record struct PowerSystem
{
    /// <summary>In a low orbit.</summary>
    private const double LongestEclipseSeconds = 37 * 60;
    private const double LeastSunlitShare = 0.6;

    public double CapacityWattHours { get; init; }

    /// <summary>The charge at the plan's start.</summary>
    public double InitialWattHours { get; init; }

    public double ReserveWattHours { get; init; }

    /// <summary>Drawn at all times; the imaging and slew loads add to it.</summary>
    public double IdleWatts { get; init; }

    public double ImagingWatts { get; init; }

    /// <summary>Drawn while turning and settling.</summary>
    public double SlewWatts { get; init; }

    /// <summary>Gained in sunlight.</summary>
    public double ChargeWatts { get; init; }

    public bool IsModelled => CapacityWattHours > 0;

    /// <summary>In watt-hours, for a time outside any plan, where the eclipses are not known. The longest that there can be comes first.</summary>
    public double LeastIdleGainOver(double seconds)
    {
        double darkSeconds = Math.Min(seconds, LongestEclipseSeconds);
        double meanWatts = Math.Max(0, (LeastSunlitShare * ChargeWatts) - IdleWatts);
        return ((meanWatts * (seconds - darkSeconds)) - (IdleWatts * darkSeconds)) / 3600;
    }
}
