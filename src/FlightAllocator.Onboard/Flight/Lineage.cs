namespace FlightAllocator.Onboard.Flight;

/// <summary>How a plan that is begun stands to the one under which the satellite last flew.</summary>
internal enum Lineage
{
    /// <summary>It is the same, after a reboot.</summary>
    Same,

    /// <summary>It goes on with the same work, and keeps all that is known of it.</summary>
    Revision,

    /// <summary>A revision that forgets the tasks. What they took of the battery and the storage is still gone.</summary>
    Afresh,

    /// <summary>It is for another period, and observes its targets anew.</summary>
    Successor,
}
