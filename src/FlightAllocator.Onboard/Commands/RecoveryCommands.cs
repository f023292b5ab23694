using FlightAllocator.Core;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The command that undoes what a faulty neighbour can leave behind it, and a new plan would not.</summary>
internal sealed class RecoveryCommands(CounterLedger ledger, Exclusions exclusions, TrustedClock clock, ClockComparison clocks) : ICommandGroup
{
    private const int FarAheadMilliseconds = 3_600_000;

    public void Register(CommandTable table) => table.AddQueued(Opcode.ResetPeers, Needs.Nothing, ResetPeers);

    private Reply ResetPeers(Arguments arguments, ref WorkBudget budget)
    {
        ledger.PullBack();
        clocks.ForgetNeighbours();

        // To a clock that has booted in 1970, every withdrawal is dated ahead.
        if (clock.IsSound)
        {
            exclusions.ForgetWithdrawalsAfter(clock.UnixMilliseconds + FarAheadMilliseconds);
        }

        return Outcome.Accepted;
    }
}
