using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Commands;

internal static class RotateKeysCommand
{
    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        var newPath = new Option<string>("--new-keys") { Description = "The key file to change to. Progress is kept beside it, in FILE.rotation.", HelpName = "FILE", Required = true };
        var step = new Option<string>("--step") { Description = "Go no further than this step.", DefaultValueFactory = _ => "retire" };
        step.AcceptOnlyFromAmong("stage", "use", "retire");
        var leaveOut = new Option<string[]>("--leave-out") { Description = "A member to go on without. It will be cut off from the cluster.", HelpName = "NODE" };
        (Option<string> planPath, Option<bool> json, var link) = (PlanOption.Create("for its members' addresses and names"), JsonOutput.CreateOption(), new LinkOptions(standIn));
        var command = new Command("rotate-keys", "Change the whole cluster's keys without a break: stage, use, retire. Run it again to go on.") { newPath, step, leaveOut, planPath, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            (KeyRing newKeys, NamedPlan? plan) = (KeyOptions.Load(parsed.GetRequiredValue(newPath)), planPath.Load(parsed, terminal));
            RotationStep last = Enum.Parse<RotationStep>(parsed.GetRequiredValue(step), ignoreCase: true);
            using Contact contact = link.Open(parsed, cancellation, plan, newKeys);
            var file = new RotationFile(parsed.GetRequiredValue(newPath), OldKeys(contact, newKeys), newKeys, terminal);
            SortedDictionary<int, RotationMark> marks = file.Read();
            var rotation = new KeyRotation(contact.Station, newKeys, marks)
            {
                Members = plan?.Plan.Satellites.ToArray().Select(satellite => satellite.Address).ToArray() ?? [],
                LeftOut = LinkOptions.AddressesOf(leaveOut.Name, parsed.GetValue(leaveOut) ?? [], plan),
            };
            Survey(rotation, contact);
            try
            {
                rotation.Run(last);
            }
            finally
            {
                file.Write(marks);
            }

            Print(terminal, rotation, marks, parsed.GetValue(json));
            return Task.FromResult(Conclude(terminal, rotation, marks, last));
        });
        return command;
    }

    private static KeyRing OldKeys(Contact contact, KeyRing newKeys) =>
        contact.Keys is not { } old ? throw new BadInputException("a node that runs unauthenticated can be given keys only in its configuration")
        : KeyFile.Format(old) == KeyFile.Format(newKeys) ? throw new BadInputException("--new-keys holds the same keys as --keys; give the old file as --keys until the rotation is over")
        : old;

    private static void Survey(KeyRotation rotation, Contact contact)
    {
        int[] nodes = [.. contact.Nodes().Except(rotation.LeftOut)];
        rotation.Survey(nodes);
        if (rotation.Problems.Count == nodes.Length)
        {
            throw new CommandFailedException(rotation.Problems.Values.FirstOrDefault() ?? "every node in contact is left out");
        }

        if (!rotation.KnowsClusterSize && rotation.Members.Count == 0 && contact.Named.Count == 0)
        {
            throw new CommandFailedException("no node in contact has a plan, so none knows who belongs to the cluster; give --plan, or name every member with --node");
        }
    }

    private static void Print(Terminal terminal, KeyRotation rotation, SortedDictionary<int, RotationMark> marks, bool json)
    {
        var nodes = marks.Select(mark => new { Address = mark.Key, mark.Value.Finished, LeftOut = rotation.LeftOut.Contains(mark.Key), Problem = rotation.Problems.GetValueOrDefault(mark.Key) }).ToList();
        if (json)
        {
            terminal.WriteJson(new { rotation.Finished, rotation.UnknownMembers, Nodes = nodes });
            return;
        }

        var table = new TextTable(">node", "last step finished");
        nodes.ForEach(node => table.Add($"{node.Address}", StateText.Of(node.Finished) + (node.LeftOut ? " (left out)" : "")));
        table.WriteTo(terminal);
    }

    private static int Conclude(Terminal terminal, KeyRotation rotation, SortedDictionary<int, RotationMark> marks, RotationStep last)
    {
        foreach (string problem in rotation.Problems.Values)
        {
            terminal.Note($"error: {problem}");
        }

        if (rotation.Finished >= last)
        {
            terminal.Note(rotation.Finished == RotationStep.Retire
                ? "The old keys are retired. From now on give the new file as --keys."
                : $"Every member has finished '{StateText.Of(rotation.Finished)}', and accepts both the old keys and the new.");
            return ExitCode.Done;
        }

        IEnumerable<string> behind = marks.Where(mark => mark.Value.Finished <= rotation.Finished && !rotation.LeftOut.Contains(mark.Key)).Select(mark => $"node {mark.Key}");
        string[] unknown = rotation.UnknownMembers > 0 ? [$"{PlainText.Count(rotation.UnknownMembers, "member")} of unknown address (--plan gives it)"] : [];
        terminal.Note($"error: stopped safely: '{StateText.Of(rotation.Finished + 1)}' is still to be finished by {string.Join(", ", behind.Concat(unknown))}; run this again when in contact");
        return ExitCode.Failed;
    }
}
