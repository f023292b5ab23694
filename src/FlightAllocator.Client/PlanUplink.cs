using System.Security.Cryptography;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Client;

/// <summary>How an uplink ended for one node. <paramref name="Problem"/> is null if the node has accepted the plan.</summary>
internal sealed record UplinkResult(int Node, string? Problem, PlanVerdict Verdict = default)
{
    /// <summary>It keeps the plan as its next, and goes on with the present one for now.</summary>
    public bool IsWaiting { get; init; }

    /// <summary>Why the whole plan had to follow its difference, if it had.</summary>
    public string? DifferenceProblem { get; init; }
}

/// <summary>The steps that make a plan out of another, which a node holds.</summary>
internal sealed record Difference(uint BaseId, byte[] Bytes);

/// <summary>Signs a plan and sends it to several nodes: as a difference to those that can take one, and whole to the rest.</summary>
internal sealed class PlanUplink
{
    private readonly Station _station;
    private readonly byte[] _plan;
    private readonly byte[] _signature;
    private readonly List<BlockSender> _senders = [];

    public PlanUplink(Station station, byte[] plan)
    {
        (_station, _plan) = (station, plan);
        Offer = new PlanOffer(PlanOffer.IdOf(plan), plan.Length, station.Link.UnixMilliseconds);
        _signature = station.Authenticator.SignPlan(SHA256.HashData(plan), Offer.SignedUnixMilliseconds).ToArray();
    }

    /// <summary>Of the whole plan.</summary>
    public PlanOffer Offer { get; }

    public uint PlanId => Offer.PlanId;

    /// <summary>Bytes of the plan and its differences sent so far, repeats included.</summary>
    public long SentBytes => _senders.Sum(sender => sender.SentBytes);

    /// <param name="progress">Told the share that is done, from 0 to 1.</param>
    /// <param name="differenceFor">The difference to try first on a node, if any.</param>
    public IReadOnlyList<UplinkResult> Run(IReadOnlyList<int> nodes, Action<double>? progress = null, Func<int, Difference?>? differenceFor = null)
    {
        var results = new Dictionary<int, UplinkResult>();
        foreach (IGrouping<Difference?, int> group in nodes.Distinct().GroupBy(node => differenceFor?.Invoke(node)))
        {
            if (group.Key is { } difference)
            {
                PlanOffer offer = Offer with { Length = difference.Bytes.Length, BaseId = difference.BaseId };
                Send(offer, difference.Bytes, group, progress).ForEach(result => results[result.Node] = result);
            }
        }

        foreach (UplinkResult result in Send(Offer, _plan, nodes.Distinct().Where(node => NeedsWhole(results.GetValueOrDefault(node))), progress))
        {
            results[result.Node] = result with { DifferenceProblem = results.GetValueOrDefault(result.Node)?.Problem };
        }

        return [.. nodes.Distinct().Select(node => results[node])];
    }

    /// <summary>A plan that was rebuilt and then refused would be refused whole too, unless the wrong bytes had the right id.</summary>
    private static bool NeedsWhole(UplinkResult? ofDifference) => ofDifference is null or { Verdict.Fault: PlanFault.BadDifference or PlanFault.BadSignature };

    private List<UplinkResult> Send(PlanOffer offer, byte[] bytes, IEnumerable<int> nodes, Action<double>? progress)
    {
        var sender = new BlockSender(_station, offer, _signature, bytes);
        _senders.Add(sender);
        return sender.Run([.. nodes], progress);
    }
}
