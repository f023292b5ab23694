using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Commands;

/// <summary>What an argument means, and so how a user writes it. On the wire each is a MessagePack number.</summary>
internal enum ArgumentKind
{
    /// <summary>Sent as a 32-bit float unless it is whole.</summary>
    Number,

    /// <summary>Sent exactly.</summary>
    PreciseNumber,
    Whole,

    /// <summary>Seconds since 1970, UTC.</summary>
    Time,

    /// <summary>A plan's id, or 0 for whichever is running.</summary>
    Plan,
    Task,

    /// <summary>A sensor's position in the plan's list of them.</summary>
    Sensor,
    Address,
}

/// <param name="Default">Stands in for nil or a missing argument; null if it is required.</param>
internal sealed record ArgumentSpec(string Name, ArgumentKind Kind, double Low, double High, string Description, double? Default = null)
{
    public bool Allows(double value) =>
        value == Default || (value >= Math.Min(Low, Sent(Low)) && value <= Math.Max(High, Sent(High)) && (Kind is ArgumentKind.Number or ArgumentKind.PreciseNumber or ArgumentKind.Time || double.IsInteger(value)));

    /// <summary>The value as it goes on the wire.</summary>
    public double Sent(double value) => Kind == ArgumentKind.Number ? (float)value : value;
}

/// <param name="Refusals">The reasons that it can be refused for, besides those that any command can.</param>
internal sealed record CommandSpec(Opcode Opcode, string Name, string Description, ArgumentSpec[] Arguments, params Outcome[] Refusals)
{
    public const int MaxArguments = 13;

    /// <summary>Its arguments are not plain numbers, and it has a command of its own in the ground tool.</summary>
    public bool IsInternal { get; init; }

    /// <summary>Reads the arguments, with the defaults for those left out. False if one is missing or out of range.</summary>
    public bool TryRead(ref PackReader reader, int given, scoped Span<double> values)
    {
        for (int index = 0; index < Arguments.Length; index++)
        {
            bool absent = index >= given || reader.NextType == MessagePackType.Nil;
            reader.Skip(absent && index < given ? 1 : 0);
            values[index] = absent ? Arguments[index].Default ?? double.NaN : reader.ReadNumber();
            reader.Require(Arguments[index].Allows(values[index]));
        }

        return !reader.Failed;
    }

    /// <summary>How many of these values must be sent: trailing defaults need not be.</summary>
    public int CountToSend(ReadOnlySpan<double> values)
    {
        int count = values.Length;
        while (count > 0 && values[count - 1] == Arguments[count - 1].Default)
        {
            count--;
        }

        return count;
    }

    public void Write(ref PackWriter writer, scoped ReadOnlySpan<double> values)
    {
        for (int index = 0; index < CountToSend(values); index++)
        {
            if (values[index] == Arguments[index].Default)
            {
                writer.WriteNil();
            }
            else
            {
                writer.WriteNumber(Arguments[index].Sent(values[index]));
            }
        }
    }
}
