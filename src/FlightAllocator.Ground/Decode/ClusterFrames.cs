using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Decode;

/// <summary>Reads the frames that stand alone. Members are positions in the plan, counted from 0, and not addresses.</summary>
internal static class ClusterFrames
{
    public static readonly int MostMembers = Limits.Largest.Satellites;
    public static readonly int MostTasks = Limits.Largest.Tasks + Limits.Largest.AddedTasks;

    public static Fields Consensus(ref PackReader reader, int fields)
    {
        var frame = ConsensusFrame.Read(ref reader, fields);
        reader.Require(frame.IsInRange(MostMembers, MostTasks, out _));
        if (reader.Failed)
        {
            return [];
        }

        var rows = new List<Row>();
        for (var rowReader = new RowReader(frame.Rows, MostMembers, MostTasks); rowReader.TryRead(out Row row);)
        {
            rows.Add(row);
        }

        return new()
        {
            ["plan"] = Fields.Hex(frame.PlanId),
            ["stage"] = StatusPrinter.StageOf(frame.StageCode.Round),
            ["log"] = new { frame.Log.Id, frame.Log.Head, frame.Log.Check },
            ["view"] = ViewIn(frame.Status),
            ["witnesses"] = WitnessesIn(frame.Status),
            ["wants"] = Wants(frame.Wants),
            ["changes"] = frame.Changes.IsEmpty ? null : new { frame.Changes.First, frame.Changes.Count },
            ["renewals"] = frame.RenewalDigest == 0 ? null : $"{frame.RenewalDigest:x4}",
            ["members"] = rows.Where(row => row.Task == Row.NoTask).Select(row => new { Member = row.Owner, row.Member.Freshness, row.Member.Heard, row.Member.AddedTasks }),
            ["claims"] = rows.Where(row => row.Task != Row.NoTask).Select(row => new { row.Task, Member = row.Owner == Claim.Nobody ? (int?)null : row.Owner, row.Bid }),
        };
    }

    public static Fields NewTask(ref PackReader reader, PayloadKind kind)
    {
        var frame = AddedTaskFrame.Read(ref reader, kind);
        ReadOnlySpan<byte> definition = frame.Definition;
        bool orbital = AddedTask.TryRead(definition, RouteModel.Orbital, out PlanTask task);
        reader.Require(orbital || AddedTask.TryRead(definition, RouteModel.Planar, out task));
        return new()
        {
            ["plan"] = Fields.Hex(frame.PlanId),
            ["slot"] = frame.Slot,
            ["generation"] = kind == PayloadKind.RenewedTask ? frame.Generation : null,
            ["lat_deg"] = Short(orbital ? task.LatitudeDegrees : task.YKm),
            ["lon_deg"] = Short(orbital ? task.LongitudeDegrees : task.XKm),
            ["value"] = Short(task.Value),
            ["duration_s"] = task.DurationSeconds,
            ["release_s"] = task.ReleaseSeconds,
            ["deadline_s"] = task.DeadlineSeconds,
            ["decay_per_s"] = task.DecayPerSecond,
            ["sensor"] = task.Sensors == 0 ? null : uint.TrailingZeroCount(task.Sensors),
            ["min_sun_elevation_deg"] = task.MinSunElevationDegrees,
            ["altitude_m"] = task.AltitudeMeters,
            ["data_mb"] = Short(task.DataMegabytes),
        };
    }

    public static Fields Notice(ref PackReader reader) => PlanNotice.Read(ref reader) is var notice && notice == default ? new() { ["plan"] = "none" } : new()
    {
        ["plan"] = Fields.Hex(notice.PlanId),
        ["revision"] = notice.Revision,
        ["start"] = NodeTime.Of(notice.StartUnixMilliseconds),
        ["signed"] = NodeTime.Of(notice.SignedUnixMilliseconds),
    };

    public static Fields Withdrawal(PlanWithdrawal withdrawal) =>
        new() { ["plan"] = Fields.Hex(withdrawal.PlanId), ["signed_before"] = NodeTime.Of(withdrawal.SignedBefore) };

    public static Fields Time(TimeNotice notice) =>
        new() { ["time"] = NodeTime.Of(notice.UnixMilliseconds), ["votes"] = notice.Votes, ["skew_s"] = notice.SkewSeconds, ["asks"] = notice.Asks };

    public static Fields Offer(ref PackReader reader)
    {
        var offer = PlanOffer.Read(ref reader, out _);
        return new() { ["plan"] = Fields.Hex(offer.PlanId), ["plan_bytes"] = offer.Length, ["signed"] = NodeTime.Of(offer.SignedUnixMilliseconds) };
    }

    public static Fields DifferenceOffer(ref PackReader reader)
    {
        var offer = PlanOffer.Read(ref reader, isDifference: true, out _);
        return new()
        {
            ["plan"] = Fields.Hex(offer.PlanId),
            ["base"] = Fields.Hex(offer.BaseId),
            ["transfer"] = Fields.Hex(offer.TransferId),
            ["difference_bytes"] = offer.Length,
            ["signed"] = NodeTime.Of(offer.SignedUnixMilliseconds),
        };
    }

    public static Fields Want(ref PackReader reader) =>
        new() { ["holder"] = reader.ReadInt32(), ["plan"] = Fields.Hex(reader.ReadUInt32()), ["missing_blocks"] = CountBlocks(reader.ReadBytes(), ref reader) };

    public static Fields Chunk(ref PackReader reader)
    {
        var chunk = PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);
        return new() { ["plan"] = Fields.Hex(chunk.PlanId), ["offset"] = (long)chunk.FirstBlock * PlanOffer.BlockBytes, ["plan_bytes"] = bytes.Length };
    }

    public static long CountBlocks(scoped ReadOnlySpan<byte> missing, ref PackReader reader)
    {
        var runs = new VarintReader(missing);
        long blocks = 0;
        while (runs.HasMore)
        {
            runs.Read(int.MaxValue);
            blocks += runs.Read(int.MaxValue);
        }

        reader.Require(!runs.Failed);
        return blocks;
    }

    /// <summary>A number that travelled as a 32-bit float, with no more digits than that has.</summary>
    public static float? Short(double value) => float.IsFinite((float)value) ? (float)value : null;

    public static string? ViewIn(ReadOnlySpan<byte> status) => status.IsEmpty ? null : Fields.Hex(StatusCodec.DigestIn(status));

    public static object? WitnessesIn(ReadOnlySpan<byte> status) => status.Length switch
    {
        0 => null,
        sizeof(uint) => "all",
        _ => Witnesses(status),
    };

    private static int[] Witnesses(ReadOnlySpan<byte> status)
    {
        var witnesses = new BitSet(MostMembers);
        StatusCodec.AddWitnesses(status, MostMembers, witnesses);
        return [.. Enumerable.Range(0, MostMembers).Where(witnesses.Contains)];
    }

    private static List<object> Wants(ReadOnlySpan<byte> bytes)
    {
        var wants = new List<object>();
        for (var reader = new VarintReader(bytes); reader.HasMore;)
        {
            wants.Add(new { Member = WantCodec.Read(ref reader, MostMembers, out ChangeRange changes), changes.First, changes.Count });
        }

        return wants;
    }
}
