using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Flight;

/// <summary>What the neighbours' clocks say of this satellite's own.</summary>
/// <param name="Agreeing">How many neighbours with sound clocks keep the same time.</param>
/// <param name="IsTied">Another time, far from this one, has as many votes.</param>
/// <param name="WorstMilliseconds">How far ahead the clock is that differs most; 0 if none differs.</param>
internal readonly record struct ClockVerdict(int Agreeing, bool IsOutvoted, bool IsTied, int WorstAddress, double WorstMilliseconds);

/// <summary>The time that each neighbour last gave. It is kept against the monotonic clock, so it still tells when the wall clock has been set.</summary>
internal sealed class NeighbourClocks(Limits limits, double rate)
{
    /// <summary>Satellites may meet only now and then, and a crystal drifts by about a second in this time.</summary>
    private const long KeepMilliseconds = 6 * 3_600_000;

    /// <summary>A clock that is out by less than this, beyond the tolerance, does less harm than flying nothing.</summary>
    private const double OutvoteMilliseconds = 60_000;

    /// <summary>A single notice that is behind may be a recording, so it yields to a neighbour that agrees this much later.</summary>
    private const int UnrepeatedMilliseconds = 600_000;

    private readonly Sample[] _samples = new Sample[limits.Satellites];
    private int _count;

    private Span<Sample> Samples => _samples.AsSpan(0, _count);

    public void Clear() => _count = 0;

    /// <summary>True if the neighbour's clock has been set since it was last heard.</summary>
    public bool Note(int address, in TimeNotice notice, double toleranceMilliseconds, long nowMilliseconds)
    {
        var sample = new Sample(address, notice.UnixMilliseconds - (nowMilliseconds * rate), notice.Votes, notice.SkewSeconds < 0, nowMilliseconds);
        foreach (ref Sample known in Samples)
        {
            if (known.Address == address)
            {
                bool wasSet = Math.Abs(known.Origin - sample.Origin) > toleranceMilliseconds;
                known = sample with { IsRepeated = !wasSet && nowMilliseconds > known.HeardMilliseconds };
                return wasSet;
            }
        }

        _count = Math.Min(_samples.Length, _count + 1);
        _samples[_count - 1] = sample;
        return false;
    }

    /// <param name="wasOutvoted">A tie then changes nothing: it may only be that a neighbour has rebooted, and has yet to count its votes again.</param>
    public ClockVerdict Judge(long unixMilliseconds, bool wasOutvoted, double toleranceMilliseconds, long nowMilliseconds)
    {
        double origin = unixMilliseconds - (nowMilliseconds * rate);
        Forget(origin, toleranceMilliseconds, nowMilliseconds);
        (int agreeing, int claimed) = VotesNear(origin, origin, toleranceMilliseconds);
        int ownVotes = Math.Max(1 + agreeing, claimed);
        var verdict = new ClockVerdict(agreeing, IsOutvoted: false, IsTied: false, 0, 0);
        foreach (Sample sample in Samples)
        {
            double ahead = sample.Origin - origin;
            if (Math.Abs(ahead) > Math.Max(toleranceMilliseconds, Math.Abs(verdict.WorstMilliseconds)))
            {
                verdict = verdict with { WorstAddress = sample.Address, WorstMilliseconds = ahead };
            }

            if (Math.Abs(ahead) > toleranceMilliseconds + OutvoteMilliseconds && !verdict.IsOutvoted)
            {
                (int rivals, int claimedByRivals) = VotesNear(sample.Origin, origin, toleranceMilliseconds);
                int rivalVotes = Math.Max(rivals, claimedByRivals);
                bool isTied = rivalVotes == ownVotes;
                verdict = verdict with { IsOutvoted = rivalVotes > ownVotes || (wasOutvoted && isTied), IsTied = verdict.IsTied || isTied };
            }
        }

        return verdict;
    }

    /// <summary>How many neighbours keep that time, and the most that one of them knows to keep it, which counts satellites out of range.</summary>
    private (int Heard, int Claimed) VotesNear(double origin, double ownOrigin, double toleranceMilliseconds)
    {
        int heard = 0;
        int claimed = 0;
        foreach (Sample sample in Samples)
        {
            // Where each of two sees the other behind, the frames are late, and no clock is wrong.
            bool isLate = sample.SeesOthersBehind && sample.Origin < ownOrigin - toleranceMilliseconds;
            if (sample.Votes > 0 && !isLate && Math.Abs(sample.Origin - origin) <= toleranceMilliseconds)
            {
                heard++;
                claimed = Math.Max(claimed, sample.Votes);
            }
        }

        return (heard, claimed);
    }

    private void Forget(double ownOrigin, double toleranceMilliseconds, long nowMilliseconds)
    {
        double lastAgreed = double.NegativeInfinity;
        foreach (Sample sample in Samples)
        {
            bool agrees = sample.Votes > 0 && Math.Abs(sample.Origin - ownOrigin) <= toleranceMilliseconds;
            lastAgreed = agrees ? Math.Max(lastAgreed, sample.HeardMilliseconds) : lastAgreed;
        }

        for (int index = _count - 1; index >= 0; index--)
        {
            Sample sample = _samples[index];
            bool mayBeRecording = !sample.IsRepeated && sample.Origin < ownOrigin - toleranceMilliseconds;
            bool isOverruled = mayBeRecording && (lastAgreed - sample.HeardMilliseconds) * rate > UnrepeatedMilliseconds;
            if (isOverruled || (nowMilliseconds - sample.HeardMilliseconds) * rate > KeepMilliseconds)
            {
                _samples[index] = _samples[--_count];
            }
        }
    }

    /// <param name="Origin">What its wall clock would have read when this satellite's monotonic clock read 0.</param>
    private readonly record struct Sample(int Address, double Origin, int Votes, bool SeesOthersBehind, long HeardMilliseconds, bool IsRepeated = false);
}
