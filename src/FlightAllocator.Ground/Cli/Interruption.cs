using System.Runtime.InteropServices;

namespace FlightAllocator.Ground.Cli;

/// <summary>Turns Ctrl-C, a hang-up or a request to terminate into a token, so that a command can tidy up.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan TimeToTidyUp = TimeSpan.FromSeconds(10);
    private static readonly PosixSignal[] Signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];

    private readonly CancellationTokenSource _source = new();
    private readonly Timer _lastResort = new(_ => Environment.Exit(ExitCode.Interrupted));
    private readonly PosixSignalRegistration[] _registrations;

    public Interruption() => _registrations = [.. Signals.Select(signal => PosixSignalRegistration.Create(signal, OnSignal))];

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations)
        {
            registration.Dispose();
        }

        _lastResort.Dispose();
        _source.Dispose();
    }

    // A second signal must not cut the tidying short: `dotnet run` forwards the one that the terminal has already delivered.
    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        if (!_source.IsCancellationRequested)
        {
            _lastResort.Change(TimeToTidyUp, Timeout.InfiniteTimeSpan);
            _source.Cancel();
        }
    }
}
