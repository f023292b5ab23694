using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Hosting;
using FlightAllocator.Service.Storage;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Service;

internal sealed class RunRecordTests
{
    private static readonly ComputerBoot FirstBoot = new([1], IsByWatchdog: false);
    private static readonly ComputerBoot NextBoot = new([2], IsByWatchdog: false);

    private SimulatedDisk _disk;
    private RunKeeper _run = null!;

    [SetUp]
    public void StartOnce()
    {
        _disk = new SimulatedDisk();
        Assert.That(Start(FirstBoot), Is.EqualTo((ExitReason.Unknown, 0)));
    }

    [Test]
    public void ALossOfPowerNeitherCountsAsACrashNorEndsARunOfThem()
    {
        Assert.That(Start(FirstBoot), Is.EqualTo((ExitReason.Killed, 1)));
        Assert.That(Start(NextBoot), Is.EqualTo((ExitReason.PowerLost, 1)));
        Assert.That(Start(new ComputerBoot([3], IsByWatchdog: true)), Is.EqualTo((ExitReason.Watchdog, 2)));
    }

    [Test]
    public void ASteadyRunEndsARunOfCrashes()
    {
        Start(FirstBoot);
        Start(FirstBoot);
        _run.NoteSteady();

        Assert.That(Start(FirstBoot), Is.EqualTo((ExitReason.Killed, 1)));
    }

    [Test]
    public void AnExceptionIsKeptWithThePlaceThatThrewIt()
    {
        _run.End(Assert.Throws<InvalidOperationException>(() => new FlightAllocator.Onboard.Events.Logbook().Name(0)));
        _run.End(ExitReason.Stopped);

        ExitNote exit = new RunKeeper(_disk, new WallClock()).Begin(NextBoot).LastExit;

        Assert.That(exit.Reason, Is.EqualTo(ExitReason.Exception));
        Assert.That(exit.DetailText, Is.EqualTo("InvalidOperationException in Logbook.Name: Broken invariant: Id == 0 && id != 0"));
    }

    [Test]
    public void ALongDetailIsCutAtAWholeCharacter() => Assert.That(ExitNote.Of(ExitReason.Exception, 0, "x" + new string('é', 100)).DetailText, Is.EqualTo("x" + new string('é', 59)));

    [Test]
    public void ADamagedRecordIsNone()
    {
        Start(FirstBoot);
        _disk.Files[RunRecord.FileName][^1] ^= 1;

        Assert.That(Start(FirstBoot), Is.EqualTo((ExitReason.Unknown, 0)));
    }

    private (ExitReason, int) Start(ComputerBoot boot)
    {
        _run = new RunKeeper(_disk, new WallClock());
        RunHistory history = _run.Begin(boot);
        return (history.LastExit.Reason, history.Crashes);
    }
}
