using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Network;

/// <summary>Links satellites that are within range and whose line of sight clears the atmosphere.</summary>
internal sealed class OrbitTopology(Plan plan, long startUnixMilliseconds, double rangeKm) : Topology
{
    public const double DefaultRangeKm = 5000;

    private readonly Sgp4[] _orbits = [.. plan.Satellites.ToArray().Select(satellite => new Sgp4(satellite.Orbit))];
    private readonly (long Second, Vector3D? Km)?[] _positions = new (long, Vector3D?)?[plan.Satellites.Length];

    public override bool Reaches(int sender, int receiver, long nowMilliseconds)
    {
        if (PositionOf(sender, nowMilliseconds / 1000) is not { } from || PositionOf(receiver, nowMilliseconds / 1000) is not { } to)
        {
            return false;
        }

        return Crosslinks.Reach(from, to, rangeKm);
    }

    private Vector3D? PositionOf(int satellite, long second)
    {
        if (_positions[satellite]?.Second != second)
        {
            ref readonly Sgp4 orbit = ref _orbits[satellite];
            OrbitFault fault = orbit.Locate(orbit.MinutesSinceEpoch(startUnixMilliseconds + (second * 1000)), out Vector3D km);
            _positions[satellite] = (second, fault == OrbitFault.None ? km : null);
        }

        return _positions[satellite]?.Km;
    }
}
