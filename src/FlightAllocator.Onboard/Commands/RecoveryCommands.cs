using FlightAllocator.Core;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The command that undoes what a faulty neighbour can leave behind it, and a new plan would not.</summary>
internal sealed class RecoveryCommands(CounterLedger ledger, Exclusions exclusions, TrustedClock clock, ClockComparison clocks) : ICommandGroup
{
    public void Register(CommandTable table) => table.AddQueued(Opcode.ResetPeers, Needs.Nothing, ResetPeers);

    private Reply ResetPeers(Arguments arguments, ref WorkBudget budget)
    {
        ledger.PullBack();
        exclusions.ForgetWithdrawalsAfter(clock.UnixMilliseconds);
        clocks.ForgetNeighbours();
        return Outcome.Accepted;
    }
}
