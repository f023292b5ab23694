using System.Text.Json;
using FlightAllocator.ReleaseGuard.Json;
using FlightAllocator.ReleaseGuard.Programs;
using FlightAllocator.ReleaseGuard.Rig;

namespace FlightAllocator.ReleaseGuard.Checks;

/// <summary>A release that reads only version 1 of the plan must not fly version 2 without its new fields.</summary>
internal sealed class NewerPlanTests
{
    [TestCaseSource(nameof(ReleasesBeforeVersion2))]
    public void TheReleasedNodeRefusesItWithItsReasonAndGoesOn(Release release)
    {
        using var testbed = new Testbed(release);
        testbed.BuildPlan(Inputs.Flight("solo"), "day.plan");
        testbed.BuildPlan(Inputs.Flight("solo-next"), "next.plan");
        BuildRevision(testbed, "newer.plan", "crosslink: { range_km: 2000 }\n");
        testbed.Start(1, release, NodeConfiguration.BeforeTheFlight());
        Station station = testbed.StationOf(Build.Today);
        string? running = station.Run("uplink day.plan --node 1").Text("plan");
        station.AwaitAgreement("1", status => status.Text("stage") == "firm");
        Observation[] schedule = station.Schedule("day.plan", "1");

        JsonElement refusal = station.Run("uplink newer.plan --node 1", exitCode: 1).Items("nodes").Single();

        Assert.That(refusal.Text("problem"), Does.Contain("its format is newer than version 1"));
        Assert.That(station.Status(1).Text("plan"), Is.EqualTo(running));
        Assert.That(station.Schedule("day.plan", "1"), Is.Not.Empty.And.EqualTo(schedule));
        string? next = station.Run("uplink next.plan --node 1").Text("plan");
        Assert.That(station.Status(1).Text("next_plan"), Is.EqualTo(next));
    }

    [TestCaseSource(nameof(ReleasesBeforeVersion2))]
    public void TheReleasedNodeGetsARevisionWholeAndTodaysAsADifference(Release release)
    {
        using var testbed = new Testbed(release);
        testbed.BuildPlan(Inputs.Flight("solo"), "day.plan");
        BuildRevision(testbed, "revised.plan", "");
        Station station = testbed.StationOf(Build.Today);
        foreach (Build build in (Build[])[release, Build.Today])
        {
            testbed.Start(1, build, NodeConfiguration.BeforeTheFlight());
            station.Run("uplink day.plan --node 1");

            JsonElement revised = station.Run("uplink revised.plan --node 1");

            bool wentWhole = revised.Field("sent_bytes").GetInt32() >= revised.Field("plan_bytes").GetInt32();
            bool isOld = revised.Items("nodes").Single().Field("change").Field("old_release").GetBoolean();
            Assert.That((wentWhole, isOld, station.Status(1).Text("plan")), Is.EqualTo((build == release, build == release, revised.Text("plan"))));
            testbed.EraseState(1);
        }
    }

    private static IEnumerable<Release> ReleasesBeforeVersion2() => Release.All().Where(release => !Directory.Exists(release.Shipped("tests/fixtures/v2")));

    /// <summary>The solo mission at a higher revision.</summary>
    private static void BuildRevision(Testbed testbed, string name, string moreKeys)
    {
        File.Copy(Inputs.PathOf("flights/equator.csv"), testbed.Folder.PathOf("equator.csv"));
        string revised = File.ReadAllText(Inputs.Flight("solo")).Replace("revision: 3", "revision: 4", StringComparison.Ordinal);
        string mission = testbed.Folder.Write("newer.yaml", revised + moreKeys);
        RunningProgram.Run([.. Build.Today.Tool, "plan", "build", mission, "-o", testbed.Folder.PathOf(name)]);
    }
}
