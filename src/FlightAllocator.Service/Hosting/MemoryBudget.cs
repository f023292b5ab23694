using System.Globalization;
using FlightAllocator.Onboard;

namespace FlightAllocator.Service.Hosting;

/// <summary>What a node costs, measured by making one.</summary>
/// <param name="TableBytes">The node's tables. They become resident as plans come to use them.</param>
/// <param name="ProgramBytes">What is resident beside the heap.</param>
/// <param name="HeapLimitBytes">The managed heap as it stands, with room for the garbage of logging and saving.</param>
internal readonly record struct MemoryBudget(long TableBytes, long ProgramBytes, long HeapLimitBytes)
{
    private const double Mebibyte = 1 << 20;
    private const long GarbageRoomBytes = 4 << 20;

    /// <summary>OpenSSL, the host's threads and code that has not run yet: about 4.5 MiB on x64 with Native AOT.</summary>
    private const long StillToLoadBytes = 6 << 20;

    public static MemoryBudget Measure(Func<Node> make, out Node node)
    {
        long programBytes = Environment.WorkingSet + StillToLoadBytes;
        long before = GC.GetTotalMemory(forceFullCollection: true);
        node = make();
        long tableBytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        return new MemoryBudget(tableBytes, programBytes, GC.GetGCMemoryInfo().TotalCommittedBytes + GarbageRoomBytes);
    }

    /// <summary>From here on a leak ends the process, instead of starving the rest of the computer.</summary>
    /// <returns>The limit that the runtime now reports, in MiB.</returns>
    public double Enforce()
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)HeapLimitBytes);
        GC.RefreshMemoryLimit();
        return GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / Mebibyte;
    }

    public string Describe() => string.Create(CultureInfo.InvariantCulture, $"""
        Tables, taken at start  {TableBytes / Mebibyte,7:0.0} MiB
        Heap hard limit         {HeapLimitBytes / Mebibyte,7:0.0} MiB  (the tables, and room for logging and saving)
        Program and libraries   {ProgramBytes / Mebibyte,7:0.0} MiB  (resident now, and {StillToLoadBytes / Mebibyte} MiB for what loads later)
        Memory budget           {(HeapLimitBytes + ProgramBytes) / Mebibyte,7:0.0} MiB  (keep the unit's MemoryMax above this)
        """);
}
