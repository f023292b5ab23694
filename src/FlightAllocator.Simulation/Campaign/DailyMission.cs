using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>A cluster that gets a new plan every day, and how hard a <see cref="DailyTrial"/> is on it.</summary>
internal sealed record DailyMission
{
    /// <summary>2030-01-01.</summary>
    public const long StartUnixMilliseconds = 1_893_456_000_000;
    public const long Minute = 60_000;
    public const long Hour = 60 * Minute;
    public const int AddedTasksPerSatellite = 4;

    /// <summary>No plan takes over earlier than this before its start.</summary>
    public const long LongestTakeoverMilliseconds = 30 * Minute;

    public required int Days { get; init; }

    public required long DayMilliseconds { get; init; }

    /// <summary>With their elements at the first day's start.</summary>
    public required IReadOnlyList<PlanSatellite> Satellites { get; init; }

    public required int Targets { get; init; }

    public required double MostLatitudeDegrees { get; init; }

    /// <summary>Null if the links never break.</summary>
    public double? CrosslinkRangeKm { get; init; }

    public required double RevisionsPerDay { get; init; }

    public required double WrongClocksPerDay { get; init; }

    public required IReadOnlyList<long> ClockErrors { get; init; }

    /// <summary>Of different targets, well imaged, in an average day.</summary>
    public required int FewestImagesPerDay { get; init; }

    /// <summary>Two pairs in sun-synchronous planes that meet near the poles. In each pair, one runs out of charge and the other out of storage.</summary>
    public static DailyMission InRealDays(int days) => new()
    {
        Days = days,
        DayMilliseconds = 24 * Hour,
        Satellites = [.. Enumerable.Range(0, 4).Select(index => Satellite(index, 97.4, nodeDegrees: 251 + (60 * (index / 2)), chargeWatts: 25, storageMegabytes: 1500))],
        Targets = 200,
        MostLatitudeDegrees = 70,
        CrosslinkRangeKm = 4000,
        RevisionsPerDay = 1,
        WrongClocksPerDay = 0.3,
        ClockErrors = [.. new[] { 3000, 40_000, 10 * Minute, 3 * Hour, 7 * Hour, 24 * Hour, 75 * Hour }.SelectMany(error => new[] { error, -error })],
        FewestImagesPerDay = 45,
    };

    /// <summary>Two days of three hours, for a string of satellites over the equator that always hear each other.</summary>
    public static DailyMission InShortDays(SeededRandom random) => new()
    {
        Days = 2,
        DayMilliseconds = 3 * Hour,
        Satellites = [.. Enumerable.Range(0, 3 + random.Below(2)).Select(index => Satellite(index, 1, nodeDegrees: 0, chargeWatts: 30, storageMegabytes: 600))],
        Targets = 20 + random.Below(25),
        MostLatitudeDegrees = 1.5,
        RevisionsPerDay = 3,
        WrongClocksPerDay = 0.6,
        ClockErrors = [2 * Hour, 3 * Hour, 5 * Hour, -Hour],
        FewestImagesPerDay = 8,
    };

    public long StartOf(int day) => StartUnixMilliseconds + (day * DayMilliseconds);

    public int DayOf(long unixMilliseconds) => (int)Math.Floor((double)(unixMilliseconds - StartUnixMilliseconds) / DayMilliseconds);

    /// <summary>With fresh elements: the first day's, moved on at the rates that the Earth's bulge gives them.</summary>
    public PlanSatellite[] SatellitesOn(int day) => [.. Satellites.Select(satellite => satellite with { Orbit = MovedOn(satellite.Orbit, StartOf(day)) })];

    private static PlanSatellite Satellite(int index, double inclinationDegrees, double nodeDegrees, double chargeWatts, double storageMegabytes) => new()
    {
        Address = index + 1,
        BundleLimit = 40,
        Orbit = new MeanElements
        {
            EpochUnixMicroseconds = StartUnixMilliseconds * 1000,
            RevolutionsPerDay = 15.2,
            InclinationDegrees = inclinationDegrees,
            AscendingNodeDegrees = nodeDegrees,
            MeanAnomalyDegrees = 90 - (20 * index),
        },
        StorageMegabytes = index % 2 == 0 ? 3 * storageMegabytes : storageMegabytes,
        Power = new()
        {
            CapacityWattHours = 70,
            InitialWattHours = 70,
            ReserveWattHours = 40,
            IdleWatts = 10,
            ImagingWatts = index % 2 == 0 ? 900 : 300,
            SlewWatts = 20,
            ChargeWatts = chargeWatts,
        },
    };

    private static MeanElements MovedOn(MeanElements orbit, long epochUnixMilliseconds)
    {
        const double J2 = 1.082616e-3;
        const double EarthKm = 6378.135;
        const double Mu = 398_600.8;
        double turnedDegrees = 360 * orbit.RevolutionsPerDay * (epochUnixMilliseconds - StartUnixMilliseconds) / (24 * Hour);
        double radiusKm = Math.Cbrt(Mu / Math.Pow(orbit.RevolutionsPerDay * Math.Tau / 86_400, 2));
        double drift = 0.75 * J2 * Math.Pow(EarthKm / radiusKm, 2) * turnedDegrees;
        double cosine = Math.Cos(double.DegreesToRadians(orbit.InclinationDegrees));
        return orbit with
        {
            EpochUnixMicroseconds = epochUnixMilliseconds * 1000,
            AscendingNodeDegrees = Wrapped(orbit.AscendingNodeDegrees - (2 * drift * cosine)),
            MeanAnomalyDegrees = Wrapped(orbit.MeanAnomalyDegrees + turnedDegrees + (drift * ((5 * cosine * cosine) - 1))),
        };
    }

    private static double Wrapped(double degrees) => Math.Round(degrees - (360 * Math.Floor(degrees / 360)), 4);
}
