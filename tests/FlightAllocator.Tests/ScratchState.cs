using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests;

/// <summary>Keeps every run of the tool out of the user's own state folder.</summary>
[SetUpFixture]
internal sealed class ScratchState : IDisposable
{
    private readonly ScratchFolder _folder = new();

    [OneTimeSetUp]
    public void Use() => Environment.SetEnvironmentVariable(PlanShelf.Variable, _folder.Root);

    public void Dispose() => _folder.Dispose();
}
