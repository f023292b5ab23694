using System.Globalization;
using FlightAllocator.Onboard;

namespace FlightAllocator.Service.Hosting;

/// <summary>What a node costs, measured by making one.</summary>
/// <param name="TableBytes">The node's tables. They become resident as plans come to use them.</param>
/// <param name="ProgramBytes">What was resident before the tables were made.</param>
/// <param name="HeapLimitBytes">The managed heap as it stands, with room for the garbage of logging and saving.</param>
internal readonly record struct MemoryBudget(long TableBytes, long ProgramBytes, long HeapLimitBytes)
{
    private const double Mebibyte = 1 << 20;
    private const long GarbageRoomBytes = 8 << 20;

    public double HeapLimitMebibytes => HeapLimitBytes / Mebibyte;

    public static MemoryBudget Measure(NodeSettings settings, ReadOnlySpan<byte> storedState, out Node node)
    {
        long programBytes = Environment.WorkingSet;
        long before = GC.GetTotalMemory(forceFullCollection: true);
        node = new Node(settings, storedState);
        long tableBytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        return new MemoryBudget(tableBytes, programBytes, GC.GetGCMemoryInfo().TotalCommittedBytes + GarbageRoomBytes);
    }

    /// <summary>From here on a leak ends the process, instead of starving the rest of the computer.</summary>
    public void Enforce()
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)HeapLimitBytes);
        GC.RefreshMemoryLimit();
    }

    public string Describe() => string.Create(CultureInfo.InvariantCulture, $"""
        Tables, taken at start  {TableBytes / Mebibyte,7:0.0} MiB
        Heap hard limit         {HeapLimitMebibytes,7:0.0} MiB  (the tables, and room for logging and saving)
        Program, resident       {ProgramBytes / Mebibyte,7:0.0} MiB
        Memory budget           {(HeapLimitBytes + ProgramBytes) / Mebibyte,7:0.0} MiB  (keep the unit's MemoryMax above this)
        """);
}
