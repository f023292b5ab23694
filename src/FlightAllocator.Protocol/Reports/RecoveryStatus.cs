using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>What safe mode has set aside. Each step includes those before it. The numbers are stored and sent.</summary>
internal enum SetAside
{
    Nothing = 0,
    Plan = 1,
    State = 2,
    Logbook = 3,
}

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

    public static string Describe(SetAside setAside) => setAside switch
    {
        SetAside.Plan => "its plans",
        SetAside.State => "its plans and its state",
        _ => "its plans, its state and its logbook",
    };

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
