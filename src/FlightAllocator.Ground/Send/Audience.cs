using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Ground.Send;

/// <summary>Which nodes a command may go to.</summary>
internal enum Audience
{
    /// <summary>It changes each satellite that gets it, so the user must say which.</summary>
    Chosen,

    /// <summary>It is true of one satellite only or, like a new task, must enter the cluster at one place.</summary>
    One,

    /// <summary>It is harmless, or means the same to the cluster whoever gets it.</summary>
    Any,
}

internal static class Audiences
{
    public static Audience Of(Opcode opcode) => opcode switch
    {
        Opcode.NoOp or Opcode.ResetCounters or Opcode.CancelTask or Opcode.ReleaseMember or Opcode.WithdrawPlan => Audience.Any,
        Opcode.AddTask or Opcode.ReportDone or Opcode.ReportFailed or Opcode.SetBattery or Opcode.SetStorage or Opcode.SetElements => Audience.One,
        _ => Audience.Chosen,
    };

    /// <summary>One satellite tells the others of it, so none needs to be reached in particular.</summary>
    public static bool Spreads(Opcode opcode) => opcode is Opcode.CancelTask or Opcode.ReleaseMember or Opcode.WithdrawPlan;

    /// <summary>A satellite cannot release itself, and need not be asked to.</summary>
    public static bool Concerns(Opcode opcode, double? firstArgument, int node) => opcode != Opcode.ReleaseMember || firstArgument != node;

    public static string Describe(this Audience audience) => audience switch
    {
        Audience.One => "Exactly one must be named.",
        Audience.Chosen => "Name one or more, or give --all.",
        _ => "By default, every node that answers.",
    };
}
