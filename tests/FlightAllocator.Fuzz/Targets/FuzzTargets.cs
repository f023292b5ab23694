using FlightAllocator.Fuzz.Rig;

namespace FlightAllocator.Fuzz.Targets;

internal static class FuzzTargets
{
    private static readonly Dictionary<string, Func<IFuzzTarget>> Makers = new()
    {
        ["packets"] = () => new PacketTarget(),
        ["plans"] = () => new PlanTarget(),
        ["records"] = () => new RecordTarget(),
        ["live"] = () => new LiveTarget(),
    };

    public static IEnumerable<string> Names => Makers.Keys;

    /// <summary>A target runs no flight code until it is used, since instrumented code needs the fuzzer's map.</summary>
    public static IFuzzTarget? Find(string name) => Makers.GetValueOrDefault(name)?.Invoke();
}
