using System.Numerics;
using FlightAllocator.Bench.Radio;

namespace FlightAllocator.Bench.Tests.Radio;

internal sealed class RadioChannelTests
{
    /// <summary>One byte a millisecond.</summary>
    private static readonly RadioSettings Plain = new() { AirBitsPerSecond = 8000, BufferBytes = 100_000 };

    [Test]
    public void FramesQueueAtTheAirRateAndArriveAfterTheDelay()
    {
        var channel = new RadioChannel(2, RadioTopologies.Full, Plain with { DelayMilliseconds = 30 });
        List<double> tapped = [];
        channel.Tap = (_, milliseconds, _) => tapped.Add(milliseconds);
        channel.Transmit(0, new byte[100], 0);
        channel.Transmit(0, new byte[50], 10);

        Assert.That(Arrivals(channel, 129), Is.Empty);
        Assert.That(Arrivals(channel, 179).Single().Frame, Has.Length.EqualTo(100));
        Assert.That(channel.NextDueMilliseconds, Is.EqualTo(180));
        Assert.That(Arrivals(channel, 180).Single().Frame, Has.Length.EqualTo(50));
        Assert.That(tapped, Is.EqualTo([100.0, 150.0]));
        Assert.That((channel.CountsOf(0).BytesSent, channel.CountsOf(1).BytesReceived), Is.EqualTo((150L, 150L)));
    }

    [Test]
    public void AFullBufferDropsAndCountsUntilItDrains()
    {
        var channel = new RadioChannel(2, RadioTopologies.Full, Plain with { BufferBytes = 200 });
        foreach (double now in new[] { 0, 0, 99, 100 })
        {
            channel.Transmit(0, new byte[100], now);
        }

        Assert.That(Arrivals(channel), Has.Count.EqualTo(3));
        Assert.That(channel.CountsOf(0).Overflows, Is.EqualTo(1));
    }

    [Test]
    public void ALinkCanBeOneWay()
    {
        var channel = new RadioChannel(3, (sender, receiver) => receiver == sender + 1, Plain);
        channel.Transmit(1, [7], 0);

        Assert.That(Arrivals(channel).Single().Receiver, Is.EqualTo(2));
    }

    [Test]
    public void LossIsSeededAndSeparateForEachReceiver()
    {
        static int[] Heard(ulong seed, int receiver)
        {
            var channel = new RadioChannel(3, RadioTopologies.Full, Plain with { Loss = 0.3, Seed = seed });
            for (int number = 0; number < 2000; number++)
            {
                channel.Transmit(0, BitConverter.GetBytes(number), 0);
            }

            int[] heard = [.. Arrivals(channel).Where(arrival => arrival.Receiver == receiver).Select(arrival => BitConverter.ToInt32(arrival.Frame))];
            Assert.That(channel.CountsOf(receiver).FramesLost, Is.EqualTo(2000 - heard.Length).And.InRange(530, 670));
            return heard;
        }

        Assert.That(Heard(seed: 1, receiver: 1), Is.EqualTo(Heard(1, 1)).And.Not.EqualTo(Heard(1, 2)).And.Not.EqualTo(Heard(2, 1)));
    }

    [Test]
    public void NoiseFlipsItsShareOfBits()
    {
        var channel = new RadioChannel(2, RadioTopologies.Full, Plain with { BitErrorRate = 0.01 });
        channel.Transmit(0, new byte[10_000], 0);

        Assert.That(Arrivals(channel).Single().Frame.Sum(value => BitOperations.PopCount(value)), Is.InRange(700, 900));
    }

    [Test]
    public void TheSplitterGivesWholeFramesHoweverTheyAreCut()
    {
        byte[] stream = [9, 9, 0xC0, 0xC0, 0, 1, 0xC0, 0, 2, 0xC0, 0xC0, 0, 3];
        for (int cut = 0; cut <= stream.Length; cut++)
        {
            var splitter = new KissSplitter();
            List<byte[]> frames = [.. splitter.Split(stream.AsSpan(0, cut)), .. splitter.Split(stream.AsSpan(cut))];

            Assert.That(frames.Select(Convert.ToHexString), Is.EqualTo(["C00001C0", "C00002C0"]));
        }
    }

    private static List<(int Receiver, byte[] Frame)> Arrivals(RadioChannel channel, double nowMilliseconds = 1e9)
    {
        List<(int, byte[])> arrivals = [];
        channel.Advance(nowMilliseconds, (receiver, frame) => arrivals.Add((receiver, frame)));
        return arrivals;
    }
}
