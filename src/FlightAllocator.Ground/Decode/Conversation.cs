using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Decode;

/// <summary>Reads commands and answers. An answer does not say what it answers, so commands are remembered, and so are the pages of reports.</summary>
internal sealed class Conversation
{
    private const int MostCommands = 4096;
    private const int MostDrafts = 64;

    private readonly Dictionary<(int Station, long Counter), (Opcode Opcode, ReportKind Report)> _commands = [];
    private readonly Dictionary<(int Node, uint Checksum, int Length), byte[]> _drafts = [];

    public Fields Command(in CspHeader header, in Envelope envelope, ref PackReader reader)
    {
        var opcode = (Opcode)reader.ReadInt32();
        ReportRequest request = opcode == Opcode.ReadReport ? ReportRequest.Read(ref reader) : default;
        MakeRoom(_commands, MostCommands);
        _commands[(header.Source, envelope.Counter)] = (opcode, request.Report);
        return new Fields { ["command"] = NameOf(opcode) }.With(opcode switch
        {
            Opcode.ReadReport => new() { ["report"] = StateText.Key(request.Report), ["offset"] = request.Offset, ["pages"] = request.Pages, ["first_event"] = request.Report is ReportKind.Events or ReportKind.Logbook ? request.FirstEvent : null },
            Opcode.OfferPlan => ClusterFrames.Offer(ref reader),
            Opcode.OfferDifference => ClusterFrames.DifferenceOffer(ref reader),

            // The wrapped key is left out, since decoded captures get passed around.
            Opcode.StageKey => new() { ["role"] = reader.ReadInt32() },
            Opcode.Relay => RelayFields.Piece(ref reader),
            _ => Arguments(opcode, ref reader, envelope.Fields - 1).With(Topics.ReadSent(reader) is { } sent ? new() { ["sent"] = NodeTime.Of(sent) } : []),
        });
    }

    public Fields Answer(in CspHeader header, in Envelope envelope, ref PackReader reader)
    {
        var outcome = (Outcome)reader.ReadInt32();
        bool heard = _commands.TryGetValue((header.Destination, envelope.Counter), out (Opcode Opcode, ReportKind Report) asked);
        var fields = new Fields { ["command"] = heard ? NameOf(asked.Opcode) : null, ["outcome"] = StateText.Key(outcome) };
        return outcome == Outcome.StaleCounter ? fields.With(new() { ["used_counter"] = Envelope.ReadCounter(ref reader) })
            : outcome != Outcome.Accepted ? fields.With(new() { ["reason"] = outcome.Describe() })
            : fields.With(asked.Opcode switch
            {
                Opcode.ReadReport => Page(header.Source, asked.Report, ref reader),
                Opcode.OfferPlan or Opcode.OfferDifference => Uplink(ref reader),
                Opcode.Relay => new() { ["held_bytes"] = reader.ReadInt32() },
                Opcode.AddTask => new() { ["task"] = reader.ReadInt32() },
                _ => [],
            });
    }

    public static string NameOf(Opcode opcode) => CommandDictionary.Find(opcode)?.Name ?? $"{(int)opcode}";

    private static void MakeRoom(System.Collections.IDictionary table, int most)
    {
        if (table.Count >= most)
        {
            table.Clear();
        }
    }

    /// <summary>Ranges are not checked: a command that a node will refuse is worth seeing as it was sent.</summary>
    public static Fields Arguments(Opcode opcode, ref PackReader reader, int given)
    {
        var fields = new Fields();
        foreach (ArgumentSpec argument in CommandDictionary.Find(opcode)?.Arguments.Take(given) ?? [])
        {
            if (reader.NextType == MessagePack.MessagePackType.Nil)
            {
                reader.Skip();
                continue;
            }

            double value = reader.ReadNumber();
            fields[argument.Name] = argument.Kind == ArgumentKind.Time ? NodeTime.Of(value * 1000)
                : argument.High == uint.MaxValue && argument.Allows(value) ? Fields.Hex((uint)value)
                : argument.Kind == ArgumentKind.Number ? ClusterFrames.Short(value)
                : (object)value;
        }

        return fields;
    }

    private static Fields Uplink(ref PackReader reader)
    {
        var report = UplinkReport.Read(ref reader, out ReadOnlySpan<byte> missing);
        return new()
        {
            ["uplink"] = StateText.Key(report.State),
            ["reason"] = report.State == UplinkState.Refused ? PlanFaultText.Describe(report.Verdict) : null,
            ["missing_blocks"] = ClusterFrames.CountBlocks(missing, ref reader),
        };
    }

    private static object? Contents(int node, ReportKind kind, byte[] bytes)
    {
        var reader = new PackReader(bytes);
        return kind switch
        {
            ReportKind.Status when StatusReport.Read(bytes) is { } status => StatusPrinter.ToJson(node, status),
            ReportKind.Schedule when ScheduleReport.Read(bytes) is { } schedule => schedule.Observations.Select(each =>
                Row(schedule.Heading.PlanId, schedule.Heading.StartUnixMilliseconds, each, schedule.States[each.Task])),
            ReportKind.Agenda when AgendaReport.Read(bytes) is { } agenda => agenda.Bookings.Select(each => Row(each.PlanId, agenda.StartUnixMilliseconds, each.Observation, each.State)),
            ReportKind.Events when reader.ReadList(NodeEvent.Read) is var events && !reader.Failed => events.Select(each => StatusPrinter.ToJson(each)),
            ReportKind.Logbook when LogbookReport.Read(bytes) is { } batch => batch.Entries.Select((entry, index) => Row(batch.From + index, entry)),
            ReportKind.Cluster when ClusterReport.Read(bytes) is { } cluster => new { Plan = Fields.Hex(cluster.Heading.PlanId), cluster.Members, cluster.Added, cluster.Holdings },
            ReportKind.Relays when RelayReport.Read(bytes) is { } relays => relays.Entries.Select(RelayFields.Entry),
            _ => null,
        };
    }

    private static object Row(long number, LogbookEntry entry) => new
    {
        Entry = number,
        Kind = StateText.Key(entry.Kind),
        Outcome = entry.Outcome is { } outcome ? Row(outcome) : null,
        Event = entry.Event is { } raised ? StatusPrinter.ToJson(raised) : null,
    };

    private static object Row(ObservationOutcome outcome) => new
    {
        Plan = Fields.Hex(outcome.PlanId),
        outcome.Task,
        Start = NodeTime.Of(outcome.StartUnixMilliseconds),
        End = NodeTime.Of(outcome.EndUnixMilliseconds),
        State = StateText.Key(outcome.State),
        Cause = StateText.Key(outcome.Cause),
    };

    private static object Row(uint planId, long startUnixMilliseconds, Core.Routes.Observation observation, ObservationState state) => new
    {
        Plan = Fields.Hex(planId),
        observation.Task,
        Start = NodeTime.Of(startUnixMilliseconds + (1000 * observation.StartSeconds)),
        End = NodeTime.Of(startUnixMilliseconds + (1000 * observation.EndSeconds)),
        State = StateText.Key(state),
    };

    /// <summary>The page that makes a report whole, as its checksum tells, also shows the report.</summary>
    private Fields Page(int node, ReportKind kind, ref PackReader reader)
    {
        var page = ReportPage.Read(ref reader, out ReadOnlySpan<byte> bytes);
        if (reader.Failed)
        {
            return [];
        }

        MakeRoom(_drafts, MostDrafts);
        (int, uint, int) key = (node, page.Checksum, page.Length);
        byte[] draft = _drafts[key] = _drafts.GetValueOrDefault(key) ?? new byte[page.Length];
        bytes.CopyTo(draft.AsSpan(page.Offset));
        bool whole = Crc32C.Compute(draft) == page.Checksum && _drafts.Remove(key);
        return new() { ["report"] = StateText.Key(kind), ["offset"] = page.Offset, ["report_bytes"] = page.Length, ["contents"] = whole ? Contents(node, kind, draft) : null };
    }
}
