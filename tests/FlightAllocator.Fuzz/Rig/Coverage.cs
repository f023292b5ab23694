using System.Runtime.InteropServices;
using SharpFuzz;
using SharpFuzz.Common;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>Which code guides the fuzzer. What only sets a node up or judges it would drown the branches that an input takes.</summary>
internal static unsafe class Coverage
{
    private const int MapBytes = 1 << 16;

    private static readonly byte* Unread = (byte*)NativeMemory.AllocZeroed(MapBytes);
    private static byte* Map;

    /// <summary>Rewrites the state machine's assemblies in a build's folder. The orbits' arithmetic is left as it is, for speed.</summary>
    public static void Instrument(string folder)
    {
        foreach (string project in (string[])["Core", "Protocol", "Onboard"])
        {
            string path = Path.Combine(folder, $"FlightAllocator.{project}.dll");
            Fuzzer.Instrument(path, type => !type.Contains(".Orbits.", StringComparison.Ordinal), Options.Value);
        }
    }

    /// <summary>Runs an input under the fuzzer, which is told only of what is within <see cref="Counted"/>.</summary>
    public static void Fuzz(IFuzzTarget target, byte[] input)
    {
        Map = Trace.SharedMem;
        Trace.SharedMem = Unread;
        try
        {
            target.Run(input);
        }
        finally
        {
            // afl++ takes a run that touches no branch for a broken target.
            Map[0] = 1;
            Trace.SharedMem = Map;
        }
    }

    public static void Counted(Action action)
    {
        if (Map is null)
        {
            action();
            return;
        }

        Trace.SharedMem = Map;
        Trace.PrevLocation = 0;
        action();
        Trace.SharedMem = Unread;
    }
}
