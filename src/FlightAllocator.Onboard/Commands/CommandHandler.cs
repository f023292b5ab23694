using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Commands;

/// <summary>Runs authentic, fresh commands. Each gets an answer, and each is safe to send again.</summary>
internal sealed class CommandHandler(Outbox outbox, PlanStore plans, Reporter reporter)
{
    private readonly byte[] _missingBlocks = new byte[PacketCodec.MaxPayloadBytes];

    public void Run(in ReturnPath path, long counter, ref PackReader reader, long uptimeMilliseconds)
    {
        var opcode = (Opcode)reader.ReadInt32();
        Outcome? unanswered = reader.Failed ? Outcome.BadArguments : opcode switch
        {
            Opcode.NoOp => Outcome.Accepted,
            Opcode.ReadReport => ReadReport(path, counter, ref reader, uptimeMilliseconds),
            Opcode.OfferPlan => OfferPlan(path, counter, ref reader),
            _ => Outcome.UnknownCommand,
        };
        if (unanswered is { } outcome)
        {
            outbox.Reply(path, outbox.BeginAnswer(path, counter, outcome).Written);
        }
    }

    private Outcome? ReadReport(in ReturnPath path, long counter, ref PackReader reader, long uptimeMilliseconds)
    {
        var request = ReportRequest.Read(ref reader);
        if (reader.Failed || !reporter.Has(request.Report))
        {
            return Outcome.BadArguments;
        }

        // An offset past the end belongs to an older report; the new checksum tells the reader to start again.
        int offset = request.Offset < reporter.Latest(request.Report).Length ? request.Offset : 0;
        if (offset == 0)
        {
            reporter.Refresh(request.Report, uptimeMilliseconds);
        }

        ReadOnlySpan<byte> report = reporter.Latest(request.Report);
        uint checksum = Crc32C.Compute(report);
        for (int page = 0; page < request.Pages && offset < report.Length; page++)
        {
            PackWriter writer = outbox.BeginAnswer(path, counter, Outcome.Accepted, ReportPage.Fields);
            offset = new ReportPage(checksum, report.Length, offset).Write(ref writer, report);
            outbox.Reply(path, writer.Written);
        }

        return null;
    }

    private Outcome? OfferPlan(in ReturnPath path, long counter, ref PackReader reader)
    {
        var offer = PlanOffer.Read(ref reader, out ReadOnlySpan<byte> signature);
        if (reader.Failed)
        {
            return Outcome.BadArguments;
        }

        UplinkReport report = plans.Offer(offer, signature);
        PackWriter writer = outbox.BeginAnswer(path, counter, Outcome.Accepted, UplinkReport.Fields);
        report.Write(ref writer);
        var missing = new VarintWriter(_missingBlocks.AsSpan(0, report.State == UplinkState.Receiving ? writer.RoomForBytes : 0));
        plans.Assembly.WriteMissing(ref missing);
        writer.WriteBytes(missing.Written);
        outbox.Reply(path, writer.Written);
        return null;
    }
}
