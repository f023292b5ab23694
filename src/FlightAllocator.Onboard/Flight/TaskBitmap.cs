namespace FlightAllocator.Onboard.Flight;

/// <summary>A set of tasks as it is stored: task n is bit n mod 8 of byte n / 8, and trailing zeros are left out.</summary>
internal sealed class TaskBitmap(int tasks)
{
    private readonly byte[] _bytes = new byte[(tasks + 7) / 8];

    public int MaxStoredBytes => 3 + _bytes.Length;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan().TrimEnd((byte)0);

    public bool Contains(int task) => (_bytes[task / 8] & BitOf(task)) != 0;

    public void Clear() => Array.Clear(_bytes);

    public void Add(int task) => _bytes[task / 8] |= BitOf(task);

    /// <summary>The limits may have been lowered since the bytes were written.</summary>
    public void Load(ReadOnlySpan<byte> stored)
    {
        Clear();
        stored[..Math.Min(stored.Length, _bytes.Length)].CopyTo(_bytes);
    }

    private static byte BitOf(int task) => (byte)(1 << (task % 8));
}
