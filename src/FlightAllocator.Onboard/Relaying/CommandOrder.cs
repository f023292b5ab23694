using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>What a command sets: one sensor, task or blackout of its topic, or <see cref="Whole"/> for all of it.</summary>
internal readonly record struct Subject(Topic Topic, int Item = Subject.Whole)
{
    public const int Whole = -1;
}

/// <summary>The stamp of the last command on each subject, relayed or direct, so that one which comes late does not undo it.</summary>
internal sealed class CommandOrder
{
    public const int MaxStoredBytes = 8 + ((Topics.Count + MostItems) * 16);

    /// <summary>When they are used up, the oldest comes to stand for its whole topic. That can refuse a late command needlessly, but lets none pass.</summary>
    private const int MostItems = 64;
    private const int MarkFields = 3;

    /// <summary>First a mark for each whole topic, and then those of single items. A stamp of 0 is no mark.</summary>
    private readonly (Subject Subject, long Stamp)[] _marks = new (Subject, long)[Topics.Count + MostItems];

    /// <summary>Rises with each mark that needs a write of its own. The others are stored whenever their command's effect is.</summary>
    public long Revision { get; private set; }

    /// <summary>The stamp of the last command that set any of this subject, or 0.</summary>
    public long LatestOn(Subject subject)
    {
        long latest = 0;
        foreach ((Subject marked, long stamp) in _marks)
        {
            bool overlaps = marked.Item == subject.Item || marked.Item == Subject.Whole || subject.Item == Subject.Whole;
            if (marked.Topic == subject.Topic && overlaps)
            {
                latest = Math.Max(latest, stamp);
            }
        }

        return latest;
    }

    public void Note(Subject subject, long stamp)
    {
        if (subject.Topic == Topic.None)
        {
            return;
        }

        _marks[subject.Item == Subject.Whole ? (int)subject.Topic : PlaceFor(subject)] = (subject, stamp);

        // These count even if they change nothing, as a resume does that overtakes its hold.
        Revision += subject.Topic is Topic.Hold or Topic.Sensor or Topic.Blackout ? 1 : 0;
    }

    public void Write(ref PackWriter writer)
    {
        int count = 0;
        foreach ((_, long stamp) in _marks)
        {
            count += stamp > 0 ? 1 : 0;
        }

        writer.WriteArray(count);
        foreach ((Subject subject, long stamp) in _marks)
        {
            if (stamp > 0)
            {
                writer.WriteIntegers([(int)subject.Topic, subject.Item, stamp]);
            }
        }
    }

    public void Read(ref PackReader reader)
    {
        for (int left = reader.ReadArray(); left > 0 && !reader.Failed; left--)
        {
            int fields = reader.ReadArray(MarkFields);
            var subject = new Subject((Topic)reader.ReadInt32(), (int)reader.ReadInteger(Subject.Whole, int.MaxValue));
            long stamp = Stamp.Read(ref reader);
            reader.Skip(fields - MarkFields);
            if (!reader.Failed && (int)subject.Topic < Topics.Count)
            {
                Note(subject, stamp);
            }
        }
    }

    private int PlaceFor(Subject subject)
    {
        int oldest = Topics.Count;
        for (int place = Topics.Count; place < _marks.Length; place++)
        {
            if (_marks[place].Subject.Topic == subject.Topic && _marks[place].Subject.Item == subject.Item)
            {
                return place;
            }

            oldest = _marks[place].Stamp < _marks[oldest].Stamp ? place : oldest;
        }

        Topic widened = _marks[oldest].Subject.Topic;
        _marks[(int)widened] = (new Subject(widened), Math.Max(_marks[(int)widened].Stamp, _marks[oldest].Stamp));
        return oldest;
    }
}
