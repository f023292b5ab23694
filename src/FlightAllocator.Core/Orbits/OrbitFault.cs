namespace FlightAllocator.Core.Orbits;

/// <summary>Why an orbit gives no position.</summary>
internal enum OrbitFault
{
    None = 0,

    /// <summary>The satellite is under the surface, or drag has taken the whole orbit.</summary>
    Decayed = 1,

    /// <summary>Drag has carried the eccentricity out of the range of an ellipse.</summary>
    BadEccentricity = 2,

    /// <summary>The positions are those of no Earth orbit, as happens far from the epoch of elements with much drag.</summary>
    Diverged = 3,
}
