using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Simulate;
using FlightAllocator.Simulation.Flights;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Simulate.PairFlight;

namespace FlightAllocator.Tests.Ground.Simulate;

internal sealed class ScenarioFileTests
{
    private const string Raised = "at: 1min, satellite: a, lat_deg: 0, lon_deg: 0";

    private static readonly string ExampleMission = TestFiles.InRepository("examples/flight/mission.yaml");
    private static readonly string ExampleScenario = TestFiles.InRepository("examples/flight/scenario.yaml");

    [TestCase("alert: []", "alert: unknown key; did you mean 'alerts'?")]
    [TestCase("lead_s: soon", "lead_s: 'soon' is not a number")]
    [TestCase("radio: orbit", "radio: expected keys with values")]
    [TestCase("radio: { range: 2000 }", "radio.range: unknown key")]
    [TestCase("radio: { loss: 10 }", "radio.loss: '10' is out of range; it must be from 0 to 1")]
    [TestCase("radio: { mtu: 100.5 }", "radio.mtu: '100.5' is not a whole number")]
    [TestCase("radio: { topology: orbits }", "radio.topology: 'orbits' is no file, and none of full, line, ring, tree, orbit; did you mean 'orbit'?")]
    [TestCase("alerts: [{ at: 1min, satellite: c, lat_deg: 0, lon_deg: 0 }]", "alerts.satellite: the plan has no satellite 'c'")]
    [TestCase("alerts: [{ at: 60, satellite: a, lat_deg: 0, lon_deg: 0 }]", "alerts.at: '60' has no unit")]
    [TestCase("alerts: [{ satellite: a, lat_deg: 0, lon_deg: 0 }]", "alerts.at: a value is required")]
    [TestCase("alerts: [{ at: 1min, satellite: a, lat_deg: 0 }]", "alerts.lon_deg: a value is required")]
    [TestCase($"alerts: [{{ {Raised}, name: Quito }}]", "alerts.name: 'Quito' is the name of a task or of another alert")]
    [TestCase($"alerts: [{{ {Raised}, release: 2min }}]", "alerts.release: an alert is released when it is raised")]
    [TestCase($"alerts: [{{ {Raised}, deadline: 30s }}]", "alerts.deadline: '30s' is before the alert is raised")]
    [TestCase($"alerts: [{{ {Raised}, duration_s: 2h }}]", "alerts.duration_s: a task that is added in flight must have its duration_s from 0 to 6000")]
    [TestCase($"alerts: [{{ {Raised}, sensor: lidar }}]", "alerts.sensor: the plan has no sensor 'lidar'")]
    [TestCase("clouds: [{ task: Quitto, start: 0s, end: 1h }]", "clouds.task: there is no task or alert 'Quitto'; did you mean 'Quito'?")]
    [TestCase("clouds: [{ task: Quito, start: 1h, end: 5min }]", "clouds.end: '5min' is before 'start'")]
    [TestCase("commands: [{ at: 0s, satellite: a, send: hodl }]", "commands.send: 'hodl' is not a command")]
    [TestCase("commands: [{ at: 0s, satellite: a, send: set-cloud, task: Quito }]", "commands.cover: a value is required")]
    [TestCase("commands: [{ at: 0s, satellite: a, send: set-cloud, task: Quito, cover: 2 }]", "commands.cover: '2' is out of range")]
    [TestCase("commands: [{ at: 0s, satellite: a, send: hold, task: Quito }]", "commands.task: unknown key")]
    [TestCase("commands: [{ at: 0s, satellite: a, send: add-blackout, start: 1960-01-01T00:00:00Z, end: 1h }]", "commands.start: '1960-01-01T00:00:00Z' is outside the years")]
    [TestCase("failures: [{ at: 10min, satellite: a, until: 5min }]", "failures.until: '5min' is before 'at'")]
    public async Task AProblemIsNamedWithItsFileAndLine(string text, string problem)
    {
        ToolRun run = await Fly($"# A day\n{text}", "--loss", "0");

        Assert.That((run.ExitCode, run.Out), Is.EqualTo((2, "")));
        Assert.That(run.Error.TrimEnd().Split('\n'), Has.One.Items.And.All.Contains($"day.yaml, line 2, {problem}"));
    }

    [TestCase("", "the file is empty")]
    [TestCase("- 1", "this is not a scenario")]
    [TestCase("satellites: [a]\ntargets: [b]", "this is a mission, not a scenario")]
    public async Task AnotherKindOfFileIsRefused(string text, string problem)
    {
        ToolRun run = await Fly(text);

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain($"day.yaml: {problem}"));
    }

    [Test]
    public async Task APlanarPlanCannotBeFlown()
    {
        ToolRun run = await ToolRun.Of("simulate", TestFiles.InRepository("tests/cases/tie.yaml"), "--fly");

        Assert.That((run.ExitCode, run.Error), Is.EqualTo((2, "error: only an orbital plan can be flown, and this one is planar\n")));
    }

    [Test]
    public void TheExampleIsReadAsItIsWritten()
    {
        NamedPlan named = MissionLoader.Load(ExampleMission).Named;

        var file = new ScenarioFile(ExampleScenario, named);

        Assert.That((file.Reader.Problems.ErrorCount, file.Reader.Problems.Warnings.Count), Is.EqualTo((0, 0)));
        Alert last = file.Scenario.Alerts[^1];
        Assert.That((last.AtSeconds, last.Task.ReleaseSeconds, last.Task.DeadlineSeconds), Is.EqualTo((193 * 60.0, 193 * 60.0, 5 * 3600.0)));
        Assert.That(file.TaskNames[file.Scenario.Clouds[^1].Task], Is.EqualTo("Yakutia fire"));
        Assert.That(file.Scenario.Failures, Is.EqualTo([new PowerFailure(7200, named.FindSatellite("lynx-2-3")!.Value, 10_800)]));
    }

    [Test]
    public void ADamagedScenarioIsReadOrRefusedButNeverCrashes()
    {
        const string Marks = "{}[]:,-#&*!\"' \n09e.";
        using var folder = new ScratchFolder();
        NamedPlan named = MissionLoader.Load(ExampleMission).Named;
        string sound = File.ReadAllText(ExampleScenario);
        var random = new SeededRandom(1);
        int refused = 0;
        for (int attempt = 0; attempt < 300; attempt++)
        {
            int at = random.Below(sound.Length);
            string damaged = sound.Remove(at, Math.Min(random.Below(4), sound.Length - at)).Insert(at, $"{Marks[random.Below(Marks.Length)]}");
            try
            {
                var file = new ScenarioFile(folder.Write("day.yaml", damaged), named);
                file.Reader.Problems.ThrowIfAny();
                Assert.That(file.Scenario.Alerts.Select(alert => PlanValidator.IsValid(alert.Task)), Is.All.True, damaged);
            }
            catch (BadInputException bad)
            {
                Assert.That(bad.Problems[0], Does.Contain("day.yaml"));
                refused++;
            }
        }

        Assert.That(refused, Is.InRange(100, 299));
    }
}
