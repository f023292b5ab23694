using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>The opening of what the ground signs for a relay: <c>[expires, addressee, follows, opcode, arguments…]</c>. The signature comes after the array.</summary>
/// <param name="Follows">The stamp of the command before it, which is to run first; 0 if there is none.</param>
internal readonly record struct RelayedCommand(long ExpiresUnixSeconds, int Addressee, long Follows, Opcode Opcode, int Arguments)
{
    public const int Everyone = -1;

    /// <summary>With its signature. The longest of the dictionary takes about 110.</summary>
    public const int MaxBytes = 127;
    public const int MaxLifetimeSeconds = 7 * 86_400;

    /// <summary>For so long after a command has expired, its acknowledgements are still carried.</summary>
    public const int GraceSeconds = 86_400;

    private const int Fields = 4;

    /// <summary>Leaves the reader at the arguments.</summary>
    public static RelayedCommand Read(ref PackReader reader)
    {
        int arguments = reader.ReadArray(Fields) - Fields;
        return new(reader.ReadInteger(0, long.MaxValue), (int)reader.ReadInteger(Everyone, PlanValidator.MaxAddress), Stamp.Read(ref reader), (Opcode)reader.ReadInt32(), arguments);
    }

    /// <summary>Splits the bytes into what is signed and the signature. False if they are no such command.</summary>
    public static bool TryRead(ReadOnlySpan<byte> bytes, out RelayedCommand command, out ReadOnlySpan<byte> signed, out ReadOnlySpan<byte> signature)
    {
        var reader = new PackReader(bytes);
        command = Read(ref reader);
        reader.Skip(command.Arguments);
        signed = bytes[..reader.Position];
        signature = bytes[reader.Position..];
        return !reader.Failed;
    }

    public bool IsFor(int address) => Addressee == Everyone || Addressee == address;

    /// <summary>The arguments follow.</summary>
    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields + Arguments);
        writer.Write(ExpiresUnixSeconds);
        writer.Write(Addressee);
        writer.Write(Follows);
        writer.Write((int)Opcode);
    }
}
