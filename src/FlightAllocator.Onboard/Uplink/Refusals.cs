using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>The last few plans that were refused, so that each sender gets its own verdict, and none is fetched over and over.</summary>
internal sealed class Refusals
{
    /// <summary>A bad signature may be one from before a key rotation, and a later offer may have a good one.</summary>
    private const int BadSignatureMilliseconds = 60_000;

    private readonly Refusal[] _ring = new Refusal[4];
    private int _next;

    /// <param name="durationSeconds">Given if the plan is sound, and only had no place.</param>
    public void Add(in PlanOffer offer, PlanVerdict verdict, double? durationSeconds, long nowMilliseconds)
    {
        int index = IndexOf(offer.PlanId) ?? _next;
        _ring[index] = new Refusal(offer, verdict, durationSeconds, nowMilliseconds);
        if (index == _next)
        {
            _next = (_next + 1) % _ring.Length;
        }
    }

    public void Clear() => Array.Clear(_ring);

    /// <summary>The verdict on this very offer. The same plan, signed anew, is judged anew.</summary>
    public PlanVerdict? VerdictOn(in PlanOffer offer) => IndexOf(offer.PlanId) is { } index && _ring[index].Offer == offer ? _ring[index].Verdict : null;

    /// <summary>Whether fetching the plan again would be in vain, whatever its place.</summary>
    public bool IsUnfit(uint planId, long nowMilliseconds)
    {
        if (IndexOf(planId) is not { } index || _ring[index].DurationSeconds is not null)
        {
            return false;
        }

        return _ring[index].Verdict.Fault != PlanFault.BadSignature || nowMilliseconds - _ring[index].AtMilliseconds < BadSignatureMilliseconds;
    }

    /// <summary>Puts right the length of a plan that has been seen whole, which a notice may have rounded or left out.</summary>
    public TimelineEntry Correct(in TimelineEntry heard) =>
        IndexOf(heard.PlanId) is { } index && _ring[index].DurationSeconds is { } seconds ? heard with { DurationSeconds = seconds } : heard;

    private int? IndexOf(uint planId)
    {
        for (int index = 0; index < _ring.Length; index++)
        {
            if (_ring[index].Offer.PlanId == planId && _ring[index].Offer.Length > 0)
            {
                return index;
            }
        }

        return null;
    }

    private readonly record struct Refusal(PlanOffer Offer, PlanVerdict Verdict, double? DurationSeconds, long AtMilliseconds);
}
