using System.Globalization;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Storage;

/// <summary>The records' files. Each copy is written as a draft and then renamed, so that a power cut at any instant leaves all whole.</summary>
internal sealed class RecordFiles(IDisk disk)
{
    public const int Copies = 2;
    public const string DraftName = "draft";

    private static readonly string[] Names = ["plan.0", "plan.1", "state.0", "state.1", "uplink.0", "uplink.1"];

    private readonly string[] _segmentNames = NameSegments();

    public static string NameOf(RecordKind kind, int copy) => Names[((int)kind * Copies) + copy];

    public byte[]? Load(RecordFile file, int copy) => disk.Read(NameOf(file, copy));

    /// <summary>It stops at the first step that fails, so a good copy is only ever replaced by a better.</summary>
    public bool Save(RecordFile file, ReadOnlySpan<byte> record)
    {
        bool saved = true;
        for (int copy = 0; copy < file.Copies && saved; copy++)
        {
            saved = disk.WriteAndSync(DraftName, record) && disk.RenameAndSync(DraftName, NameOf(file, copy));
        }

        return saved;
    }

    /// <summary>For whoever looks into a crash. Nothing reads it, so nothing hangs on its being written.</summary>
    public void KeepAside(RecordKind kind, ReadOnlySpan<byte> record) => disk.WriteAndSync(kind == RecordKind.Plan ? "plan.aside" : "state.aside", record);

    private static string[] NameSegments()
    {
        string[] names = new string[Logbook.Segments];
        for (int place = 0; place < names.Length; place++)
        {
            names[place] = string.Create(CultureInfo.InvariantCulture, $"logbook.{place:000}");
        }

        return names;
    }

    private string NameOf(RecordFile file, int copy) => file.Kind == RecordKind.Logbook ? _segmentNames[file.Place] : NameOf(file.Kind, copy);
}
