using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Commands;

internal static class WatchCommand
{
    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        Option<double> duration = NumberOption.Of<double>("--duration", "Seconds to watch for; 0 looks once. By default, until Ctrl-C.", 0, 1e9);
        Option<double> interval = NumberOption.Of<double>("--interval", "Seconds between one look at the nodes and the next.", 0.1, 86_400, 5);
        (Option<string> planPath, var link) = (PlanOption.Create("for the names in it"), new LinkOptions(standIn));
        var json = new Option<bool>("--json") { Description = "Print one JSON object on each line." };
        var command = new Command("watch", "Follow nodes: each change of state, and each event once.") { duration, interval, planPath, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan? plan = planPath.Load(parsed, terminal);
            using Contact contact = link.Open(parsed, cancellation, plan);
            var vigil = new Vigil(contact, terminal, new WatchPrinter(terminal, plan, parsed.GetValue(json)));
            IStationLink clock = contact.Station.Link;
            long end = parsed.Given(duration) is { } seconds ? clock.NowMilliseconds + (long)(1000 * seconds) : long.MaxValue;
            do
            {
                cancellation.ThrowIfCancellationRequested();
                vigil.LookAtAll();
                contact.Station.WaitUntil(Math.Min(end, clock.NowMilliseconds + (long)(1000 * parsed.GetValue(interval))));
            }
            while (clock.NowMilliseconds < end);

            return vigil.HasHeard ? Task.FromResult(ExitCode.Done) : throw new CommandFailedException("no node answered");
        });
        return command;
    }

    /// <summary>Keeps a watch on each node. Silence ends nothing, since satellites rise and set.</summary>
    private sealed class Vigil(Contact contact, Terminal terminal, WatchPrinter printer)
    {
        private const int SearchEveryMilliseconds = 60_000;

        private readonly SortedDictionary<int, NodeWatch> _watches = [];
        private long? _searchedMilliseconds;

        public bool HasHeard { get; private set; }

        public void LookAtAll()
        {
            if (_watches.Count == 0 || contact.Station.Link.NowMilliseconds - _searchedMilliseconds >= SearchEveryMilliseconds)
            {
                Search();
            }

            foreach ((int node, NodeWatch watch) in _watches)
            {
                bool wasSilent = watch.IsSilent;
                try
                {
                    printer.Write(node, watch.Look());
                    HasHeard = true;
                }
                catch (NodeException silence)
                {
                    if (!wasSilent)
                    {
                        printer.WriteSilence(node, silence.Message);
                    }
                }
            }
        }

        private void Search()
        {
            try
            {
                foreach (int node in contact.Nodes())
                {
                    _watches.TryAdd(node, new NodeWatch(contact.Station, node));
                }
            }
            catch (NodeException silence)
            {
                if (_searchedMilliseconds is null)
                {
                    terminal.Warn(silence.Message);
                }
            }

            _searchedMilliseconds = contact.Station.Link.NowMilliseconds;
        }
    }
}
