using FlightAllocator.Exhaustive;
using FlightAllocator.Exhaustive.Search;

namespace FlightAllocator.Tests.Onboard;

/// <summary>The smallest case of each way to settle claims. The explorer throws if a promise is broken.</summary>
internal sealed class ExhaustiveTests
{
    [TestCase("auction, line 0-2-1, bundle 1, commitments 2, reboots 0")]
    [TestCase("single bids, line 0-2-1, bundle 1, commitments 2, reboots 0")]
    [TestCase("news, line 0-2-1, bundle 2, commitments 2, reboots 1")]
    public void NoOrderOfDeliveryAndLossBreaksAPromise(string name)
    {
        Tally tally = new Explorer(Cases.All.Single(each => each.Name == name)).Run();

        Assert.That(tally.WithRepeat, Is.Positive.And.LessThan(tally.States), "it reaches the states in which word came too late");
    }
}
