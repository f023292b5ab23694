using System.Text.Json;
using FlightAllocator.ReleaseGuard.Json;
using FlightAllocator.ReleaseGuard.Programs;
using FlightAllocator.ReleaseGuard.Rig;

namespace FlightAllocator.ReleaseGuard.Checks;

/// <summary>A release without a logbook says so, and its node can be upgraded and taken back.</summary>
internal sealed class LogbookTests
{
    [TestCaseSource(nameof(ReleasesWithoutALogbook))]
    public void TheLogbookBeginsAtTheUpgradeAndDoesNotStandInTheWayBack(Release release)
    {
        const string Log = "log --node 1 --archive flown.db";
        using var testbed = new Testbed(release);
        var configuration = NodeConfiguration.BeforeTheFlight();
        testbed.BuildPlan(Inputs.Flight("solo"), "day.plan");
        testbed.Start(1, release, configuration);
        Station station = testbed.StationOf(Build.Today);
        string? plan = station.Run("uplink day.plan --node 1").Text("plan");

        JsonElement before = station.Run(Log, exitCode: 1);
        testbed.Start(1, Build.Today, configuration);
        JsonElement after = station.Run(Log);
        testbed.Start(1, release, configuration);

        Assert.That(before.Items("nodes").Single().Text("problem"), Does.Contain("runs an older release, which has no logbook"));
        Assert.That(after.Items("events").Select(raised => raised.Text("code")), Is.EquivalentTo(["started", "plan_activated"]));
        Assert.That(after.Items("gaps"), Is.Empty);
        Assert.That(station.Status(1).Text("plan"), Is.EqualTo(plan));
        Assert.That(station.Events(1).Select(raised => raised.Text("severity")), Is.All.EqualTo("information"));
    }

    private static IEnumerable<Release> ReleasesWithoutALogbook() => Release.All().Where(release => !Directory.Exists(release.Shipped("tests/fixtures/v1/logbook")));
}
