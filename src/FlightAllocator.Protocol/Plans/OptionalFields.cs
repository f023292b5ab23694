using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>
/// What version 2 adds to a plan: <c>[key, value, key, value…]</c>, by rising key. A reader refuses a plan with a positive key
/// that it does not know, since flying without that field would be wrong. A negative key marks advice, which it may skip.
/// </summary>
internal static class OptionalFields
{
    private const int ArrayHeaderBytes = 3;
    private const int KeyBytes = 3;

    /// <summary>By rising key. The keys and the defaults are part of the format.</summary>
    private static readonly OptionalField[] All =
    [
        new HeaderField(1, header => header.CrosslinkRangeKm, (header, km) => header with { CrosslinkRangeKm = km }),
        new HeaderField(2, header => (int)header.FirstAllocation, (header, code) => header with { FirstAllocation = (FirstAllocation)(int)code }),
        new TaskColumn(3, (task, _) => task.FirstOwner, (task, _, owner) => task with { FirstOwner = (int)owner }) { Bits = 11 },

        // In time steps, which are whole numbers even where the seconds have no short exact form.
        new TaskColumn(
            4,
            (task, header) => header.StepsTo(task.FirstStartSeconds),
            (task, header, steps) => task with { FirstStartSeconds = steps * header.TimeStepSeconds })
        {
            Bits = 31,
        },
        new HeaderField(5, header => header.IsAfresh ? 1 : 0, (header, code) => header with { IsAfresh = code == 1 }),
    ];

    public static int MaxBytes(PlanSize size)
    {
        int bytes = ArrayHeaderBytes;
        foreach (OptionalField field in All)
        {
            bytes += KeyBytes + field.MaxBytes(size);
        }

        return bytes;
    }

    /// <summary>Room for the fields of any plan, even one with cells out of range.</summary>
    public static int RoomToWrite(PlanSize size) => MaxBytes(size) + (All.Length * Column.MaxBytes(size.Tasks));

    /// <summary>For the ground: it allocates.</summary>
    public static OptionalField[] UsedBy(Plan plan) => Array.FindAll(All, field => field.IsUsedBy(plan));

    public static void Write(ref PackWriter writer, OptionalField[] used, Plan plan)
    {
        writer.WriteArray(2 * used.Length);
        foreach (OptionalField field in used)
        {
            writer.Write(field.Key);
            field.Write(ref writer, plan);
        }
    }

    /// <summary>Refuses only a field that it does not know. Damage shows in the reader.</summary>
    public static PlanVerdict Read(ref PackReader reader, ReadOnlySpan<byte> source, Plan plan)
    {
        int items = reader.ReadArray();
        reader.Require(items % 2 == 0);
        int leastKey = short.MinValue;
        for (int item = 0; item < items && !reader.Failed; item += 2)
        {
            int key = (int)reader.ReadInteger(leastKey, short.MaxValue);
            reader.Require(key != 0);
            leastKey = key + 1;
            if (Find(key) is { } field)
            {
                field.Read(ref reader, source, plan);
            }
            else if (key > 0)
            {
                return new(PlanFault.UnknownField, key);
            }
            else
            {
                reader.Skip();
            }
        }

        return default;
    }

    public static OptionalField? Find(int key)
    {
        foreach (OptionalField field in All)
        {
            if (field.Key == key)
            {
                return field;
            }
        }

        return null;
    }
}
