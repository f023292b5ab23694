using System.Globalization;
using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Core.Orbits;

internal sealed class Sgp4Tests
{
    [Test]
    public void IsWithinAMetreOfEveryNearEarthVerificationCase()
    {
        string[] lines = [.. File.ReadLines(TestFiles.InPublicData("sgp4/SGP4-VER.TLE")).Where(line => !line.StartsWith('#'))];
        Dictionary<int, MeanElements> orbits = lines.Chunk(2)
            .Select(pair => (Number: (int)Number(pair[1][2..7]), Orbit: ReadElements(pair[0], pair[1])))
            .Where(entry => 1440 / entry.Orbit.RevolutionsPerDay < MeanElements.DeepSpacePeriodMinutes)
            .ToDictionary(entry => entry.Number, entry => entry.Orbit);
        var errorsMeters = new List<(int Satellite, double Error)>();
        int satellite = 0;
        foreach (string line in File.ReadLines(TestFiles.InPublicData("sgp4/tcppver.out")))
        {
            string[] fields = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            if (fields[1] == "xx")
            {
                satellite = (int)Number(fields[0]);
            }
            else if (orbits.TryGetValue(satellite, out MeanElements orbit))
            {
                Assert.That(new Sgp4(orbit).Locate(Number(fields[0]), out Vector3D position), Is.EqualTo(OrbitFault.None), line);
                errorsMeters.Add((satellite, 1000 * (position - new Vector3D(Number(fields[1]), Number(fields[2]), Number(fields[3]))).Length));
            }
        }

        double worst = errorsMeters.Max(entry => entry.Error);
        TestContext.Out.WriteLine($"Worst of {errorsMeters.Count} positions of {orbits.Count} satellites: {worst * 1000:F4} mm");
        Assert.That(errorsMeters.DistinctBy(entry => entry.Satellite).Count(), Is.EqualTo(9));
        Assert.That(worst, Is.LessThan(1));
    }

    /// <summary>The positions are python-sgp4's, for elements made up for this test.</summary>
    [TestCase(15.2, 0.001, 97.4, 2880, 3921.189019, 2655.203622, 4981.602492)]
    [TestCase(15.5, 0, 0, -700, -2720.364056, 6223.048508, 0.000000)]
    [TestCase(14, 0.00005, 180, 1440, -4031.309434, 6049.019737, -0.000000)]
    [TestCase(16.2, 0.008, 51.6, 600, -5086.941322, -4219.438896, -286.045574)]
    [TestCase(6.5, 0.45, 63.4, 10000, 6642.271834, -3696.881208, -13634.853651)]
    public void MatchesAnotherImplementation(double revolutionsPerDay, double eccentricity, double inclination, double minutes, double x, double y, double z)
    {
        var orbit = new MeanElements
        {
            RevolutionsPerDay = revolutionsPerDay,
            Eccentricity = eccentricity,
            InclinationDegrees = inclination,
            AscendingNodeDegrees = 40,
            PerigeeArgumentDegrees = 70,
            MeanAnomalyDegrees = 200,
            Drag = 2e-4,
        };
        Assert.That(new Sgp4(orbit).Locate(minutes, out Vector3D position), Is.EqualTo(OrbitFault.None));
        Assert.That((position - new Vector3D(x, y, z)).Length, Is.LessThan(1e-5));
    }

    [Test]
    public void ReportsASatelliteUnderTheSurface() =>
        Assert.That(new Sgp4(OrbitalScenes.Falling).Locate(45, out _), Is.EqualTo(OrbitFault.Decayed));

    [Test]
    public void ReportsAnEccentricityThatDragHasTakenOutOfRange() =>
        Assert.That(new Sgp4(OrbitalScenes.Falling with { Eccentricity = 0.02, Drag = 0.01 }).Locate(1440, out _), Is.EqualTo(OrbitFault.BadEccentricity));

    [Test]
    public void DoesNotBringAFallenSatelliteBack()
    {
        var orbit = new Sgp4(OrbitalScenes.Polar with { Eccentricity = 0, Drag = 0.05 });
        IEnumerable<OrbitFault> daily = Enumerable.Range(60, 1000).Select(day => orbit.Locate(day * 1440, out _));
        Assert.That(daily, Has.None.EqualTo(OrbitFault.None));
    }

    [Test]
    public void NeverGivesNaN()
    {
        var random = new SeededRandom(1);
        for (int run = 0; run < 5000; run++)
        {
            MeanElements orbit = OrbitalScenes.RandomOrbit(random) with
            {
                RevolutionsPerDay = Math.Max(0, random.Between(-1, 18)),
                Eccentricity = Math.Clamp(random.Between(-0.2, 1.1), 0, 1),
                Drag = Math.Pow(random.Between(-1, 1), 9) * 10,
            };
            OrbitFault fault = new Sgp4(orbit).Locate(Math.Pow(random.Between(-40, 40), 5), out Vector3D position);
            Assert.That(position.Length, fault == OrbitFault.None ? Is.InRange(6378, double.MaxValue) : Is.Zero, orbit.ToString());
        }
    }

    /// <summary>python-sgp4's value for 1992-08-20T12:14.</summary>
    [Test]
    public void SiderealTimeMatchesAnotherImplementation() =>
        Assert.That(double.RadiansToDegrees(Earth.SiderealRadians(714_312_840_000)), Is.EqualTo(152.578788).Within(1e-6));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static MeanElements ReadElements(string first, string second) => new()
    {
        Drag = Number($"{first[53]}0.{first[54..59]}e{first[59..61]}"),
        InclinationDegrees = Number(second[8..16]),
        AscendingNodeDegrees = Number(second[17..25]),
        Eccentricity = Number("0." + second[26..33]),
        PerigeeArgumentDegrees = Number(second[34..42]),
        MeanAnomalyDegrees = Number(second[43..51]),
        RevolutionsPerDay = Number(second[52..63]),
    };
}
