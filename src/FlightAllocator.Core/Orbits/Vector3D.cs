namespace FlightAllocator.Core.Orbits;

/// <summary>A vector in double precision; <see cref="System.Numerics.Vector3"/> would round an orbit to half a metre.</summary>
internal readonly record struct Vector3D(double X, double Y, double Z)
{
    public double LengthSquared => Dot(this);

    public double Length => Math.Sqrt(LengthSquared);

    public static Vector3D operator +(Vector3D a, Vector3D b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vector3D operator -(Vector3D a, Vector3D b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Vector3D operator *(double scale, Vector3D a) => new(scale * a.X, scale * a.Y, scale * a.Z);

    public double Dot(Vector3D other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    public Vector3D Unit() => 1 / Length * this;

    /// <summary>Turned eastward about the polar axis.</summary>
    public Vector3D TurnedBy(double radians)
    {
        (double sin, double cos) = Math.SinCos(radians);
        return new((cos * X) - (sin * Y), (sin * X) + (cos * Y), Z);
    }
}
