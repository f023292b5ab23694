namespace FlightAllocator.Tests.Core;

internal sealed class VectorTests
{
    [TestCaseSource(typeof(VectorChecks), nameof(VectorChecks.Names))]
    public void VectorCodeGivesWhatPlainCodeGives(string check) => Assert.That(VectorChecks.FailingSeeds(check), Is.Empty);
}
