using System.Runtime.CompilerServices;

namespace FlightAllocator.Core.Orbits;

/// <summary>A vector sampled at even steps, and read through the cubic that joins the four nearest samples.</summary>
internal sealed class CubicTable(double stepSeconds, double longestSeconds)
{
    // One sample lies before time 0, and two lie after the last step that begins in the span.
    private readonly Vector3D[] _samples = new Vector3D[(int)(longestSeconds / stepSeconds) + 5];

    public double StepsPerSecond { get; } = 1 / stepSeconds;

    public int Count { get; private set; }

    /// <summary>The time of the sample to add next.</summary>
    public double NextSeconds => (Count - 1) * stepSeconds;

    /// <summary>The table can be read from time 0 to here. Negative while it cannot be read at all.</summary>
    public double EndSeconds => Count < 4 ? -1 : (Count - 3) * stepSeconds;

    /// <summary>The latest samples, newest last.</summary>
    public ReadOnlySpan<Vector3D> Last(int count) => _samples.AsSpan(Count - count, count);

    public void Clear() => Count = 0;

    public void Add(Vector3D sample) => _samples[Count++] = sample;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D At(double seconds)
    {
        ReadOnlySpan<Vector3D> near = Around(seconds, out double x);
        double inner = x * (x - 1) * (1.0 / 6);
        double outer = (x + 1) * (x - 2) * 0.5;
        return Blend(near, inner * (2 - x), outer * (x - 1), -outer * x, inner * (x + 1));
    }

    /// <summary>The change per second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector3D RateAt(double seconds)
    {
        ReadOnlySpan<Vector3D> near = Around(seconds, out double x);
        double half = 0.5 * x * x;
        return StepsPerSecond * Blend(near, x - half - (1.0 / 3), (3 * half) - (2 * x) - 0.5, 1 + x - (3 * half), half - (1.0 / 6));
    }

    /// <summary>The four nearest samples, and how far the time is from the second to the third.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Vector3D> Around(double seconds, out double fraction)
    {
        double steps = seconds * StepsPerSecond;
        int first = Math.Min((int)steps, Count - 4);
        fraction = steps - first;
        return _samples.AsSpan(first, 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector3D Blend(ReadOnlySpan<Vector3D> near, double a, double b, double c, double d) => new(
        (a * near[0].X) + (b * near[1].X) + ((c * near[2].X) + (d * near[3].X)),
        (a * near[0].Y) + (b * near[1].Y) + ((c * near[2].Y) + (d * near[3].Y)),
        (a * near[0].Z) + (b * near[1].Z) + ((c * near[2].Z) + (d * near[3].Z)));
}
