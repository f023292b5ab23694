using System.Text.Json;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Ground;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Cluster;

internal sealed class OperatorTests
{
    [Test]
    public async Task APassFromNewKeysToAScheduleAndOnToOtherKeys()
    {
        using var folder = new ScratchFolder();
        Environment.SetEnvironmentVariable(PlanShelf.Variable, folder.Root);
        (string keys, string newKeys, string plan) = (folder.PathOf("flight.key"), folder.PathOf("next.key"), TestFiles.InRepository("tests/cases/tie.yaml"));
        await Run(0, "keygen", "-o", keys);
        await Run(0, "keygen", "-o", newKeys);
        using BenchCluster cluster = await BenchCluster.StartAsync(Services.Cluster(1, 2, 3) with { Keys = KeyOptions.Load(keys) });
        string[] link = ["--link", cluster.GroundLink, "--baud", "115200", "--timeout", "120"];
        string[] all = [.. link, "--keys", keys, "--node", "1,2,3"];

        await Run(0, ["uplink", plan, .. all]);
        string added = await Run(0, ["send", "add-task", "--plan", plan, "--node", "b", "--lat-deg", "100", "--lon-deg", "101", "--half-life-h", "1", "--keys", keys, .. link]);
        Assert.That(added, Does.StartWith("Node 2 (b) accepted add-task: it is task 17."));
        await Run(1, ["send", "cancel-task", "--task", "5", .. all]);
        using var patience = new CancellationTokenSource(BenchCluster.Patience);
        while (!(await Nodes(all)).All(node => node.GetProperty("state").GetString() == "agreed" && node.GetProperty("assigned_tasks").GetInt32() == 2))
        {
            patience.Token.ThrowIfCancellationRequested();
            cluster.ThrowIfAnyDied();
        }

        Assert.That(await Run(0, ["watch", "--duration", "0", .. all]), Does.Contain("Node 3  Task 17 was added through node 2").And.Contain("cancel-task was rejected").And.Contain("state: agreed"));
        JsonElement observations = JsonElement.Parse(await Run(0, ["schedule", plan, "--json", .. all])).GetProperty("observations");
        Assert.That(observations.EnumerateArray().Select(each => $"{each.GetProperty("satellite")}: {each.GetProperty("task")}"), Is.EqualTo(["a: t0", "b: task 17"]));

        string? oldFingerprint = (await Nodes(all))[0].GetProperty("cluster_key").GetString();
        await Run(0, ["rotate-keys", "--new-keys", newKeys, .. all]);
        cluster.Nodes[0].Kill();
        await cluster.Nodes[0].StartAsync();
        JsonElement[] nodes = await Nodes([.. link, "--keys", newKeys, "--node", "1,2,3"]);
        Assert.That(nodes.Select(node => node.GetProperty("cluster_key").GetString()).Distinct().Single(), Is.Not.EqualTo(oldFingerprint));
        Assert.That(nodes.Select(node => node.GetProperty("alerts").GetArrayLength()), Is.All.Zero);
        Assert.That(nodes.Skip(1).Select(node => node.GetProperty("worst_cycle_ms").GetDouble()), Is.All.Positive);
    }

    private static async Task<JsonElement[]> Nodes(string[] options) => [.. JsonElement.Parse(await Run(0, ["status", "--json", .. options])).GetProperty("nodes").EnumerateArray()];

    private static async Task<string> Run(int exitCode, params string[] args)
    {
        using StringWriter output = new(), error = new();
        Assert.That(await GroundTool.RunAsync(args, new Terminal(output, error)), Is.EqualTo(exitCode), $"{args[0]}: {error}");
        return output.ToString();
    }
}
