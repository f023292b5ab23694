using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>How a relayed command ended on one satellite.</summary>
/// <param name="Result">The number that an added task was given.</param>
internal readonly record struct Acknowledgement(int Address, Outcome Outcome, int? Result = null)
{
    /// <summary>On the wire, without a result.</summary>
    public const int MaxBytes = 5;
    public const int MaxResultBytes = 5;

    /// <summary>
    /// Writes as many as fit, which must be in rising order of address, and returns how many. Those of consecutive addresses
    /// that are alike make one run: the addresses passed over, how many more it has, 2 × outcome + (1 if a result follows), the result.
    /// </summary>
    public static int Write(ref VarintWriter writer, ReadOnlySpan<Acknowledgement> all)
    {
        int written = 0;
        int nextAddress = 0;
        while (written < all.Length)
        {
            Acknowledgement first = all[written];
            int count = RunLength(all[written..]);
            VarintWriter before = writer;
            writer.Write(first.Address - nextAddress);
            writer.Write(count - 1);
            writer.Write((2 * (int)first.Outcome) + (first.Result is null ? 0 : 1));
            if (first.Result is { } result)
            {
                writer.Write(result);
            }

            if (writer.Room < 0)
            {
                writer = before;
                break;
            }

            written += count;
            nextAddress = first.Address + count;
        }

        return written;
    }

    /// <summary>For the ground: it allocates.</summary>
    public static List<Acknowledgement> ReadAll(scoped ReadOnlySpan<byte> runs, ref PackReader from)
    {
        var all = new List<Acknowledgement>();
        var reader = new AcknowledgementReader(runs);
        while (reader.TryRead(out Acknowledgement next))
        {
            all.Add(next);
        }

        from.Require(!reader.Failed);
        return all;
    }

    private static int RunLength(ReadOnlySpan<Acknowledgement> all)
    {
        int count = 1;
        while (count < all.Length && all[count].Address == all[0].Address + count && all[count].Outcome == all[0].Outcome && all[count].Result == all[0].Result)
        {
            count++;
        }

        return count;
    }
}

/// <summary>Reads what <see cref="Acknowledgement.Write"/> writes.</summary>
internal ref struct AcknowledgementReader(ReadOnlySpan<byte> runs)
{
    private const int MaxOutcomeCode = 16_383;

    private VarintReader _reader = new(runs);
    private Acknowledgement _next;
    private int _leftInRun;

    public readonly bool Failed => _reader.Failed;

    public bool TryRead(out Acknowledgement acknowledgement)
    {
        if (_leftInRun == 0 && _reader.HasMore)
        {
            ReadRun();
        }

        acknowledgement = _next;
        if (_leftInRun == 0 || Failed)
        {
            return false;
        }

        _leftInRun--;
        _next = _next with { Address = _next.Address + 1 };
        return true;
    }

    private void ReadRun()
    {
        int address = _next.Address + (int)_reader.Read(PlanValidator.MaxAddress - _next.Address);
        _leftInRun = 1 + (int)_reader.Read(PlanValidator.MaxAddress - address);
        long code = _reader.Read(MaxOutcomeCode);
        _next = new Acknowledgement(address, (Outcome)(code / 2), long.IsOddInteger(code) ? (int)_reader.Read(int.MaxValue) : null);
    }
}
