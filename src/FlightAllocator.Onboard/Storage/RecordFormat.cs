using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>What surrounds the sections of the records that have two copies.</summary>
internal static class RecordFormat
{
    public const int MaxBytes = 256 + (((int)StateSection.SafeMode + 1) * SectionIndex.EntryBytes);

    private const int Version = 1;

    public static int SectionsOf(RecordKind kind) => kind switch
    {
        RecordKind.Plan => (int)PlanSection.LogbookEntries + 1,
        RecordKind.State => (int)StateSection.SafeMode + 1,
        _ => PlanIntake.UplinkRecordFields,
    };

    /// <summary>Returns where the sections start, for <see cref="Seal"/>.</summary>
    public static int Begin(RecordKind kind, ref PackWriter writer) => SealedRecord.Begin(ref writer, NameOf(kind), Version, SectionsOf(kind) + (HasIndex(kind) ? 1 : 0));

    public static void Seal(RecordKind kind, ref PackWriter writer, int start)
    {
        if (HasIndex(kind))
        {
            SectionIndex.Append(ref writer, start, SectionsOf(kind));
        }

        SealedRecord.Seal(writer.Written, start);
    }

    public static SealFault Open(RecordKind kind, ReadOnlySpan<byte> record, out PackReader reader, out int fields) =>
        SealedRecord.Open(record, NameOf(kind), Version, out reader, out fields);

    /// <summary>No part of an uplink is of use without the rest.</summary>
    private static bool HasIndex(RecordKind kind) => kind != RecordKind.Uplink;

    private static ReadOnlySpan<byte> NameOf(RecordKind kind) => kind switch
    {
        RecordKind.Plan => "flightalloc-onboard-plan"u8,
        RecordKind.State => "flightalloc-state"u8,
        _ => "flightalloc-uplink"u8,
    };
}
