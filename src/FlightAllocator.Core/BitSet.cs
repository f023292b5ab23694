using System.Numerics;

namespace FlightAllocator.Core;

/// <summary>A set of small numbers in fixed memory.</summary>
internal sealed class BitSet(int capacity)
{
    private readonly ulong[] _words = new ulong[(capacity + 63) / 64];

    public int Count { get; private set; }

    public bool Contains(int index) => (_words[index >> 6] & (1UL << index)) != 0;

    /// <summary>True if it was not there before.</summary>
    public bool Add(int index)
    {
        if (Contains(index))
        {
            return false;
        }

        _words[index >> 6] |= 1UL << index;
        Count++;
        return true;
    }

    public void Remove(int index)
    {
        if (Contains(index))
        {
            _words[index >> 6] &= ~(1UL << index);
            Count--;
        }
    }

    public void Clear()
    {
        Array.Clear(_words);
        Count = 0;
    }

    /// <summary>The lowest member at or above <paramref name="from"/>, or −1.</summary>
    public int Next(int from)
    {
        if (Count == 0)
        {
            return -1;
        }

        for (int word = from >> 6; word < _words.Length; word++, from = 0)
        {
            ulong bits = _words[word] & (ulong.MaxValue << from);
            if (bits != 0)
            {
                return (word << 6) + BitOperations.TrailingZeroCount(bits);
            }
        }

        return -1;
    }

    /// <summary>Takes out the lowest member, if there is one.</summary>
    public bool TryTakeLowest(out int index)
    {
        index = Next(0);
        if (index < 0)
        {
            return false;
        }

        Remove(index);
        return true;
    }

    public void UnionWith(BitSet other)
    {
        for (int word = 0; word < _words.Length; word++)
        {
            Count += BitOperations.PopCount(other._words[word] & ~_words[word]);
            _words[word] |= other._words[word];
        }
    }

    public void IntersectWith(BitSet other)
    {
        for (int word = 0; word < _words.Length; word++)
        {
            Count -= BitOperations.PopCount(_words[word] & ~other._words[word]);
            _words[word] &= other._words[word];
        }
    }

    public bool IsSubsetOf(BitSet other)
    {
        for (int word = 0; word < _words.Length; word++)
        {
            if ((_words[word] & ~other._words[word]) != 0)
            {
                return false;
            }
        }

        return true;
    }
}
