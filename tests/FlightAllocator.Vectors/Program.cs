using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FlightAllocator.Tests.Core;

// Without the processor's vector instructions, the checks would try only the runtime's stand-ins for them.
bool passed = Vector128.IsHardwareAccelerated;
Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}, {(passed ? "with" : "without")} vector instructions");
foreach (string check in VectorChecks.Names)
{
    int[] seeds = VectorChecks.FailingSeeds(check);
    Console.WriteLine($"{check}: {(seeds.Length == 0 ? "holds" : $"fails for {seeds.Length} seeds, first {seeds[0]}")}");
    passed &= seeds.Length == 0;
}

return passed ? 0 : 1;
