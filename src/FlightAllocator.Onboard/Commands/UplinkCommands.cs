using FlightAllocator.Core;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Reports;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The command that starts a plan's uplink and tells how it stands, and the one that withdraws a plan.</summary>
internal sealed class UplinkCommands(
    Responder responder,
    Outbox outbox,
    PlanStore plans,
    PlanIntake intake,
    PlanAssembly assembly,
    Exclusions exclusions,
    PlanAnnouncer announcer,
    TrustedClock clock,
    Housekeeping housekeeping) : ICommandGroup
{
    private readonly byte[] _missingBlocks = new byte[PacketCodec.MaxPayloadBytes];

    public void Register(CommandTable table)
    {
        table.AddImmediate(Opcode.OfferPlan, OfferPlan);
        table.AddImmediate(Opcode.OfferDifference, OfferPlan);
        table.AddQueued(Opcode.WithdrawPlan, Needs.Nothing, WithdrawPlan);
    }

    private void OfferPlan(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        var offer = PlanOffer.Read(ref reader, isDifference: command.Opcode == Opcode.OfferDifference, out ReadOnlySpan<byte> signature);
        if (reader.Failed)
        {
            responder.Answer(command, Outcome.BadArguments);
            return;
        }

        clock.CompareWithGround(offer.SignedUnixMilliseconds, nowMilliseconds);
        if (intake.OfferFromGround(offer, signature, nowMilliseconds) is { } report)
        {
            Answer(command, offer.PlanId, report);
        }
    }

    private void Answer(in ReceivedCommand command, uint planId, in UplinkReport report)
    {
        housekeeping.CountCommand(accepted: report.State != UplinkState.Refused);
        PackWriter writer = outbox.BeginAnswer(command.Path, command.Counter, Outcome.Accepted, UplinkReport.Fields + 1);
        report.Write(ref writer);
        var missing = new VarintWriter(_missingBlocks.AsSpan(0, writer.RoomForBytes - PackWriter.SizeOf(planId)));
        if (report.State == UplinkState.Receiving)
        {
            assembly.WriteMissing(ref missing);
        }

        writer.WriteBytes(missing.Written);
        writer.Write(planId);
        outbox.SendBack(command.Path, writer.Written);
    }

    private Reply WithdrawPlan(Arguments arguments, ref WorkBudget budget)
    {
        uint named = (uint)arguments["plan"];
        long signedBefore = (long)Math.Round(1000 * arguments["sent_before"]);
        if (plans.EntryOf(named == 0 ? plans.NextId : named) is not { } plan)
        {
            // The command may be a repeat, or a neighbour that had it first may have passed it on.
            bool isDone = named == 0 ? exclusions.HasWithdrawalSince(signedBefore) : exclusions.FindWithdrawal(named) is not null;
            return isDone ? Outcome.Accepted : Outcome.NotWaiting;
        }

        // Under a wrong clock, the plan that waits here may be the one that the others fly.
        bool isActive = plan.PlanId == plans.ActiveId;
        if (!clock.IsTrusted && (named == 0 || isActive))
        {
            return Outcome.NoTime;
        }

        if (isActive && (!plan.IsTimed || plans.Timeline.HasBegun(plan)))
        {
            return Outcome.NotWaiting;
        }

        announcer.Withdraw(new PlanWithdrawal(plan.PlanId, signedBefore == 0 ? plan.Signed + 1 : signedBefore));
        return plans.Holds(plan.PlanId) ? Outcome.NotWaiting : Outcome.Accepted;
    }
}
