namespace FlightAllocator.Core.Orbits;

/// <summary>When one satellite can hear another.</summary>
internal static class Crosslinks
{
    /// <summary>A line of sight that comes nearer to the Earth's centre passes through the atmosphere.</summary>
    private const double ClearanceKm = Earth.EquatorRadiusKm + 100;

    public static bool Reach(Vector3D fromKm, Vector3D toKm, double rangeKm)
    {
        Vector3D path = toKm - fromKm;
        double lengthSquared = path.LengthSquared;
        if (lengthSquared > rangeKm * rangeKm)
        {
            return false;
        }

        double nearest = lengthSquared == 0 ? 0 : Math.Clamp(-fromKm.Dot(path) / lengthSquared, 0, 1);
        return (fromKm + (nearest * path)).Length >= ClearanceKm;
    }
}
