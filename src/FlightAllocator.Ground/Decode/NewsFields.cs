using FlightAllocator.Core;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Ground.Decode;

/// <summary>Reads a news frame, with its runs spelt out as single notices.</summary>
internal static class NewsFields
{
    public static Fields Read(ref PackReader reader, int fields)
    {
        var frame = NewsFrame.Read(ref reader, fields);
        reader.Require(frame.IsInRange(ClusterFrames.MostMembers, ClusterFrames.MostTasks, Limits.Largest.AddedTasks, out _));
        if (reader.Failed)
        {
            return [];
        }

        return new()
        {
            ["plan"] = Fields.Hex(frame.PlanId),
            ["digest"] = $"{frame.Digest:x4}",
            ["added_tasks"] = frame.AddedTasks,
            ["view"] = ClusterFrames.ViewIn(frame.Status),
            ["witnesses"] = ClusterFrames.WitnessesIn(frame.Status),
            ["places"] = Places(frame.Places),
            ["notices"] = Notices(frame.Runs),
        };
    }

    private static List<object> Places(ReadOnlySpan<byte> bytes)
    {
        var places = new List<object>();
        var reader = new PlaceReader(bytes, ClusterFrames.MostMembers);
        while (reader.TryRead(out int member, out LogPlace place))
        {
            places.Add(new { Member = member, place.Edition, place.Count });
        }

        return places;
    }

    private static List<Fields> Notices(ReadOnlySpan<byte> runs)
    {
        var notices = new List<Fields>();
        var reader = new RunReader(runs, ClusterFrames.MostMembers);
        while (reader.TryRead(out int member, out LogPlace place, out Notice notice))
        {
            notices.Add(new()
            {
                ["member"] = member,
                ["edition"] = place.Edition,
                ["index"] = place.Count,
                ["kind"] = StateText.Key(notice.Kind),
                ["subject"] = notice.Subject,
                ["value"] = notice.Kind == NoticeKind.Withdrawal ? null : notice.Value,
            });
        }

        return notices;
    }
}
