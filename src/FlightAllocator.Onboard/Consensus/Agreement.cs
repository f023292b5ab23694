using FlightAllocator.Core;
using FlightAllocator.Core.Auction;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Gathers witnesses: members known, directly or by relay, to have finished bidding on the very view that this
/// satellite holds. A view that every member has answered without change is the auction's one fixed point.
/// </summary>
internal sealed class Agreement(Limits limits, Bidder bidder, Neighbourhood neighbours)
{
    private readonly BitSet _witnesses = new(limits.Satellites);
    private uint _digest;

    /// <summary>As of the last <see cref="Update"/>.</summary>
    public BitSet Witnesses => _witnesses;

    public bool IsAgreed => bidder.IsSettled && _digest == bidder.View.Digest && _witnesses.Count == bidder.View.Freshness.Length;

    /// <summary>A neighbour has finished on the same view.</summary>
    public bool IsShared => _witnesses.Count > 1;

    /// <summary>Some member has been heard of that is not a witness, so waiting for a plan cannot be all that it does.</summary>
    public bool LacksKnownMember
    {
        get
        {
            for (int member = 0; member < bidder.View.Freshness.Length; member++)
            {
                if (!_witnesses.Contains(member) && (bidder.View.Freshness[member] > 0 || neighbours.Heard.Contains(member)))
                {
                    return true;
                }
            }

            return false;
        }
    }

    public void Clear() => _witnesses.Clear();

    /// <summary>True if the view has changed or gained a witness.</summary>
    public bool Update()
    {
        (uint digestBefore, int countBefore) = (_digest, _witnesses.Count);
        _digest = bidder.View.Digest;
        if (_digest != digestBefore)
        {
            _witnesses.Clear();
        }

        if (bidder.IsSettled && _witnesses.Count < bidder.View.Freshness.Length)
        {
            _witnesses.Add(bidder.View.Self);
            foreach (Mirror mirror in neighbours.Mirrors)
            {
                if (mirror.StatusDigest == _digest)
                {
                    _witnesses.UnionWith(mirror.Witnesses);
                }
            }
        }

        return _digest != digestBefore || _witnesses.Count != countBefore;
    }

    /// <summary>A neighbour heard since the given turn holds the same view, but knows of fewer witnesses.</summary>
    public bool HasNewsForThoseHeardSince(long turn)
    {
        foreach (Mirror mirror in neighbours.Mirrors)
        {
            if (mirror.HeardTurn >= turn && mirror.StatusDigest == _digest && !_witnesses.IsSubsetOf(mirror.Witnesses))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A neighbour heard since the given turn is not known to hold the same view and witnesses.</summary>
    public bool DiffersFromThoseHeardSince(long turn)
    {
        foreach (Mirror mirror in neighbours.Mirrors)
        {
            if (mirror.HeardTurn >= turn && (mirror.StatusDigest != _digest || mirror.Witnesses.Count != _witnesses.Count))
            {
                return true;
            }
        }

        return false;
    }
}
