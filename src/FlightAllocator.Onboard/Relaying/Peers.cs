using FlightAllocator.Core;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>
/// The nodes heard on the crosslinks, members or not: which relayed commands each is known to hold as this satellite does, and when
/// it may next be asked. One that never answers, as an older release does not, is asked ever more rarely.
/// </summary>
internal sealed class Peers(Limits limits)
{
    public const int None = -1;

    private const int Spare = 8;

    /// <summary>Longer than between any neighbour's beacons.</summary>
    private const int InRangeTurns = 256;
    private const int FirstPauseTurns = 4;
    private const int QuickQuestions = 4;
    private const int MostDoublings = 10;

    private readonly Peer[] _peers = new Peer[limits.Satellites + Spare];
    private int _count;

    /// <summary>Returns its place.</summary>
    public int Hear(int address, double turn)
    {
        int place = Find(address);
        ref Peer peer = ref _peers[place];
        if (turn - peer.HeardTurn > 2 * InRangeTurns)
        {
            peer.Unanswered = 0;
            peer.AskTurn = turn;
        }

        peer.HeardTurn = turn;
        peer.AskedUnheard = 0;
        return place;
    }

    public int AddressOf(int place) => _peers[place].Address;

    /// <summary>The slots, as bits, in which it is not known to be in step.</summary>
    public ulong BehindIn(int place, ulong slots) => slots & ~_peers[place].InStep;

    public int UnansweredBy(int place) => _peers[place].Unanswered;

    public void NoteInStep(int place, int slot, double turn)
    {
        ref Peer peer = ref _peers[place];
        if (BehindIn(place, 1UL << slot) != 0)
        {
            peer.InStep |= 1UL << slot;
            peer.Unanswered = 0;
            peer.AskTurn = turn;
        }
    }

    public void NoteOutOfStep(int place, int slot) => _peers[place].InStep &= ~(1UL << slot);

    public void NoteChange(int slot)
    {
        for (int place = 0; place < _count; place++)
        {
            NoteOutOfStep(place, slot);
        }
    }

    public void NoteAsked(int place, double turn)
    {
        ref Peer peer = ref _peers[place];
        peer.Unanswered++;
        peer.AskedUnheard++;
        peer.AskTurn = turn + (FirstPauseTurns << Math.Clamp((peer.Unanswered - QuickQuestions) / 2, 0, MostDoublings));
    }

    /// <summary>Of those in range and behind in any of these slots, the one that may be asked first; or <see cref="None"/>.</summary>
    public int NextToAsk(ulong slots, double turn, out double askTurn)
    {
        int next = None;
        askTurn = double.PositiveInfinity;
        for (int place = 0; place < _count; place++)
        {
            bool isInRange = turn - _peers[place].HeardTurn < InRangeTurns && _peers[place].AskedUnheard < QuickQuestions;
            if (isInRange && BehindIn(place, slots) != 0 && _peers[place].AskTurn < askTurn)
            {
                next = place;
                askTurn = _peers[place].AskTurn;
            }
        }

        return next;
    }

    /// <summary>A new one takes the place of the one longest unheard, if it must.</summary>
    private int Find(int address)
    {
        int oldest = 0;
        for (int place = 0; place < _count; place++)
        {
            if (_peers[place].Address == address)
            {
                return place;
            }

            oldest = _peers[place].HeardTurn < _peers[oldest].HeardTurn ? place : oldest;
        }

        int free = _count < _peers.Length ? _count++ : oldest;
        _peers[free] = new Peer { Address = address, HeardTurn = double.NegativeInfinity };
        return free;
    }

    private struct Peer
    {
        public int Address;
        public double HeardTurn;
        public double AskTurn;
        public int Unanswered;

        /// <summary>Questions since it was last heard. After a few it has most likely gone out of range.</summary>
        public int AskedUnheard;

        /// <summary>A bit for each slot of the table.</summary>
        public ulong InStep;
    }
}
