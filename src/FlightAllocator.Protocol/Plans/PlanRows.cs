using FlightAllocator.Core.Plans;

namespace FlightAllocator.Protocol.Plans;

/// <summary>One row of a plan's table, as numbers in column order. The order is part of the format.</summary>
internal interface IRowLayout<TRow>
{
    static abstract int Columns { get; }

    /// <summary>Supplies the cells that a plan leaves out. These values are part of the format too.</summary>
    static abstract TRow Default { get; }

    static abstract void Flatten(in TRow row, Span<double> cells);

    static abstract TRow Build(ReadOnlySpan<double> cells);
}

internal readonly struct TaskLayout : IRowLayout<PlanTask>
{
    public static int Columns => 13;

    public static PlanTask Default => new();

    public static void Flatten(in PlanTask row, Span<double> cells)
    {
        (cells[0], cells[1], cells[2], cells[3]) = (row.Value, row.DecayPerSecond, row.XKm, row.YKm);
        (cells[4], cells[5], cells[6]) = (row.LatitudeDegrees, row.LongitudeDegrees, row.AltitudeMeters);
        (cells[7], cells[8], cells[9]) = (row.DurationSeconds, row.ReleaseSeconds, row.DeadlineSeconds);
        (cells[10], cells[11], cells[12]) = (row.MinSunElevationDegrees, row.Sensors, row.DataMegabytes);
    }

    public static PlanTask Build(ReadOnlySpan<double> cells) => new()
    {
        Value = cells[0],
        DecayPerSecond = cells[1],
        XKm = cells[2],
        YKm = cells[3],
        LatitudeDegrees = cells[4],
        LongitudeDegrees = cells[5],
        AltitudeMeters = cells[6],
        DurationSeconds = cells[7],
        ReleaseSeconds = cells[8],
        DeadlineSeconds = cells[9],
        MinSunElevationDegrees = cells[10],
        Sensors = (uint)cells[11],
        DataMegabytes = cells[12],
    };
}

internal readonly struct SatelliteLayout : IRowLayout<PlanSatellite>
{
    public static int Columns => 26;

    public static PlanSatellite Default => new();

    public static void Flatten(in PlanSatellite row, Span<double> cells)
    {
        (cells[0], cells[1], cells[2], cells[3], cells[4]) = (row.Address, row.BundleLimit, row.XKm, row.YKm, row.SpeedKmPerSecond);
        (cells[5], cells[6], cells[7]) = (row.Orbit.EpochUnixMicroseconds, row.Orbit.RevolutionsPerDay, row.Orbit.Eccentricity);
        (cells[8], cells[9], cells[10]) = (row.Orbit.InclinationDegrees, row.Orbit.AscendingNodeDegrees, row.Orbit.PerigeeArgumentDegrees);
        (cells[11], cells[12], cells[13], cells[14]) = (row.Orbit.MeanAnomalyDegrees, row.Orbit.Drag, row.Sensors, row.MaxOffNadirDegrees);
        (cells[15], cells[16], cells[17]) = (row.SlewRateDegreesPerSecond, row.SlewAccelerationDegreesPerSecondSquared, row.SettleSeconds);
        (cells[18], cells[19], cells[20]) = (row.Power.CapacityWattHours, row.Power.InitialWattHours, row.Power.ReserveWattHours);
        (cells[21], cells[22], cells[23], cells[24]) = (row.Power.IdleWatts, row.Power.ImagingWatts, row.Power.SlewWatts, row.Power.ChargeWatts);
        cells[25] = row.StorageMegabytes;
    }

    public static PlanSatellite Build(ReadOnlySpan<double> cells) => new()
    {
        Address = (int)cells[0],
        BundleLimit = (int)cells[1],
        XKm = cells[2],
        YKm = cells[3],
        SpeedKmPerSecond = cells[4],
        Orbit = new()
        {
            EpochUnixMicroseconds = (long)cells[5],
            RevolutionsPerDay = cells[6],
            Eccentricity = cells[7],
            InclinationDegrees = cells[8],
            AscendingNodeDegrees = cells[9],
            PerigeeArgumentDegrees = cells[10],
            MeanAnomalyDegrees = cells[11],
            Drag = cells[12],
        },
        Sensors = (uint)cells[13],
        MaxOffNadirDegrees = cells[14],
        SlewRateDegreesPerSecond = cells[15],
        SlewAccelerationDegreesPerSecondSquared = cells[16],
        SettleSeconds = cells[17],
        Power = new()
        {
            CapacityWattHours = cells[18],
            InitialWattHours = cells[19],
            ReserveWattHours = cells[20],
            IdleWatts = cells[21],
            ImagingWatts = cells[22],
            SlewWatts = cells[23],
            ChargeWatts = cells[24],
        },
        StorageMegabytes = cells[25],
    };
}

internal readonly struct BlackoutLayout : IRowLayout<Blackout>
{
    public static int Columns => 3;

    public static Blackout Default => default;

    public static void Flatten(in Blackout row, Span<double> cells) =>
        (cells[0], cells[1], cells[2]) = (row.Satellite, row.StartSeconds, row.EndSeconds);

    public static Blackout Build(ReadOnlySpan<double> cells) => new((int)cells[0], cells[1], cells[2]);
}
