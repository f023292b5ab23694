namespace FlightAllocator.Soak;

/// <summary>The measurements, each beside its target.</summary>
/// <param name="ResidentMebibytes">At the end of each minute of replanning.</param>
internal sealed record SoakResult(
    double PeakMebibytes, IReadOnlyList<double> ResidentMebibytes, CycleTotals Cycles, double IdlePercent, IReadOnlyList<double> ReadySeconds, Replanner Load)
{
    private IEnumerable<double> SecondHalf => ResidentMebibytes.Skip((ResidentMebibytes.Count - 1) / 2);

    private double GrowthMebibytes => SecondHalf.Max() - SecondHalf.First();

    /// <summary>Returns whether every target is met.</summary>
    public bool Print()
    {
        Console.WriteLine($"{Load.Plans} plans and {Load.Commands} commands, {Load.AcceptedCommands} of them accepted; {Cycles.Cycles} cycles, {Cycles.SlowCycles} of them over 50 ms");
        Console.WriteLine($"Resident MiB, minute by minute: {string.Join(' ', ResidentMebibytes.Select(each => $"{each:0.0}"))}");
        (string Name, double Value, double Most)[] figures =
        [
            // The kernel's high-water mark can lag behind what it has reported as resident.
            ("Peak resident memory, MiB", Math.Max(PeakMebibytes, ResidentMebibytes.Max()), 32),
            ("Growth in the second half, MiB", GrowthMebibytes, 0.5),
            ("Worst cycle, wall time, ms", Cycles.WorstMilliseconds, 50),
            ("Worst cycle, processor time, ms", Cycles.WorstProcessorMilliseconds, 50),
            ("Idle, % of a core", IdlePercent, 1),
            ($"Ready, slowest of {ReadySeconds.Count}, s", ReadySeconds.Max(), 0.5),
        ];
        foreach ((string name, double value, double most) in figures)
        {
            Console.WriteLine($"{name,-33}{value,8:0.00}  {(value <= most ? "within" : "OVER")} {most}");
        }

        return figures.All(figure => figure.Value <= figure.Most);
    }
}
