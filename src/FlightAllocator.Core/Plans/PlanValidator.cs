using FlightAllocator.Core.Orbits;

namespace FlightAllocator.Core.Plans;

/// <summary>Judges a whole plan before anything uses it. Every range test also fails for NaN.</summary>
internal static class PlanValidator
{
    /// <summary>The highest CSP 2 address short of broadcast.</summary>
    public const int MaxAddress = 16_382;

    /// <summary>Bounds values, energies and volumes, so that no sum of them overflows.</summary>
    public const double MaxQuantity = 1e30;

    public const double MinReleaseAfterSeconds = 10;
    public const double MaxReleaseAfterSeconds = 1e9;
    public const int MaxAddedTasksPerSatellite = 127;
    public const double MaxPlanarKm = 1e9;
    public const double MaxCrosslinkRangeKm = 100_000;
    public const double MinTimeStepSeconds = 0.001;
    public const double MaxTimeStepSeconds = 3600;
    public const double MinAltitudeMeters = -12_000;
    public const double MaxAltitudeMeters = 100_000;

    /// <summary>The start of 1957 and of 2200.</summary>
    public const long MinUnixMilliseconds = -410_227_200_000;
    public const long MaxUnixMilliseconds = 7_258_118_400_000;

    public static PlanVerdict Validate(Plan plan, Limits limits)
    {
        PlanVerdict sizes = CheckSizes(plan.Satellites.Length, plan.Tasks.Length, plan.Blackouts.Length, limits);
        if (!sizes.IsAccepted)
        {
            return sizes;
        }

        if (!IsValid(plan.Header) || plan.Satellites.IsEmpty)
        {
            return new(PlanFault.BadHeader);
        }

        if (plan.Header.DurationSeconds > limits.Hours * 3600.0)
        {
            return new(PlanFault.TooLong, limits.Hours);
        }

        if (plan.AddedTaskSlots > limits.AddedTasks)
        {
            return new(PlanFault.TooManyAddedTasks, limits.AddedTasks);
        }

        for (int index = 0; index < plan.Satellites.Length; index++)
        {
            PlanFault fault = CheckSatellite(plan, index, limits);
            if (fault != PlanFault.None)
            {
                return new(fault, fault == PlanFault.BundleTooLarge ? limits.Bundle : index);
            }
        }

        for (int index = 0; index < plan.Tasks.Length; index++)
        {
            if (!IsValid(plan.Tasks[index]))
            {
                return new(PlanFault.BadTask, index);
            }
        }

        for (int index = 0; index < plan.Blackouts.Length; index++)
        {
            if (!IsValid(plan.Blackouts[index], plan.Satellites.Length))
            {
                return new(PlanFault.BadBlackout, index);
            }
        }

        return CheckFirstAllocation(plan);
    }

    public static PlanVerdict CheckSizes(long satellites, long tasks, long blackouts, Limits limits)
    {
        if (satellites > limits.Satellites)
        {
            return new(PlanFault.TooManySatellites, limits.Satellites);
        }

        if (tasks > limits.Tasks)
        {
            return new(PlanFault.TooManyTasks, limits.Tasks);
        }

        return blackouts > limits.Blackouts ? new(PlanFault.TooManyBlackouts, limits.Blackouts) : default;
    }

    public static bool IsValid(in PlanTask task) =>
        Within(task.Value, 0, MaxQuantity)
        && task.DecayPerSecond is > 0 and <= 1
        && IsOnPlane(task.XKm, task.YKm)
        && Within(task.LatitudeDegrees, -90, 90)
        && Within(task.LongitudeDegrees, -180, 180)
        && Within(task.AltitudeMeters, MinAltitudeMeters, MaxAltitudeMeters)
        && Within(task.DurationSeconds, 0, MaxQuantity)
        && Within(task.ReleaseSeconds, 0, MaxQuantity)
        && !double.IsNaN(task.DeadlineSeconds)
        && Within(task.MinSunElevationDegrees, -90, 90)
        && Within(task.DataMegabytes, 0, MaxQuantity);

    public static PlanFault CheckOrbit(in MeanElements orbit)
    {
        bool inRange = Within(orbit.EpochUnixMicroseconds / 1000, MinUnixMilliseconds, MaxUnixMilliseconds)
            && orbit.RevolutionsPerDay is > 0 and < 18
            && orbit.Eccentricity is >= 0 and < 1
            && Within(orbit.InclinationDegrees, 0, 180)
            && Within(orbit.AscendingNodeDegrees, -360, 360)
            && Within(orbit.PerigeeArgumentDegrees, -360, 360)
            && Within(orbit.MeanAnomalyDegrees, -360, 360)
            && Within(orbit.Drag, -10, 10);
        if (!inRange)
        {
            return PlanFault.BadOrbit;
        }

        double periodMinutes = 1440 / orbit.RevolutionsPerDay;
        return periodMinutes >= MeanElements.DeepSpacePeriodMinutes ? PlanFault.DeepSpaceOrbit : PlanFault.None;
    }

    private static bool IsValid(in Blackout blackout, int satellites) =>
        Within(blackout.Satellite, 0, satellites - 1)
        && Within(blackout.StartSeconds, -MaxQuantity, MaxQuantity)
        && Within(blackout.EndSeconds, blackout.StartSeconds, MaxQuantity);

    private static bool IsValid(in PlanHeader header) =>
        Within(header.StartUnixMilliseconds, MinUnixMilliseconds, MaxUnixMilliseconds)
        && Within(header.TimeStepSeconds, MinTimeStepSeconds, MaxTimeStepSeconds)
        && Within(header.ReleaseAfterSeconds, MinReleaseAfterSeconds, MaxReleaseAfterSeconds)
        && Within(header.AddedTasksPerSatellite, 0, MaxAddedTasksPerSatellite)
        && Within(header.CrosslinkRangeKm, 0, MaxCrosslinkRangeKm)
        && header.FirstAllocation switch
        {
            FirstAllocation.Onboard => true,
            FirstAllocation.Ground => header.HasCrosslinkRange,
            _ => false,
        }
        && header.Model switch
        {
            RouteModel.Orbital => header.DurationSeconds > 0,
            RouteModel.Planar => header.DurationSeconds >= 0 && !header.HasCrosslinkRange,
            _ => false,
        };

    /// <summary>Whether a satellite can really fly its share is for that satellite to judge, on its own knowledge.</summary>
    private static PlanVerdict CheckFirstAllocation(Plan plan)
    {
        Span<int> given = stackalloc int[plan.Satellites.Length];
        for (int index = 0; index < plan.Tasks.Length; index++)
        {
            ref readonly PlanTask task = ref plan.Tasks[index];
            if (!HasValidFirstOwner(task, plan))
            {
                return new(PlanFault.BadFirstAllocation, index);
            }

            int owner = task.FirstOwner;
            if (owner != PlanTask.NoOwner && ++given[owner] > plan.Satellites[owner].BundleLimit)
            {
                return new(PlanFault.FirstBundleTooLarge, owner);
            }
        }

        return default;
    }

    private static bool HasValidFirstOwner(in PlanTask task, Plan plan)
    {
        if (task.FirstOwner == PlanTask.NoOwner)
        {
            return task.FirstStartSeconds == 0;
        }

        PlanHeader header = plan.Header;
        return header.IsAllocatedByGround
            && Within(task.FirstOwner, 0, plan.Satellites.Length - 1)
            && Within(task.FirstStartSeconds, 0, header.DurationSeconds)
            && task.FirstStartSeconds == header.StepsTo(task.FirstStartSeconds) * header.TimeStepSeconds;
    }

    private static PlanFault CheckSatellite(Plan plan, int index, Limits limits)
    {
        ref readonly PlanSatellite satellite = ref plan.Satellites[index];
        if (!IsValid(satellite))
        {
            return PlanFault.BadSatellite;
        }

        if (satellite.BundleLimit > limits.Bundle)
        {
            return PlanFault.BundleTooLarge;
        }

        if (plan.IndexOfAddress(satellite.Address) != index)
        {
            return PlanFault.RepeatedAddress;
        }

        return plan.Header.Model == RouteModel.Orbital ? CheckOrbit(satellite.Orbit) : PlanFault.None;
    }

    private static bool IsValid(in PlanSatellite satellite) =>
        Within(satellite.Address, 0, MaxAddress)
        && satellite.BundleLimit >= 0
        && IsOnPlane(satellite.XKm, satellite.YKm)
        && satellite.SpeedKmPerSecond is > 0 and <= MaxQuantity
        && satellite.MaxOffNadirDegrees is > 0 and <= 90
        && satellite.SlewRateDegreesPerSecond is > 0 and <= MaxQuantity
        && satellite.SlewAccelerationDegreesPerSecondSquared is > 0 and <= MaxQuantity
        && Within(satellite.SettleSeconds, 0, MaxQuantity)
        && satellite.StorageMegabytes >= 0
        && IsValid(satellite.Power);

    private static bool IsValid(in PowerSystem power) =>
        Within(power.CapacityWattHours, 0, MaxQuantity)
        && Within(power.InitialWattHours, 0, power.CapacityWattHours)
        && Within(power.ReserveWattHours, 0, power.CapacityWattHours)
        && Within(power.IdleWatts, 0, MaxQuantity)
        && Within(power.ImagingWatts, 0, MaxQuantity)
        && Within(power.SlewWatts, 0, MaxQuantity)
        && Within(power.ChargeWatts, 0, MaxQuantity);

    private static bool IsOnPlane(double xKm, double yKm) => Math.Abs(xKm) <= MaxPlanarKm && Math.Abs(yKm) <= MaxPlanarKm;

    private static bool Within(double value, double low, double high) => value >= low && value <= high;
}
