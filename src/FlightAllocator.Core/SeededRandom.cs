namespace FlightAllocator.Core;

/// <summary>SplitMix64: the same sequence from a seed on every runtime and processor.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private ulong _state = Mix(seed);

    /// <summary>Scatters the bits of a word. Digests on the wire are built from it.</summary>
    public static ulong Mix(ulong word)
    {
        word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9;
        word = (word ^ (word >> 27)) * 0x94D049BB133111EB;
        return word ^ (word >> 31);
    }

    public void Restart(ulong newSeed) => _state = Mix(newSeed);

    public ulong NextWord() => Mix(_state += 0x9E3779B97F4A7C15);

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (NextWord() >> 11) / (double)(1UL << 53);

    public double Between(double low, double high) => low + ((high - low) * NextDouble());

    /// <summary>Uniform over 0 to <paramref name="count"/> − 1.</summary>
    public int Below(int count) => (int)(NextDouble() * count);

    public T Pick<T>(ReadOnlySpan<T> choices) => choices[Below(choices.Length)];

    public bool Chance(double probability) => NextDouble() < probability;
}
