using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Client.Differences;

/// <summary>The steps of a difference, in order. Neighbouring stretches of plain bytes are joined into as few as can be.</summary>
internal sealed class StepList(byte[] basePlan)
{
    /// <summary>A step that copies takes about this much, with the break that it makes in the bytes around it.</summary>
    private const int LeastCopyBytes = 8;
    private const int MostOpeningBytes = 16;

    private readonly List<byte[]> _steps = [];

    /// <summary>Not yet made into steps: first these bytes, and then that stretch of the base.</summary>
    private readonly List<byte> _literal = [];
    private (int Start, int End) _copy;

    /// <summary>Adds bytes of the plan, as a copy if the base has the same from that offset on.</summary>
    public void AddBytes(ReadOnlySpan<byte> bytes, int? likelyOffset = null)
    {
        if (basePlan.AsSpan(_copy.End).StartsWith(bytes))
        {
            _copy.End += bytes.Length;
            return;
        }

        EndCopy();
        if (likelyOffset is int offset && basePlan.AsSpan(offset).StartsWith(bytes))
        {
            _copy = (offset, offset + bytes.Length);
        }
        else
        {
            _literal.AddRange(bytes);
        }
    }

    public void AddStep(byte[] step)
    {
        EndCopy();
        EndLiteral();
        _steps.Add(step);
    }

    public byte[] Encode()
    {
        EndCopy();
        EndLiteral();
        var writer = new PackWriter(new byte[MostOpeningBytes + _steps.Sum(step => step.Length)]);
        writer.WriteArray(_steps.Count);
        foreach (byte[] step in _steps)
        {
            writer.WriteRaw(step);
        }

        return writer.Written.ToArray();
    }

    private void EndCopy()
    {
        (int start, int end) = _copy;
        _copy = (end, end);
        if (end - start < LeastCopyBytes)
        {
            _literal.AddRange(basePlan.AsSpan(start..end));
            return;
        }

        EndLiteral();
        var writer = new PackWriter(new byte[MostOpeningBytes]);
        writer.WriteIntegers([(int)DifferenceStep.Copy, start, end - start]);
        _steps.Add(writer.Written.ToArray());
    }

    private void EndLiteral()
    {
        if (_literal.Count > 0)
        {
            var writer = new PackWriter(new byte[MostOpeningBytes + _literal.Count]);
            writer.WriteBytes([.. _literal]);
            _steps.Add(writer.Written.ToArray());
            _literal.Clear();
        }
    }
}
