using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>The table as the ground reads it, and as it is stored. A stored entry is a reported one, and then its end by the wall clock.</summary>
internal sealed partial class RelayTable
{
    private const int StoredFields = 2;

    public int MaxBytes => 32 + (Capacity * (32 + RelayedCommand.MaxBytes + _runs.Length));

    public void WriteReport(ref PackWriter writer, long firstStamp, long nowMilliseconds)
    {
        SetTime(nowMilliseconds);
        long latestCarried = 0;
        int wanted = 0;
        for (int slot = 0; slot < Count; slot++)
        {
            latestCarried = LeftSecondsOf(slot) > 0 ? Math.Max(latestCarried, _held[slot].Stamp) : latestCarried;
            wanted += _held[slot].Stamp >= firstStamp ? 1 : 0;
        }

        writer.WriteArray(RelayReport.Fields);
        writer.Write(Latest);
        writer.Write(latestCarried);
        writer.WriteArray(wanted);
        for (int slot = After(Math.Max(1, firstStamp) - 1); slot != None; slot = After(_held[slot].Stamp))
        {
            WriteEntry(ref writer, slot, RelayEntry.Fields);
        }
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(StoredFields);
        writer.Write(_forgotten);
        writer.WriteArray(Count);
        for (int slot = 0; slot < Count; slot++)
        {
            WriteEntry(ref writer, slot, RelayEntry.Fields + 1);
            writer.Write(_held[slot].Lifetime.StoredEndUnixSeconds ?? EndUnixSecondsOf(slot));
        }
    }

    /// <summary>Signatures are not checked again, since the keys may have changed.</summary>
    public void Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(StoredFields);
        Latest = _forgotten = Stamp.Read(ref reader);
        for (int left = reader.ReadArray(); left > 0 && !reader.Failed; left--)
        {
            ReadEntry(ref reader);
        }

        reader.Skip(fields - StoredFields);
    }

    /// <summary>By its own clock if it can, which then tells the time without power even if it is wrong.</summary>
    private long EndUnixSecondsOf(int slot) => _clock.IsTrusted ? (long)_clock.SecondsSince(0) + LeftSecondsOf(slot) : _held[slot].Command.ExpiresUnixSeconds;

    private void WriteEntry(ref PackWriter writer, int slot, int fields)
    {
        writer.WriteArray(fields);
        writer.Write(_held[slot].Stamp);
        writer.Write(LeftSecondsOf(slot));
        writer.WriteBytes(_held[slot].Bytes);
        var runs = new VarintWriter(_runs);
        Acknowledgement.Write(ref runs, _held[slot].Acknowledgements.All);
        writer.WriteBytes(runs.Written);
    }

    private void ReadEntry(ref PackReader reader)
    {
        int fields = reader.ReadArray(RelayEntry.Fields + 1);
        long stamp = Stamp.Read(ref reader);
        int leftSeconds = CommandPiece.ReadLeftSeconds(ref reader);
        ReadOnlySpan<byte> bytes = reader.ReadBytes();
        ReadOnlySpan<byte> runs = reader.ReadBytes();
        var lifetime = new Lifetime(leftSeconds, reader.ReadInt64());
        reader.Skip(fields - RelayEntry.Fields - 1);
        reader.Require(RelayedCommand.TryRead(bytes, out RelayedCommand command, out _, out _));
        reader.Require(stamp > 0 && Find(stamp) == None && bytes.Length <= RelayedCommand.MaxBytes && Count < Capacity);
        if (!reader.Failed)
        {
            reader.Require(TryMerge(Put(stamp, command, bytes, lifetime), runs));
        }
    }
}
