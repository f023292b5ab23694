using System.Security.Cryptography;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

/// <summary>How an uplink ended for one node. <paramref name="Problem"/> is null if the node has accepted the plan.</summary>
internal sealed record UplinkResult(int Node, string? Problem, PlanVerdict Verdict = default)
{
    /// <summary>It keeps the plan as its next, and goes on with the present one for now.</summary>
    public bool IsWaiting { get; init; }
}

/// <summary>Signs a plan and sends it to several nodes at once: each round asks what they lack, and broadcasts only that.</summary>
internal sealed class PlanUplink
{
    /// <summary>Rounds in which a node answers but gains nothing, as when its radio cannot carry chunks of this size.</summary>
    private const int MaxFruitlessRounds = 40;

    private readonly Station _station;
    private readonly byte[] _plan;
    private readonly PlanOffer _offer;
    private readonly byte[] _signature;
    private readonly Dictionary<int, (byte[] Missing, int Rounds)> _lastMissing = [];

    public PlanUplink(Station station, byte[] plan)
    {
        (_station, _plan) = (station, plan);
        _offer = new PlanOffer(PlanOffer.IdOf(plan), plan.Length, station.Link.UnixMilliseconds);
        _signature = station.Authenticator.SignPlan(SHA256.HashData(plan), _offer.SignedUnixMilliseconds).ToArray();
    }

    public uint PlanId => _offer.PlanId;

    /// <summary>Bytes of the plan sent so far, repeats included.</summary>
    public long SentBytes { get; private set; }

    /// <param name="progress">Told the share that is done, from 0 to 1.</param>
    public IReadOnlyList<UplinkResult> Run(IReadOnlyList<int> nodes, Action<double>? progress = null)
    {
        var results = new Dictionary<int, UplinkResult>();
        for (int[] waiting = [.. nodes.Distinct()]; waiting.Length > 0; waiting = [.. waiting.Where(node => !results.ContainsKey(node))])
        {
            bool[] wanted = new bool[_offer.Blocks];
            foreach (int node in waiting)
            {
                if (Poll(node, wanted) is { } result)
                {
                    results[node] = result;
                }
            }

            int[] receiving = [.. waiting.Where(node => !results.ContainsKey(node))];
            SendBlocks(receiving is [int only] ? only : _station.Broadcast, wanted, progress);
        }

        return [.. nodes.Distinct().Select(node => results[node])];
    }

    /// <summary>Returns null while the node is still receiving, and marks what it lacks.</summary>
    private UplinkResult? Poll(int node, bool[] wanted)
    {
        Answer answer;
        try
        {
            answer = _station.Ask(node, Opcode.OfferPlan, PlanOffer.Fields, (ref writer) => _offer.Write(ref writer, _signature));
        }
        catch (NodeException silence)
        {
            return new UplinkResult(node, silence.Message);
        }

        PackReader reader = answer.Reader;
        var report = UplinkReport.Read(ref reader, out ReadOnlySpan<byte> missing);
        if (!reader.Failed && !reader.IsAtEnd && reader.ReadUInt32() != PlanId)
        {
            // The answer was for another station that has the same address.
            return null;
        }

        return answer.Outcome != Outcome.Accepted || reader.Failed || !TryMark(missing, wanted) ? new(node, $"node {node} did not understand the offer")
            : report.State is UplinkState.Running or UplinkState.Waiting ? new(node, null) { IsWaiting = report.State == UplinkState.Waiting }
            : report.State != UplinkState.Receiving ? new(node, $"node {node} refused the plan: {PlanFaultText.Describe(report.Verdict)}", report.Verdict)
            : IsStuck(node, missing) ? new(node, $"node {node} answers, but no chunk reaches it; try a smaller packet size")
            : null;
    }

    private static bool TryMark(ReadOnlySpan<byte> missing, Span<bool> wanted)
    {
        var reader = new VarintReader(missing);
        while (reader.HasMore)
        {
            wanted = wanted[(int)reader.Read(wanted.Length)..];
            int count = (int)reader.Read(wanted.Length);
            wanted[..count].Fill(true);
            wanted = wanted[count..];
        }

        return !reader.Failed;
    }

    private bool IsStuck(int node, ReadOnlySpan<byte> missing)
    {
        int rounds = _lastMissing.TryGetValue(node, out (byte[] Missing, int Rounds) last) && missing.SequenceEqual(last.Missing) ? last.Rounds + 1 : 0;
        _lastMissing[node] = (missing.ToArray(), rounds);
        return rounds > MaxFruitlessRounds;
    }

    private void SendBlocks(int destination, bool[] wanted, Action<double>? progress)
    {
        for (int block = Array.IndexOf(wanted, true); block >= 0; block = Array.IndexOf(wanted, true, block))
        {
            int first = block;
            int runEnd = Array.IndexOf(wanted, false, first) is >= 0 and var end ? end : wanted.Length;
            _station.Send(destination, PayloadKind.PlanChunk, PlanChunk.Fields, (ref writer) => block = new PlanChunk(PlanId, first).Write(ref writer, _plan, runEnd));
            SentBytes += Math.Min(_plan.Length, block * PlanOffer.BlockBytes) - (first * PlanOffer.BlockBytes);
            long toSend = (long)wanted.AsSpan(block).Count(true) * PlanOffer.BlockBytes;
            progress?.Invoke((double)SentBytes / (SentBytes + toSend));
        }
    }
}
