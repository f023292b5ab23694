using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;
using FlightAllocator.Tests.Flight;

namespace FlightAllocator.Tests.Simulation;

internal sealed class PlannedFlightTests
{
    private static readonly PlanTask Given = new() { Value = 8, DecayPerSecond = 0.99, DurationSeconds = 10, FirstOwner = 1, FirstStartSeconds = 100 };

    private static Plan Plan => new(new PlanHeader(), Equator.Plan().Satellites, [Given, new PlanTask()]);

    [TestCase(100, 101, ObservationState.Failed)]
    [TestCase(0, 100, ObservationState.Done)]
    [TestCase(101, 200, ObservationState.Done)]
    public void ACloudSpoilsWhatBeginsWithinIt(double start, double end, ObservationState state) =>
        Assert.That(PlannedFlight.Of(Plan, new Scenario { Clouds = [new(0, start, end)] }).Attempts.Single().State, Is.EqualTo(state));

    [TestCase(1, 0, 100, ObservationState.Done)]
    [TestCase(1, 0, 101, ObservationState.Missed)]
    [TestCase(1, 105, 106, ObservationState.Missed)]
    [TestCase(1, 111, 200, ObservationState.Done)]
    [TestCase(0, 0, 200, ObservationState.Done)]
    public void AnObservationNeedsPowerFromItsStartToItsEnd(int satellite, double at, double until, ObservationState state) =>
        Assert.That(PlannedFlight.Of(Plan, new Scenario { Failures = [new(at, satellite, until)] }).Attempts.Single().State, Is.EqualTo(state));

    [Test]
    public void OnlyTheFirstClearImageHasValueAndLaterOnesAreRepeats()
    {
        Attempt[] attempts =
        [
            new(0, 0, 300, 310, ObservationState.Done),
            new(1, 0, 100, 110, ObservationState.Failed),
            new(2, 0, 200, 210, ObservationState.Done),
            new(1, 0, 400, 410, ObservationState.Failed),
        ];

        var record = new FlightRecord(Plan, [Given], attempts);

        Assert.That(record.Attempts.Select(attempt => attempt.IsRepeat), Is.EqualTo([false, false, true, false]));
        Assert.That(record.Value, Is.EqualTo(8 * Math.Pow(0.99, 200)).Within(1e-12));
    }
}
