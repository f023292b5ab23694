using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

/// <summary>Sends a plan or a difference to several nodes at once: each round asks what they lack, and broadcasts only that.</summary>
internal sealed class BlockSender(Station station, PlanOffer offer, byte[] signature, byte[] bytes)
{
    /// <summary>Rounds in which a node answers but gains nothing, as when its radio cannot carry chunks of this size.</summary>
    private const int MaxFruitlessRounds = 40;

    private readonly Dictionary<int, (byte[] Missing, int Rounds)> _lastMissing = [];

    /// <summary>Repeats included.</summary>
    public long SentBytes { get; private set; }

    public List<UplinkResult> Run(int[] nodes, Action<double>? progress)
    {
        List<UplinkResult> results = [];
        while (nodes.Length > 0)
        {
            bool[] wanted = new bool[offer.Blocks];
            results.AddRange(nodes.Select(node => Poll(node, wanted)).OfType<UplinkResult>());
            nodes = [.. nodes.Except(results.Select(result => result.Node))];
            SendBlocks(nodes is [int only] ? only : station.Broadcast, wanted, progress);
        }

        return results;
    }

    /// <summary>Returns null while the node is still receiving, and marks what it lacks.</summary>
    private UplinkResult? Poll(int node, bool[] wanted)
    {
        (Opcode opcode, int fields) = offer.IsDifference ? (Opcode.OfferDifference, PlanOffer.DifferenceFields) : (Opcode.OfferPlan, PlanOffer.Fields);
        try
        {
            return Judge(station.Ask(node, opcode, fields, (ref writer) => offer.Write(ref writer, signature)), wanted);
        }
        catch (NodeException failure)
        {
            return failure.IsSilence ? new UplinkResult(node, failure.Message) : Misunderstood(node, failure.Message);
        }
    }

    private UplinkResult? Judge(Answer answer, bool[] wanted)
    {
        int node = answer.Node;
        PackReader reader = answer.Reader;
        var report = UplinkReport.Read(ref reader, out ReadOnlySpan<byte> missing);
        if (!reader.Failed && !reader.IsAtEnd && reader.ReadUInt32() != offer.PlanId)
        {
            // The answer was for another station that has the same address.
            return null;
        }

        if (answer.Outcome != Outcome.Accepted || reader.Failed || !TryMark(missing, wanted))
        {
            return Misunderstood(node, $"node {node} did not understand the offer{(offer.IsDifference ? " of a difference" : "")}");
        }

        return report.State switch
        {
            UplinkState.Running or UplinkState.Waiting => new(node, null) { IsWaiting = report.State == UplinkState.Waiting },
            UplinkState.Receiving => IsStuck(node, missing) ? new(node, $"node {node} answers, but no chunk reaches it; try a smaller packet size") : null,
            _ => new(node, $"node {node} refused the plan: {PlanFaultText.Describe(report.Verdict)}", report.Verdict),
        };
    }

    /// <summary>Where the offer was of a difference, that is held to be at fault, so that the whole plan is tried.</summary>
    private UplinkResult Misunderstood(int node, string problem) => new(node, problem, offer.IsDifference ? new PlanVerdict(PlanFault.BadDifference) : default);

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
            station.Send(destination, PayloadKind.PlanChunk, PlanChunk.Fields, (ref writer) => block = new PlanChunk(offer.TransferId, first).Write(ref writer, bytes, runEnd));
            SentBytes += Math.Min(bytes.Length, block * PlanOffer.BlockBytes) - (first * PlanOffer.BlockBytes);
            long toSend = (long)wanted.AsSpan(block).Count(true) * PlanOffer.BlockBytes;
            progress?.Invoke((double)SentBytes / (SentBytes + toSend));
        }
    }
}
