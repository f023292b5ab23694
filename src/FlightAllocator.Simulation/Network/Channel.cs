using FlightAllocator.Core;

namespace FlightAllocator.Simulation.Network;

/// <summary>A frame on its way to one receiver. A later frame can still destroy it.</summary>
internal sealed class Reception(int receiver, byte[] frame, long arrivalMilliseconds)
{
    public int Receiver => receiver;

    public byte[] Frame => frame;

    public long ArrivalMilliseconds => arrivalMilliseconds;

    public bool IsDestroyed { get; set; }
}

/// <summary>Decides what becomes of each frame at each satellite in range.</summary>
internal sealed class Channel(int satellites, ChannelSettings settings, Topology topology, SeededRandom random)
{
    private const int MaxHoldBackMilliseconds = 2000;

    private readonly (bool Faded, double UntilMilliseconds)[,] _fades = new (bool, double)[satellites, satellites];

    /// <summary>For each satellite, what it is hearing or sending (null) and until when.</summary>
    private readonly List<(Reception? Reception, double EndMilliseconds)>[] _onAir = [.. Enumerable.Range(0, satellites).Select(_ => new List<(Reception?, double)>())];

    /// <summary>The faults may change during a run; the radios' own settings may not.</summary>
    public ChannelSettings Settings { get; set; } = settings;

    public Topology Topology { get; set; } = topology;

    public long Collisions { get; private set; }

    public IEnumerable<Reception> Transmit(int sender, byte[] frame, long nowMilliseconds)
    {
        double end = nowMilliseconds + Settings.AirtimeMilliseconds(frame.Length);
        long arrival = (long)Math.Ceiling(end) + Settings.DelayMilliseconds;
        Occupy(sender, null, nowMilliseconds, end);
        for (int receiver = 0; receiver < satellites; receiver++)
        {
            if (receiver == sender || !Topology.Reaches(sender, receiver, nowMilliseconds))
            {
                continue;
            }

            int copies = random.Chance(Settings.Loss) || IsFaded(sender, receiver, nowMilliseconds) ? 0 : random.Chance(Settings.Duplication) ? 2 : 1;
            var first = new Reception(receiver, Damage(frame), arrival + HoldBack(Settings.Reordering)) { IsDestroyed = copies == 0 };
            Occupy(receiver, first, nowMilliseconds, end);
            if (!first.IsDestroyed)
            {
                yield return first;
            }

            if (copies == 2 && !first.IsDestroyed)
            {
                yield return new Reception(receiver, Damage(frame), arrival + HoldBack(1));
            }
        }
    }

    private int HoldBack(double chance) => chance > 0 && random.Chance(chance) ? random.Below(MaxHoldBackMilliseconds) : 0;

    /// <summary>A frame too weak to be read still jams another.</summary>
    private void Occupy(int satellite, Reception? reception, double startMilliseconds, double endMilliseconds)
    {
        if (!Settings.Shared)
        {
            return;
        }

        List<(Reception? Reception, double EndMilliseconds)> onAir = _onAir[satellite];
        onAir.RemoveAll(other => other.EndMilliseconds <= startMilliseconds);
        onAir.Add((reception, endMilliseconds));
        foreach ((Reception? overlapping, _) in onAir.Count > 1 ? onAir : [])
        {
            if (overlapping is { IsDestroyed: false })
            {
                overlapping.IsDestroyed = true;
                Collisions++;
            }
        }
    }

    /// <summary>The Gilbert model: each link is clear or faded in turn, for exponentially distributed times.</summary>
    private bool IsFaded(int sender, int receiver, long nowMilliseconds)
    {
        if (Settings.BurstLoss is <= 0 or >= 1)
        {
            return Settings.BurstLoss >= 1;
        }

        ref (bool Faded, double UntilMilliseconds) fade = ref _fades[sender, receiver];
        while (fade.UntilMilliseconds <= nowMilliseconds)
        {
            fade.Faded = fade.UntilMilliseconds == 0 ? random.Chance(Settings.BurstLoss) : !fade.Faded;
            double meanSeconds = Settings.BurstSeconds * (fade.Faded ? 1 : (1 - Settings.BurstLoss) / Settings.BurstLoss);
            fade.UntilMilliseconds += 1 - (1000 * meanSeconds * Math.Log(1 - random.NextDouble()));
        }

        return fade.Faded;
    }

    private byte[] Damage(byte[] frame)
    {
        byte[] damaged = frame;
        for (double bit = GoodBits(); bit < frame.Length * 8; bit += 1 + GoodBits())
        {
            damaged = damaged == frame ? [.. frame] : damaged;
            damaged[(int)bit / 8] ^= (byte)(1 << ((int)bit % 8));
        }

        return damaged;
    }

    private double GoodBits() =>
        Math.Log(1 - Settings.BitErrorRate) is < 0 and var perBit ? Math.Floor(Math.Log(1 - random.NextDouble()) / perBit) : double.PositiveInfinity;
}
