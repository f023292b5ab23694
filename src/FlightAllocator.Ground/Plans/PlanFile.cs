using System.Text;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Ground.Plans;

/// <summary>The plan as stored on the ground: a sealed record of the flight plan, then the names.</summary>
internal static class PlanFile
{
    private const int Version = 1;
    private const int Fields = 5;

    private static ReadOnlySpan<byte> Format => "flightalloc-plan"u8;

    /// <summary>The part that is uplinked.</summary>
    public static byte[] FlightBytes(Plan plan) => PlanCodec.Encode(plan);

    public static bool IsPlanFile(ReadOnlySpan<byte> bytes) => SealedRecord.Open(bytes, Format, Version, out _, out _) != SealFault.OtherFormat;

    /// <summary>The id of a plan file's flight plan, without decoding it. Null unless the file is whole.</summary>
    public static uint? IdIn(ReadOnlySpan<byte> bytes) =>
        SealedRecord.Open(bytes, Format, Version, out PackReader reader, out _) == SealFault.None ? PlanOffer.IdOf(reader.ReadRaw()) : null;

    public static byte[] Encode(NamedPlan named)
    {
        byte[] flight = FlightBytes(named.Plan);
        IReadOnlyList<string>[] lists = [named.SatelliteNames, named.TaskNames, named.SensorNames];
        int nameBytes = lists.SelectMany(names => names).Append(named.Name).Sum(name => 5 + Encoding.UTF8.GetByteCount(name));
        var writer = new PackWriter(new byte[64 + flight.Length + nameBytes]);
        int start = SealedRecord.Begin(ref writer, Format, Version, Fields);
        writer.WriteRaw(flight);
        writer.WriteUtf8(Encoding.UTF8.GetBytes(named.Name));
        foreach (IReadOnlyList<string> names in lists)
        {
            writer.WriteArray(names.Count);
            foreach (string name in names)
            {
                writer.WriteUtf8(Encoding.UTF8.GetBytes(name));
            }
        }

        SealedRecord.Seal(writer.Written, start);
        return writer.Written.ToArray();
    }

    /// <exception cref="InvalidDataException">The bytes are not a whole, valid plan file.</exception>
    public static NamedPlan Decode(byte[] bytes)
    {
        SealFault fault = SealedRecord.Open(bytes, Format, Version, out PackReader reader, out int fields);
        if (fault != SealFault.None)
        {
            throw new InvalidDataException(fault switch
            {
                SealFault.OtherFormat => "this is not a plan file; `flightalloc plan build` makes one",
                SealFault.NewerVersion => "this plan file was made by a later release of flightalloc",
                _ => "this plan file is damaged or cut short: its checksum does not match",
            });
        }

        int flightStart = reader.Position;
        reader.Skip();
        Plan plan = DecodeFlightBytes(bytes.AsSpan(flightStart..reader.Position));
        var named = new NamedPlan(Encoding.UTF8.GetString(reader.ReadUtf8()), plan, ReadNames(ref reader), ReadNames(ref reader), ReadNames(ref reader));
        reader.Require(fields >= Fields && named.SatelliteNames.Count == plan.Satellites.Length && named.TaskNames.Count == plan.Tasks.Length);
        return reader.Failed ? throw new InvalidDataException("this plan file's names do not match its rows") : named;
    }

    private static Plan DecodeFlightBytes(ReadOnlySpan<byte> flight)
    {
        var roomy = new Plan(Limits.Largest);
        PlanVerdict verdict = PlanCodec.Decode(flight, Limits.Largest, roomy);
        return verdict.IsAccepted
            ? new Plan(roomy.Header, roomy.Satellites, roomy.Tasks, roomy.Blackouts)
            : throw new InvalidDataException($"this plan is not valid: {PlanFaultText.Describe(verdict)}");
    }

    private static string[] ReadNames(ref PackReader reader)
    {
        string[] names = new string[reader.ReadArray()];
        for (int index = 0; index < names.Length; index++)
        {
            names[index] = Encoding.UTF8.GetString(reader.ReadUtf8());
        }

        return names;
    }
}
