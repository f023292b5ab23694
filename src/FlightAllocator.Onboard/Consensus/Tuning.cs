namespace FlightAllocator.Onboard.Consensus;

internal static class Tuning
{
    public static int A { get; set; } = 6;
    public static int B { get; set; } = 3;
    public static double C { get; set; } = 4;
    public static int TurnBytes { get; set; } = 800;
    public static int Discovery { get; set; } = 2;
    public static int Quiet { get; set; } = 2;
    public static int FirstBeacon { get; set; } = 2;
    public static int Hold { get; set; } = 2;
    public static int Nudge { get; set; } = 4;
    public static int Stall { get; set; } = 48;
}
