using FlightAllocator.Core;
using FlightAllocator.Core.Visibility;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>The mirrors of the satellites heard directly. There is one for every other member, since one left unread could split the cluster.</summary>
internal sealed class Neighbourhood
{
    private readonly ContactForecast _forecast;
    private readonly Mirror[] _mirrors;

    /// <summary>The members heard lately. A silent one's mirror stays, so that little is sent when it returns.</summary>
    private readonly BitSet _heard;
    private int _count;

    public Neighbourhood(Limits limits, ContactForecast forecast)
    {
        _forecast = forecast;
        _heard = new BitSet(limits.Satellites);
        _mirrors = new Mirror[limits.Satellites - 1];
        for (int slot = 0; slot < _mirrors.Length; slot++)
        {
            _mirrors[slot] = new Mirror(limits);
        }
    }

    public int HeardCount => _heard.Count;

    public ReadOnlySpan<Mirror> Mirrors => _mirrors.AsSpan(0, _count);

    public bool Hears(int member) => _heard.Contains(member);

    public void Clear()
    {
        _heard.Clear();
        _count = 0;
    }

    /// <summary>Notes that another member was heard, and returns its mirror.</summary>
    public Mirror Hear(int member, long turn)
    {
        Mirror mirror = Find(member);
        mirror.NoteHeard(turn);
        _heard.Add(member);
        _forecast.NoteHeard(member);
        return mirror;
    }

    public void ForgetThoseSilentSince(long turn)
    {
        foreach (Mirror mirror in Mirrors)
        {
            if (mirror.HeardTurn < turn)
            {
                _heard.Remove(mirror.Member);
            }
        }
    }

    private Mirror Find(int member)
    {
        foreach (Mirror mirror in Mirrors)
        {
            if (mirror.Member == member)
            {
                return mirror;
            }
        }

        Invariant.Require(_count < _mirrors.Length);
        _mirrors[_count].Begin(member);
        return _mirrors[_count++];
    }
}
