using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Demo;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground;

/// <summary>The demo's alert, on a simulated cluster whose satellites are named s0, s1 and so on.</summary>
internal sealed class DemoAlertTests
{
    private static IEnumerable<TestCaseData> FullPlans =>
    [
        new TestCaseData(Clusters.Planar(3, tasks: 12, bundleLimit: 2)).SetArgDisplayNames("planar"),
        new TestCaseData(Equator.Plan(bundleLimit: 2)).SetArgDisplayNames("orbital"),
        new TestCaseData(NewsTraffic.AllocatedByGround(Equator.Plan(bundleLimit: 2))).SetArgDisplayNames("allocated by the ground"),
    ];

    private static IEnumerable<TestCaseData> PlansWithoutAnAlert =>
    [
        new TestCaseData(Equator.Plan(satellites: 1), "there is no other satellite").SetArgDisplayNames("one satellite"),
        new TestCaseData(Changed(plan => plan.Header = plan.Header with { AddedTasksPerSatellite = 0 }), "the plan has no room").SetArgDisplayNames("no room"),
        new TestCaseData(Changed(plan => plan.Satellites[1] = plan.Satellites[0] with { Address = 2 }), "no place was found").SetArgDisplayNames("one orbit"),
    ];

    [TestCaseSource(nameof(FullPlans))]
    public void AnotherSatelliteMakesRoomForIt(Plan plan)
    {
        SimulatedCluster cluster = Clusters.Agreed(plan);

        ClusterResult result = RaiseAlert(cluster);

        Assert.That(result.Alert!.Problem, Is.Null);
        RaisedAlert raised = result.Alert.Raised!;
        AlertTaking taking = result.Alert.Taking!;
        (int holder, var observation) = cluster.Allocation()[raised.Number];
        Assert.That((taking.Satellite, taking.StartSeconds), Is.EqualTo(($"s{holder}", observation.StartSeconds)));
        Assert.That(taking.Satellite, Is.Not.EqualTo(raised.Satellite));
        Assert.That(taking.GivenUp, Has.Count.EqualTo(1));
        Assert.That(AlertPrinter.Of(result)!.Sentence(), Does.Match($@"^{raised.Satellite} raised an alert at .* s {taking.Satellite} had taken it, .*, in place of {taking.GivenUp[0]}\.$"));
    }

    [TestCaseSource(nameof(PlansWithoutAnAlert))]
    public void ItSaysWhyNoneIsRaised(Plan plan, string reason)
    {
        ClusterResult result = RaiseAlert(Clusters.Agreed(plan));

        Assert.That(AlertPrinter.Of(result)!.Sentence(), Does.StartWith($"No alert was raised: {reason}"));
        JsonElement alert = JsonElement.Parse(JsonOutput.Format(AlertPrinter.Of(result)!.Json())).GetProperty("alert");
        Assert.That(alert.EnumerateObject().Where(field => field.Value.ValueKind != JsonValueKind.Null).Select(field => field.Name), Is.EqualTo(["problem"]));
    }

    [Test]
    public void ALaterPlaceIsChosenIfBlackoutsCoverTheFirst()
    {
        Plan clear = Equator.Plan(satellites: 2);
        var plan = new Plan(clear.Header, clear.Satellites, clear.Tasks, [new Blackout(0, 0, 6000), new Blackout(1, 0, 6000)]);

        Assert.That(RaiseAlert(Clusters.Agreed(plan)).Alert!.Taking?.StartSeconds, Is.GreaterThanOrEqualTo(6000));
    }

    [Test]
    public void ARefusalIsNamed()
    {
        Plan plan = Changed(plan => plan.Header = plan.Header with { AddedTasksPerSatellite = 1 });
        SimulatedCluster cluster = Clusters.Agreed(plan);
        int raiser = AlertChoice.For(plan)!.Raiser;
        cluster.Accepted(raiser, Opcode.AddTask, 0, 0);
        cluster.Replan();

        Assert.That(RaiseAlert(cluster).Alert!.Problem, Is.EqualTo($"s{raiser} refused it: no room"));
    }

    [Test]
    public void ItSaysWhenNobodyBids()
    {
        SimulatedCluster cluster = Clusters.Agreed(Equator.Plan(satellites: 2));
        cluster.Accepted(0, Opcode.Hold);
        cluster.Accepted(1, Opcode.Hold);
        cluster.Replan();

        Assert.That(AlertPrinter.Of(RaiseAlert(cluster))!.Sentence(), Does.EndWith(", but no satellite bid for it."));
    }

    [Test]
    public void ItWaitsNoLongerThanTheTimeout() =>
        Assert.That(RaiseAlert(Clusters.Agreed(Equator.Plan()), timeoutSeconds: 0).Alert!.Problem, Does.StartWith("the satellites had not settled who takes it"));

    private static Plan Changed(Action<Plan> change)
    {
        Plan plan = Equator.Plan(satellites: 2);
        change(plan);
        return plan;
    }

    private static ClusterResult RaiseAlert(SimulatedCluster cluster, int timeoutSeconds = 600)
    {
        Plan plan = cluster.Plan;
        var named = new NamedPlan("demo", plan, [.. cluster.Satellites.Select(satellite => $"s{satellite.Index}")], [.. Enumerable.Range(0, plan.Tasks.Length).Select(task => $"t{task}")], []);
        var before = new ClusterResult(named, [.. cluster.Satellites.Select(satellite => new SatelliteResult(satellite.Address, cluster.Station.ReadSchedule(satellite.Address)))]);
        var run = new AlertRun(named, before, cluster.Station, TimeSpan.FromSeconds(timeoutSeconds), new Terminal(TextWriter.Null, TextWriter.Null));
        return before with { Alert = run.Run() };
    }
}
