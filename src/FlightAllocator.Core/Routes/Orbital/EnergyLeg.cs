namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>
/// What a stretch of time does to the battery, whatever charge it starts with. Charges are watt-hours above the reserve.
/// Legs join exactly, clipping included, so a change to a route is judged without going over the rest of it.
/// </summary>
/// <param name="Change">The net gain if the battery never fills.</param>
/// <param name="Ceiling">The most that can be left at the end, since charge beyond capacity is lost.</param>
/// <param name="Needed">The least starting charge that never touches the reserve; infinite if none does.</param>
internal readonly record struct EnergyLeg(double Change, double Ceiling, double Needed)
{
    public static EnergyLeg None => new(0, double.PositiveInfinity, 0);

    public double ChargeAfter(double charge) => double.MinNative(charge + Change, Ceiling);

    /// <summary>The least starting charge that also leaves this much at the end.</summary>
    public double NeededToLeave(double charge) => charge > Ceiling ? double.PositiveInfinity : double.MaxNative(Needed, charge - Change);

    public EnergyLeg Then(EnergyLeg next) => new(Change + next.Change, next.ChargeAfter(Ceiling), NeededToLeave(next.Needed));
}
