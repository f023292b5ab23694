using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>How the service's last run ended, and how many in a row have crashed before they had run for long.</summary>
internal readonly record struct RunHistory(ExitNote LastExit, int Crashes);

/// <summary>The last part of the status report: <c>[last exit, crashes in a row]</c>, and in safe mode also <c>set aside, plan, cause</c>.</summary>
/// <param name="PlanId">The plan that was running; 0 if there was none.</param>
/// <param name="Cause">The crash that brought on safe mode.</param>
internal readonly record struct RecoveryStatus(RunHistory History, SetAside SetAside = SetAside.Nothing, uint PlanId = 0, ExitNote Cause = default)
{
    public const int MaxBytes = 16 + (2 * ExitNote.MaxBytes);

    private const int HistoryFields = 2;
    private const int Fields = 5;

    public static RecoveryStatus Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(HistoryFields);
        var history = new RunHistory(ExitNote.Read(ref reader), reader.ReadInt32());
        if (fields < Fields)
        {
            reader.Skip(fields - HistoryFields);
            return new RecoveryStatus(history);
        }

        var status = new RecoveryStatus(history, (SetAside)reader.ReadInt32(), reader.ReadUInt32(), ExitNote.Read(ref reader));
        reader.Skip(fields - Fields);
        return status;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(SetAside == SetAside.Nothing ? HistoryFields : Fields);
        History.LastExit.Write(ref writer);
        writer.Write(History.Crashes);
        if (SetAside != SetAside.Nothing)
        {
            writer.Write((int)SetAside);
            writer.Write(PlanId);
            Cause.Write(ref writer);
        }
    }
}
