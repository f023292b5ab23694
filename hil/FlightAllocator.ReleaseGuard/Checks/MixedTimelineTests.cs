using System.Text.Json;
using FlightAllocator.ReleaseGuard.Json;
using FlightAllocator.ReleaseGuard.Programs;
using FlightAllocator.ReleaseGuard.Rig;

namespace FlightAllocator.ReleaseGuard.Checks;

/// <summary>Node 1 is the release's and node 2 today's. Plans must cross between them, though each has its own rule for which is newer.</summary>
[TestFixtureSource(typeof(Release), nameof(Release.All))]
internal sealed class MixedTimelineTests(Release release)
{
    private const string NextStart = "2026-06-23T00:00:00Z";

    [Test]
    public void BothPlansAreRelayed([Values(1, 2)] int first)
    {
        using var testbed = new Testbed(release, nodes: 2);
        var configuration = NodeConfiguration.BeforeTheFlight();
        testbed.Start(first, VersionAt(first), configuration);
        string? day = Uplink(testbed, first, "2026-06-21T00:00:00Z", revision: 3);
        string? next = Uplink(testbed, first, NextStart, revision: 3);

        int second = 3 - first;
        testbed.Start(second, VersionAt(second), configuration);

        testbed.StationOf(Build.Today).StatusWhen(second, "it has both plans", status => status.Text("plan") == day && status.Text("next_plan") == next);
    }

    [Test]
    public void TodaysNodeFollowsTheReleasesEarlyTakeover()
    {
        using var testbed = new Testbed(release, nodes: 2);
        Station station = Launch(testbed, new NodeConfiguration(Inputs.FlightStart.AddDays(2).AddMinutes(-25)));

        string? next = Uplink(testbed, 2, NextStart, revision: 3);

        station.AwaitAgreement("1,2", status => status.Text("plan") == next);
    }

    [Test]
    public void APlanThatTheReleaseRefusesIsNotPassedToAndFro()
    {
        using var testbed = new Testbed(release, nodes: 2);
        Station station = Launch(testbed, NodeConfiguration.BeforeTheFlight());
        string? day = station.Status(1).Text("plan");

        string? next = Uplink(testbed, 2, NextStart, revision: 0);

        // Each announcement draws an offer from the release, so the frames must grow rarer as the announcements do.
        long BytesWithin(int seconds)
        {
            long before = testbed.Crosslink.CountsOf(Testbed.PortOf(1)).BytesSent;
            Thread.Sleep(TimeSpan.FromSeconds(seconds));
            return testbed.Crosslink.CountsOf(Testbed.PortOf(1)).BytesSent - before;
        }

        BytesWithin(6);
        Assert.That(BytesWithin(4), Is.LessThan(1000), "The bytes that the release sends in 200 turns");
        JsonElement[] statuses = station.Statuses("1,2");
        Assert.That(statuses.Select(status => (status.Text("plan"), status.Text("next_plan"))), Is.EqualTo([(day, null), (day, next)]));
    }

    private static string? Uplink(Testbed testbed, int node, string start, int revision)
    {
        File.Copy(Inputs.PathOf("flights/equator.csv"), testbed.Folder.PathOf("equator.csv"), overwrite: true);
        string mission = File.ReadAllText(Inputs.Flight("pair"))
            .Replace("2026-06-21T00:00:00Z", start, StringComparison.Ordinal)
            .Replace("revision: 3", $"revision: {revision}", StringComparison.Ordinal);
        testbed.BuildPlan(testbed.Folder.Write("mission.yaml", mission), "mission.plan");
        return testbed.StationOf(Build.Today).Run($"uplink mission.plan --node {node}").Text("plan");
    }

    private Build VersionAt(int address) => address == 1 ? release : Build.Today;

    private Station Launch(Testbed testbed, NodeConfiguration configuration)
    {
        testbed.Start(1, release, configuration);
        testbed.Start(2, Build.Today, configuration);
        Uplink(testbed, 1, "2026-06-21T00:00:00Z", revision: 3);
        Station station = testbed.StationOf(Build.Today);
        station.AwaitAgreement("1,2", status => status.Text("stage") == "firm");
        return station;
    }
}
