using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Commands;

/// <summary>What a command sets, where a later command must not be undone by an earlier one that comes late. The numbers are stored.</summary>
internal enum Topic
{
    None = 0,
    Hold = 1,
    Sensor = 2,
    Blackout = 3,
    Elements = 4,
    Battery = 5,
    Storage = 6,
    Cloud = 7,
    Position = 8,
    Observation = 9,
}

/// <summary>A command that has a topic ends with <c>[the time at which it was sent]</c>, after all its arguments.</summary>
internal static class Topics
{
    public const int Count = (int)Topic.Observation + 1;

    public static Topic Of(Opcode opcode) => opcode switch
    {
        Opcode.Hold or Opcode.Resume => Topic.Hold,
        Opcode.SetSensor => Topic.Sensor,
        Opcode.AddBlackout or Opcode.ClearBlackouts => Topic.Blackout,
        Opcode.SetElements => Topic.Elements,
        Opcode.SetBattery => Topic.Battery,
        Opcode.SetStorage => Topic.Storage,
        Opcode.SetCloud => Topic.Cloud,
        Opcode.SetPosition => Topic.Position,
        Opcode.ReportDone or Opcode.ReportFailed => Topic.Observation,
        _ => Topic.None,
    };

    /// <summary>Fills up the arguments that were left out first.</summary>
    public static void WriteSent(ref PackWriter writer, int argumentsLeftOut, long unixMilliseconds)
    {
        for (int argument = 0; argument < argumentsLeftOut; argument++)
        {
            writer.WriteNil();
        }

        writer.WriteIntegers([unixMilliseconds]);
    }

    /// <summary>Null if the sender does not say. The reader must be past the arguments, and is left as it is.</summary>
    public static long? ReadSent(PackReader reader)
    {
        if (reader.NextType != MessagePackType.Array)
        {
            return null;
        }

        reader.ReadArray(1);
        long unixMilliseconds = reader.ReadInt64();
        return reader.Failed ? null : unixMilliseconds;
    }
}
