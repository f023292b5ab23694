using FlightAllocator.Core.Claims;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>The acknowledgements of one command, in rising order of address. Merging them in any order gives the same set.</summary>
internal struct AcknowledgementSet(int capacity)
{
    private readonly Acknowledgement[] _items = new Acknowledgement[capacity];
    private int _count;

    public readonly ReadOnlySpan<Acknowledgement> All => _items.AsSpan(0, _count);

    /// <summary>Equal for equal sets.</summary>
    public uint Check { get; private set; }

    public readonly int Room => _items.Length - _count;

    public readonly bool Has(int address) => PlaceOf(address) is var place && place < _count && _items[place].Address == address;

    public void Clear()
    {
        _count = 0;
        Check = 0;
    }

    /// <summary>True if it is news. A satellite that lost its storage may have answered twice, and then the lower outcome stands.</summary>
    public bool Merge(in Acknowledgement heard)
    {
        int place = PlaceOf(heard.Address);
        if (Has(heard.Address))
        {
            if (RankOf(heard) >= RankOf(_items[place]))
            {
                return false;
            }

            Check -= View.DigestOf(heard.Address, RankOf(_items[place]));
        }
        else
        {
            Array.Copy(_items, place, _items, place + 1, _count - place);
            _count++;
        }

        _items[place] = heard;
        Check += View.DigestOf(heard.Address, RankOf(heard));
        return true;
    }

    private static ulong RankOf(in Acknowledgement each) => (((ulong)each.Outcome + 1) << 32) + (ulong)((each.Result ?? -1) + 1L);

    private readonly int PlaceOf(int address)
    {
        int place = 0;
        while (place < _count && _items[place].Address < address)
        {
            place++;
        }

        return place;
    }
}
