using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;

namespace FlightAllocator.Tests.Onboard;

internal sealed class ChangeLogTests
{
    /// <summary>A neighbour would otherwise hold two different sets of claims under one value of s.</summary>
    [Test]
    public void ChangedOwnClaimsArePublishedOnlyUnderANewCounter()
    {
        var limits = new Limits();
        var view = new MutableView(limits);
        var neighbours = new Neighbourhood(limits, new ContactForecast(limits));
        var relayPolicy = new RelayPolicy(limits, view, neighbours, new SeededRandom(1));
        var added = new AddedTasks(limits, new EventLog());
        var log = new ChangeLog(limits, view, relayPolicy, neighbours, added);
        added.Begin(new Plan(new(), [new() { Address = 1 }, new() { Address = 2 }], [new()]), self: 0);
        view.Begin(self: 0, satellites: 2, tasks: 1, ownCounter: 2);
        relayPolicy.Begin();
        log.Begin(epoch: 1);
        log.Publish();

        view.Raise(task: 0, bid: 100);
        Assert.That(() => log.Publish(), Throws.InvalidOperationException.With.Message.StartWith("Broken invariant"));

        view.AdvanceOwnCounter();
        Assert.That(log.Publish().Count, Is.EqualTo(2), "the claim and the counter");
    }
}
