using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Logging;
using FlightAllocator.Service.Storage;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Hosting;

/// <summary>The satellite's life from start to stop, on a thread of its own.</summary>
internal sealed class NodeService(ServiceSettings settings, IHostApplicationLifetime lifetime, ILogger logger) : BackgroundService
{
    private readonly RunKeeper _run = new(new StateFolder(settings.StateDirectory, logger), settings.Clock);

    /// <summary>A failure unless the loop has ended in good order, so a hung cycle counts as one.</summary>
    public int ExitCode { get; private set; } = ExitCodes.Fatal;

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        if (ExecuteTask is { IsCanceled: true })
        {
            // Stopped before the loop began.
            ExitCode = ExitCodes.Done;
        }
        else if (ExecuteTask is { IsCompleted: false } && ExitCode != ExitCodes.Done)
        {
            logger.CycleHung();
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Factory.StartNew(() => RunToEnd(stoppingToken), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private void RunToEnd(CancellationToken stopping)
    {
        try
        {
            Run(stopping);
            ExitCode = ExitCodes.Done;
            _run.End(ExitReason.Stopped);
        }
        catch (Exception error)
        {
            logger.Fatal(error);
            _run.End(error);
            lifetime.StopApplication();
        }
    }

    private void Run(CancellationToken stopping)
    {
        if (settings.Node.Keys is null)
        {
            logger.Unauthenticated();
        }

        var manager = new ServiceManager(logger);
        RunHistory history = _run.Begin(ComputerBoot.Read());
        var files = new RecordFiles(new StateFolder(settings.StateDirectory, logger));
        var budget = MemoryBudget.Measure(() => new Node(settings.Node, files, history), out Node node);
        var loop = new NodeLoop(node, [.. settings.Devices], new SaveThread(files), manager.HungSaveMilliseconds, settings.Clock, logger);
        double heapLimitMebibytes = budget.Enforce();
        loop.Cycle();
        manager.Ready();
        logger.Ready(CommandLine.Version, settings.Node.Address, heapLimitMebibytes);
        while (!stopping.IsCancellationRequested)
        {
            if (!loop.IsSaveHung)
            {
                manager.CycleEnded(loop.NowMilliseconds);
            }

            loop.WaitForWork();
            loop.Cycle();
        }

        manager.Stopping();
        loop.Close();
    }
}
