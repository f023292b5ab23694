using System.Numerics;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Missions;

/// <summary>A generous outline of the ground that a satellite can see. It rules out most places far faster than a search for passes.</summary>
internal sealed class Swath
{
    private const double StepSeconds = 40;

    /// <summary>The polar radius, less the deepest target.</summary>
    private const double LowestSiteKm = 6344;

    // The directions of the satellite from the Earth's centre, a vector of samples at a time.
    private readonly (Vector<float> X, Vector<float> Y, Vector<float> Z)[] _track;
    private readonly Vector<float> _leastCosine;

    public Swath(Ephemeris ephemeris, double maxOffNadirDegrees)
    {
        int samples = ephemeris.EndSeconds < 0 ? 0 : (int)(ephemeris.EndSeconds / StepSeconds) + 2;
        Vector3D[] track = [.. Enumerable.Range(0, samples).Select(sample => ephemeris.SatelliteKm.At(Math.Min(sample * StepSeconds, ephemeris.EndSeconds)).Unit())];
        _track = [.. track.Chunk(Vector<float>.Count).Select(chunk => (Lanes(chunk, point => point.X), Lanes(chunk, point => point.Y), Lanes(chunk, point => point.Z)))];

        // Between samples the satellite is at most half a step from one of them; a whole step leaves room for rounding.
        double stepRadians = track.Zip(track.Skip(1), (from, to) => (to - from).Length).DefaultIfEmpty().Max();
        double ratio = ephemeris.Bounds.HighestRadiusKm / LowestSiteKm, offNadir = double.DegreesToRadians(maxOffNadirDegrees);
        double reachRadians = ratio * Math.Sin(offNadir) < 1 ? Math.Asin(ratio * Math.Sin(offNadir)) - offNadir : Math.Acos(1 / ratio);
        _leastCosine = new((float)(Math.Cos(reachRadians + stepRadians) - 1e-6));
    }

    /// <summary>A stretch that holds every pass over the task's place. It ends before it starts if there is none.</summary>
    public Window Bracket(in PlanTask task)
    {
        Vector3D site = Earth.SiteKm(task.LatitudeDegrees, task.LongitudeDegrees, task.AltitudeMeters).Unit();
        (float x, float y, float z) = ((float)site.X, (float)site.Y, (float)site.Z);
        int first = _track.Length, last = -2;
        for (int block = 0; block < _track.Length; block++)
        {
            if (Vector.GreaterThanAny((_track[block].X * x) + (_track[block].Y * y) + (_track[block].Z * z), _leastCosine))
            {
                (first, last) = (Math.Min(first, block), block);
            }
        }

        return new(((first * Vector<float>.Count) - 1) * StepSeconds, (last + 1) * Vector<float>.Count * StepSeconds);
    }

    private static Vector<float> Lanes(Vector3D[] points, Func<Vector3D, double> axis) =>
        new([.. Enumerable.Range(0, Vector<float>.Count).Select(lane => (float)axis(points[Math.Min(lane, points.Length - 1)]))]);
}
