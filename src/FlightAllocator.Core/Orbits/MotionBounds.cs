namespace FlightAllocator.Core.Orbits;

/// <summary>What a satellite's Earth-fixed motion never exceeds during a plan. The searches take their safe steps from it.</summary>
internal struct MotionBounds()
{
    /// <summary>Covers the peaks between samples, which are higher by well under 1%.</summary>
    private const double Slack = 1.02;

    /// <summary>Covers a perigee between samples.</summary>
    private const double RadiusSlackKm = 1;

    public double LowestRadiusKm { get; private set; } = double.PositiveInfinity;

    public double HighestRadiusKm { get; private set; }

    public double SpeedKmPerSecond { get; private set; }

    public double AccelerationKmPerSecondSquared { get; private set; }

    /// <summary>The acceleration of the unit vector towards the satellite.</summary>
    public double DirectionAccelerationPerSecondSquared { get; private set; }

    /// <summary>Widens the bounds to hold three consecutive positions.</summary>
    public void Include(ReadOnlySpan<Vector3D> positionsKm, double stepSeconds)
    {
        (Vector3D before, Vector3D now, Vector3D after) = (positionsKm[0], positionsKm[1], positionsKm[2]);
        double perStepSquared = Slack / (stepSeconds * stepSeconds);
        LowestRadiusKm = Math.Min(LowestRadiusKm, now.Length - RadiusSlackKm);
        HighestRadiusKm = Math.Max(HighestRadiusKm, now.Length + RadiusSlackKm);
        SpeedKmPerSecond = Math.Max(SpeedKmPerSecond, Slack * (after - now).Length / stepSeconds);
        AccelerationKmPerSecondSquared = Math.Max(AccelerationKmPerSecondSquared, perStepSquared * (before + after - (2 * now)).Length);
        DirectionAccelerationPerSecondSquared = Math.Max(
            DirectionAccelerationPerSecondSquared, perStepSquared * (before.Unit() + after.Unit() - (2 * now.Unit())).Length);
    }
}
