namespace FlightAllocator.Ground.Cli;

/// <summary>The command ran and failed: no agreement, no answer, a refusal. The exit code is 1.</summary>
internal sealed class CommandFailedException(string message) : Exception(message);
