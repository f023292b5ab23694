using FlightAllocator.Bench.Tests.Rigs;

[assembly: LevelOfParallelism(3)]

namespace FlightAllocator.Bench.Tests.Scenarios;

/// <summary>Every scenario, on the bench that the user has chosen.</summary>
[Category("Scenario")]
[Parallelizable(ParallelScope.All)]
internal sealed class ScenarioTests
{
    /// <summary>Each scenario has local processes of its own, but there is only one set of boards.</summary>
    private static readonly Lock BoardsInUse = new();

    public static IEnumerable<TestCaseData> Scenarios =>
        typeof(Acceptance).GetMethods().Where(method => method.DeclaringType == typeof(Acceptance)).Select(method => new TestCaseData(method.Name).SetName(method.Name));

    public static void Run(string scenario, BenchDescription bench) =>
        typeof(Acceptance).GetMethod(scenario)!.CreateDelegate<Action>(new Acceptance(bench))();

    [TestCaseSource(nameof(Scenarios))]
    public void Passes(string scenario)
    {
        var bench = BenchDescription.Chosen();
        lock (bench.HasBoards ? BoardsInUse : new Lock())
        {
            Run(scenario, bench);
        }
    }
}
