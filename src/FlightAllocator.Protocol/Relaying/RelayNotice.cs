using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>Where a satellite stands with a relayed command. The numbers go on the wire.</summary>
internal enum Standing
{
    /// <summary>It holds the command. The neighbour that is asked is to say how it stands itself.</summary>
    Holds = 0,

    /// <summary>It lacks the command. The neighbour that is asked is to send it.</summary>
    Lacks = 1,

    /// <summary>The command is older than one that has left its table, so it cannot tell whether it has run it.</summary>
    Declines = 2,
}

/// <summary>What a satellite says of one relayed command. Some of its acknowledgements follow, as bytes.</summary>
/// <param name="LeftSeconds">Null if it does not know how long it was without power.</param>
/// <param name="Check">Equal for equal sets of acknowledgements.</param>
internal readonly record struct RelayNotice(long Stamp, Standing Standing, int Asked, int? LeftSeconds = null, uint Check = 0)
{
    public const int Fields = 6;
    public const int Nobody = -1;

    public static RelayNotice Read(ref PackReader reader, out ReadOnlySpan<byte> acknowledgements)
    {
        var notice = new RelayNotice(
            Relaying.Stamp.Read(ref reader), (Standing)reader.ReadInt32(), (int)reader.ReadInteger(Nobody, PlanValidator.MaxAddress), ReadLeftSeconds(ref reader), reader.ReadUInt32());
        acknowledgements = reader.ReadBytes();
        return notice;
    }

    public void Write(ref PackWriter writer)
    {
        writer.Write(Stamp);
        writer.Write((int)Standing);
        writer.Write(Asked);
        if (LeftSeconds is { } left)
        {
            writer.Write(left);
        }
        else
        {
            writer.WriteNil();
        }

        writer.Write(Check);
    }

    private static int? ReadLeftSeconds(ref PackReader reader)
    {
        if (reader.NextType != MessagePack.MessagePackType.Nil)
        {
            return CommandPiece.ReadLeftSeconds(ref reader);
        }

        reader.Skip();
        return null;
    }
}
