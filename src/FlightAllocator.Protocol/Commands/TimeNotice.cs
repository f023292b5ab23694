using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Commands;

/// <summary>What a satellite's clock reads as the frame leaves.</summary>
/// <param name="Votes">How many satellites it knows to keep that time, itself among them. 0 if it doubts its clock by itself.</param>
/// <param name="SkewSeconds">How far ahead the neighbour's clock is that differs most from its own; 0 if none differs.</param>
/// <param name="Asks">It wants to be told the time at once.</param>
internal readonly record struct TimeNotice(long UnixMilliseconds, int Votes, int SkewSeconds, bool Asks)
{
    public const int Fields = 4;

    public static TimeNotice Read(ref PackReader reader) =>
        new(reader.ReadInt64(), reader.ReadInt32(), (int)reader.ReadInteger(int.MinValue, int.MaxValue), reader.ReadBoolean());

    public void Write(ref PackWriter writer)
    {
        writer.Write(UnixMilliseconds);
        writer.Write(Votes);
        writer.Write(SkewSeconds);
        writer.Write(Asks);
    }
}
