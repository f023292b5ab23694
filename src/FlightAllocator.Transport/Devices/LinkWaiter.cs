namespace FlightAllocator.Transport.Devices;

/// <summary>Sleeps until one of some devices needs attention.</summary>
internal static class LinkWaiter
{
    /// <summary>How often a device that cannot be waited on is looked at.</summary>
    private const int GlanceMilliseconds = 10;

    /// <summary>Returns when a device can be read, can take its backlog or has broken; at the timeout; or earlier for no reason.</summary>
    /// <returns>False if it is sure that no device needs attention.</returns>
    public static bool Wait(ReadOnlySpan<LinkDevice> devices, int timeoutMilliseconds)
    {
        if (timeoutMilliseconds <= 0)
        {
            return true;
        }

        if (!OperatingSystem.IsLinux())
        {
            Thread.Sleep(Math.Min(timeoutMilliseconds, GlanceMilliseconds));
            return true;
        }

        Span<Libc.PollRequest> requests = stackalloc Libc.PollRequest[devices.Length];
        bool isBlind = false;
        for (int i = 0; i < devices.Length; i++)
        {
            LinkDevice device = devices[i];
            requests[i] = new(device.Descriptor, device.HasBacklog ? Libc.PollEvents.In | Libc.PollEvents.Out : Libc.PollEvents.In);
            if (device.Descriptor < 0 && device.Fault is null)
            {
                timeoutMilliseconds = Math.Min(timeoutMilliseconds, GlanceMilliseconds);
                isBlind = true;
            }
        }

        // A failure is a signal's interruption, which counts as an early return.
        return Libc.Poll(requests, (nuint)requests.Length, timeoutMilliseconds) != 0 || isBlind;
    }

    /// <summary>Waits for bytes or one datagram. Returns 0 if the timeout passes first.</summary>
    public static int Receive(this LinkDevice device, Span<byte> buffer, TimeSpan timeout, CancellationToken cancellation = default)
    {
        const int CancellationCheckMilliseconds = 50;
        long deadline = Environment.TickCount64 + (long)timeout.TotalMilliseconds;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = device.Receive(buffer, out _);
            long left = deadline - Environment.TickCount64;
            if (count > 0 || left <= 0)
            {
                return count;
            }

            Wait([device], (int)Math.Min(left, CancellationCheckMilliseconds));
        }
    }
}
