using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Reads <c>links:</c>, each either <c>between: [a, b, …]</c>, who all hear each other, or one way, <c>from: a</c> and <c>to: [b, …]</c>.</summary>
internal static class TopologyFile
{
    public static Topology Read(string path, NamedPlan named)
    {
        var problems = new Problems();
        Section? root = problems.Attempt(() => Section.Root(SourceText.Decode(path, InputFile.ReadBytes(path), problems), problems, "a topology", "'links'"));
        root?.AllowOnly(["links"]);
        root?.Require("links");
        var directed = new List<(int From, int To)>();
        foreach (Section link in root?.Children("links") ?? [])
        {
            bool mutual = link.Has("between");
            link.AllowOnly(mutual ? ["between"] : ["from", "to", "between"]);
            int[] senders = Members(link, mutual ? "between" : "from", named, problems);
            int[] receivers = mutual ? senders : Members(link, "to", named, problems);
            directed.AddRange(senders.SelectMany(_ => receivers, (sender, receiver) => (sender, receiver)));
            if (mutual && link.Cells("between").Count < 2)
            {
                link.Error("between", "expected a list of two satellites or more, such as [a, b]");
            }
        }

        problems.ThrowIfAny();
        return Topology.OfLinks(named.SatelliteNames.Count, [], directed);
    }

    private static int[] Members(Section link, string key, NamedPlan named, Problems problems)
    {
        link.Require(key);
        var members = new List<int>();
        foreach (Cell cell in link.Cells(key))
        {
            if (named.FindSatellite(cell.Text.Trim()) is int index)
            {
                members.Add(index);
            }
            else
            {
                problems.Error(cell, $"the plan has no satellite '{cell.Text}'{Spelling.Suggest(cell.Text, named.SatelliteNames)}");
            }
        }

        return [.. members];
    }
}
