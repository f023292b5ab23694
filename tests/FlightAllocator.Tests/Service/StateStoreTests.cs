using FlightAllocator.Service.Storage;
using FlightAllocator.Tests.Support;
using Microsoft.Extensions.Logging.Abstractions;

namespace FlightAllocator.Tests.Service;

internal sealed class StateStoreTests
{
    [Test]
    public void TheLastStateComesBackWhateverDraftAPowerCutLeft()
    {
        using var folder = new ScratchFolder();
        var store = new StateStore(folder.PathOf("state"));
        Assert.That(store.Load(), Is.Empty);

        store.Save([1, 2, 3]);
        folder.Write("state/state.new", "half of a longer record");
        Assert.That(store.Load(), Is.EqualTo(new byte[] { 1, 2, 3 }));

        store.Save([4]);
        Assert.That(store.Load(), Is.EqualTo(new byte[] { 4 }));
    }

    [Test]
    public void TheLatestStateIsWrittenOnceTheDiskAllowsIt()
    {
        using var folder = new ScratchFolder();
        var store = new StateStore(folder.Root);
        var keeper = new StateKeeper(store, NullLogger.Instance);
        keeper.Save([1], 0);
        DirectoryInfo obstacle = Directory.CreateDirectory(folder.PathOf("state.new"));

        keeper.Save([2, 2], 0);
        keeper.Save([3], 0);
        Assert.That(store.Load(), Is.EqualTo(new byte[] { 1 }));

        obstacle.Delete();
        keeper.RetryIfDue(60_000);
        Assert.That(store.Load(), Is.EqualTo(new byte[] { 3 }));
    }
}
