using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Uplink;

namespace FlightAllocator.Ground.Commands;

internal static class UplinkCommand
{
    /// <param name="shelfFolder">Takes the place of the user's own.</param>
    public static Command Create(Terminal terminal, IStationLink? standIn = null, string? shelfFolder = null)
    {
        (Option<bool> json, var link) = (JsonOutput.CreateOption(), new LinkOptions(standIn));
        var argument = new Argument<string?>("PLAN") { Description = PlanLoader.CreateArgument().Description, Arity = ArgumentArity.ZeroOrOne };
        Option<string> option = PlanOption.InPlaceOfArgument();
        var bases = new Option<string[]>("--base") { Description = "A plan that the nodes hold, if it was not uplinked from this account. Repeat it for several.", HelpName = "PLAN" };
        var dryRun = new Option<bool>("--dry-run") { Description = "Say what the nodes would keep and lose, and send no plan." };
        var command = new Command("uplink", "Sign a plan and send it to nodes, as a difference where they hold a similar one. Run it again to resume.") { argument, option, bases, dryRun, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            string path = option.PathOr(argument, parsed) ?? throw new BadInputException("give the PLAN to uplink");
            NamedPlan plan = PlanLoader.LoadFixed(path, terminal);
            PlanShelf shelf = shelfFolder is null ? PlanShelf.Open() : new PlanShelf(shelfFolder);
            shelf.LookBeside(path);
            foreach (string given in parsed.GetValue(bases) ?? [])
            {
                shelf.Add(PlanLoader.LoadFixed(given, terminal), given);
            }

            using Contact contact = link.Open(parsed, cancellation, plan);
            var run = new UplinkRun(terminal, contact.Station, plan, shelf, parsed.GetValue(json));
            return Task.FromResult(run.Run(contact.Nodes(), parsed.GetValue(dryRun)) ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }
}
