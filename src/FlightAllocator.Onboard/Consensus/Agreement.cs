using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Gathers witnesses: members known, directly or by relay, to have finished bidding on the very view that this
/// satellite holds. A view that every member has answered without change is the auction's one fixed point.
/// </summary>
internal sealed class Agreement(Limits limits, Bidder bidder, Neighbourhood neighbours, AddedTasks added, ContactForecast forecast, EventLog events)
{
    private const int StageRow = -1;

    private readonly View _view = bidder.View;
    private readonly Knowledge _knowledge = bidder.Knowledge;

    /// <summary>Of <see cref="_gatheredDigest"/>. Released members count among them, since nobody waits for those.</summary>
    private readonly BitSet _witnesses = new(limits.Satellites);
    private uint _gatheredDigest;
    private int _releasedWitnesses;

    /// <summary>As of the last <see cref="Update"/>.</summary>
    public int WitnessCount => _witnesses.Count;

    /// <summary>
    /// Covers the stage, the claims, the added tasks and who is released. Once schedules are firm,
    /// committing and finishing observations leaves it as it is, and so does not unsettle the cluster.
    /// </summary>
    public uint Digest
    {
        get
        {
            uint stage = View.DigestOf(StageRow, (ulong)bidder.StageCode.Number);
            return ClaimsDigest + stage + added.Digest + _view.ReleasedDigest;
        }
    }

    /// <summary>This satellite has finished bidding on the view as it stands.</summary>
    public bool IsWitness => bidder.IsSettled && _gatheredDigest == Digest && HasWitness(_view.Self);

    public bool IsAgreed => IsWitness && WitnessCount == _view.MemberCount;

    /// <summary>Agreed, with no refinement to follow and no new bid still to be made firm.</summary>
    public bool IsFinal => IsAgreed && bidder.Stage switch
    {
        Stage.Auction => !_knowledge.Header.Refine,
        Stage.Firm => HasTimedClaims ? !bidder.AwaitsRoom : _view.OpenBids == 0,
        _ => false,
    };

    /// <summary>A neighbour has finished on the same view.</summary>
    public bool IsShared => WitnessCount > 1 + _releasedWitnesses;

    /// <summary>Its bids have met another member's, so they are not merely those of a latecomer.</summary>
    public bool HasMet
    {
        get
        {
            int others = _view.MemberCount - 1;
            int neverHeardOf = _view.Freshness.Count(0);
            return others == 0 || neverHeardOf < others;
        }
    }

    /// <summary>Some member is not a witness, though it is known to have the plan and the orbits put it in reach.</summary>
    public bool LacksMemberInReach
    {
        get
        {
            for (int member = 0; member < _view.MemberCount; member++)
            {
                bool isKnown = _view.Freshness[member] > 0 || neighbours.Hears(member);
                if (isKnown && !HasWitness(member) && forecast.IsInReach(member))
                {
                    return true;
                }
            }

            return false;
        }
    }

    private bool HasTimedClaims => _knowledge.Header.IsAllocatedByGround;

    private uint ClaimsDigest => bidder.Stage switch
    {
        Stage.Firm when HasTimedClaims => _view.OwnerDigest,
        Stage.Firm => _view.FirmDigest,
        _ => _view.Digest,
    };

    public bool HasWitness(int member) => _witnesses.Contains(member);

    public void Clear() => _witnesses.Clear();

    /// <summary>True if the view has changed or gained a witness.</summary>
    public bool Update()
    {
        int countBefore = WitnessCount;
        uint digest = Digest;
        bool hasChanged = digest != _gatheredDigest;
        if (hasChanged)
        {
            _gatheredDigest = digest;
            _witnesses.Clear();
        }

        if (bidder.IsSettled && WitnessCount < _view.MemberCount)
        {
            Gather();
        }

        bool hasProgressed = hasChanged || WitnessCount != countBefore;
        if (hasProgressed && IsFinal)
        {
            events.Raise(EventCode.Agreed, digest, bidder.Schedule.Length);
        }

        return hasProgressed;
    }

    /// <summary>Writes the digest and as many witnesses as fit, from an offset. Returns the offset for next time.</summary>
    public int WriteStatus(ref VarintWriter writer, int witnessOffset) => StatusCodec.Write(ref writer, Digest, _witnesses, _view.MemberCount, witnessOffset);

    /// <summary>A neighbour heard since the given turn holds the same view, but knows of fewer witnesses.</summary>
    public bool HasNewsForThoseHeardSince(long turn)
    {
        foreach (Mirror mirror in neighbours.Mirrors)
        {
            if (mirror.HeardTurn >= turn && SharesView(mirror) && mirror.LacksAnyOf(_witnesses))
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
            bool isAlike = SharesView(mirror) && mirror.WitnessCount == WitnessCount;
            if (mirror.HeardTurn >= turn && !isAlike)
            {
                return true;
            }
        }

        return false;
    }

    private bool SharesView(Mirror mirror) => mirror.StatusDigest == _gatheredDigest;

    private void Gather()
    {
        if (_witnesses.Add(_view.Self))
        {
            AddReleased();
        }

        foreach (Mirror mirror in neighbours.Mirrors)
        {
            if (SharesView(mirror))
            {
                mirror.AddWitnessesTo(_witnesses);
            }
        }
    }

    private void AddReleased()
    {
        _releasedWitnesses = 0;
        for (int member = 0; member < _view.MemberCount; member++)
        {
            if (_view.IsReleased(member) && _witnesses.Add(member))
            {
                _releasedWitnesses++;
            }
        }
    }
}
