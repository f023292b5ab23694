using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Send;

/// <summary>Says in words how a command ended on each node. With JSON, only what went wrong is said, on standard error.</summary>
internal sealed class DeliveryPrinter(Terminal terminal, NamedPlan? plan, bool json)
{
    public const string NoRoster = "no node in view has a plan, so none knows who belongs to the cluster; give --plan to be told of those that were not reached";

    public void Write(string command, Delivery delivery)
    {
        if (!delivery.Accepted)
        {
            terminal.Note($"error: {delivery.Problem}");
        }
        else if (!json)
        {
            terminal.WriteLine($"{plan.Label(delivery.Address)} accepted {command}{(delivery.Task is { } task ? $": it is task {task}" : "")}.");
        }
    }

    public void WriteSilence(RelayedState state)
    {
        if (state.IsForAll && state.Roster.IsEmpty)
        {
            terminal.Warn(NoRoster);
        }

        if (state.Silent.IsEmpty && !state.Answers.Any())
        {
            terminal.Note($"error: nobody has answered {state.Name}; see `flightalloc relayed {state.Id}` on a later pass");
        }
        else if (!state.Silent.IsEmpty)
        {
            string prospect = state.IsExpired ? "It has expired, though an acknowledgement may still be on its way" : "It is still being carried, though a node of an older release will never take it";
            terminal.Note($"error: no answer to {state.Name} from {state.Silent.Describe(plan)}. {prospect}; see `flightalloc relayed {state.Id}` on a later pass");
        }
    }
}
