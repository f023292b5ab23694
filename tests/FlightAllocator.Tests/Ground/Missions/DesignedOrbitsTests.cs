using FlightAllocator.Core.Orbits;
using FlightAllocator.Ground.Plans;
using static FlightAllocator.Tests.Ground.Missions.Sample;

namespace FlightAllocator.Tests.Ground.Missions;

internal sealed class DesignedOrbitsTests
{
    [TestCase("delta", 120)]
    [TestCase("star", 60)]
    public void AWalkerPatternSpacesPlanesAndSlots(string pattern, double planeDegrees)
    {
        NamedPlan named = Load(Yaml($"{{ name: w, address: 10, walker: {{ satellites: 6, planes: 3, phasing: 1, pattern: {pattern}, altitude_km: 600, inclination_deg: 55, raan_deg: 5 }} }}")).Named;
        Assert.That(
            named.Plan.Satellites.ToArray().Select(satellite => (satellite.Address, satellite.Orbit.AscendingNodeDegrees - 5, satellite.Orbit.MeanAnomalyDegrees)),
            Is.EqualTo(new[] { (10, 0.0, 0.0), (11, 0, 180), (12, planeDegrees, 60), (13, planeDegrees, 240), (14, 2 * planeDegrees, 120), (15, 2 * planeDegrees, 300) }));
        Assert.That(string.Join(' ', named.SatelliteNames), Is.EqualTo("w-1-1 w-1-2 w-2-1 w-2-2 w-3-1 w-3-2"));
    }

    [Test]
    public void PlanesMustShareTheSatellitesEvenly() =>
        Assert.That(OnlyError(() => Load(Yaml("{ walker: { satellites: 5, planes: 2, altitude_km: 600, inclination_deg: 55 } }"))), Does.Contain("do not divide evenly"));

    // The textbook figure is 98.6° at 800 km.
    [Test]
    public void SunSynchronousInclinationFollowsTheHeight() =>
        Assert.That(OrbitOf("altitude_km: 800, inclination_deg: SSO").InclinationDegrees, Is.EqualTo(98.6).Within(0.01));

    // At 90° of true anomaly, cos E = e, so M = acos(e) − e·√(1 − e²).
    [Test]
    public void TrueAnomalyBecomesMeanAnomaly() =>
        Assert.That(OrbitOf("semi_major_axis_km: 8000, eccentricity: 0.1, inclination_deg: 63.4, true_anomaly_deg: 90").MeanAnomalyDegrees, Is.EqualTo(78.55997).Within(1e-4));

    [Test]
    public void ThePeriodIsThatOfTheStatedHeight([Values(0, 45, 98)] int inclination)
    {
        // J2's short-period term shifts the mean radius by −(3/4)·J2·R²/a·(3cos²i − 1).
        const double AxisKm = Wgs72.RadiusKm + 600;
        double cosine = Math.Cos(double.DegreesToRadians(inclination));
        double expectedKm = AxisKm - (0.75 * Wgs72.J2 * Wgs72.RadiusKm * Wgs72.RadiusKm / AxisKm * ((3 * cosine * cosine) - 1));
        MeanElements elements = OrbitOf($"altitude_km: 600, inclination_deg: {inclination}");
        var orbit = new Sgp4(elements);
        double meanRadiusKm = Enumerable.Range(0, 360).Average(step =>
            orbit.Locate(step * 4 / elements.RevolutionsPerDay, out Vector3D positionKm) == OrbitFault.None ? positionKm.Length : double.NaN);
        Assert.That(meanRadiusKm, Is.EqualTo(expectedKm).Within(0.1));
    }

    private static MeanElements OrbitOf(string elements) => Load(Yaml($"{{ elements: {{ {elements} }} }}")).Named.Plan.Satellites[0].Orbit;
}
