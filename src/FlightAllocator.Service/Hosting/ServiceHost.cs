using FlightAllocator.Service.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace FlightAllocator.Service.Hosting;

/// <summary>Logging, signals and shutdown around the <see cref="NodeService"/>.</summary>
internal static class ServiceHost
{
    public static int Run(ServiceSettings settings, bool exitWithStandardInput)
    {
        // Empty, so that nothing but the one file configures a satellite, and nothing watches the disk.
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromMilliseconds(1500));
        ConfigureLogging(builder.Logging, settings.LogLevel);
        NodeService? node = null;
        builder.Services.AddHostedService(services => node = new NodeService(
            settings,
            services.GetRequiredService<IHostApplicationLifetime>(),
            services.GetRequiredService<ILoggerFactory>().CreateLogger("flightallocd")));

        IHost host = builder.Build();
        if (exitWithStandardInput)
        {
            StopWhenInputEnds(host.Services.GetRequiredService<IHostApplicationLifetime>());
        }

        try
        {
            host.Run();
        }
        catch (OperationCanceledException)
        {
            // Told to stop while still starting.
            return ExitCodes.Done;
        }

        return node!.ExitCode;
    }

    private static void ConfigureLogging(ILoggingBuilder logging, LogLevel level)
    {
        logging.SetMinimumLevel(level).AddFilter("Microsoft", LogLevel.Warning);
        if (Environment.GetEnvironmentVariable("JOURNAL_STREAM") is not null && Console.IsErrorRedirected)
        {
            logging.AddSystemdConsole();
        }
        else
        {
            logging.AddSimpleConsole(options =>
            {
                options.SingleLine = true;
                options.ColorBehavior = LoggerColorBehavior.Disabled;
                options.UseUtcTimestamp = true;
                options.TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ ";
            });
        }

        // A log that nobody reads must neither hold up the cycle nor grow.
        logging.AddConsole(options =>
        {
            options.LogToStandardErrorThreshold = LogLevel.Trace;
            options.MaxQueueLength = 256;
            options.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
    }

    private static void StopWhenInputEnds(IHostApplicationLifetime lifetime) => new Thread(() =>
    {
        using Stream input = Console.OpenStandardInput();
        input.CopyTo(Stream.Null, bufferSize: 256);
        lifetime.StopApplication();
    })
    { IsBackground = true }.Start();
}
