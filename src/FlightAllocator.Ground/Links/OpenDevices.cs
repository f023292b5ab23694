using FlightAllocator.Ground.Cli;
using FlightAllocator.Transport.Devices;

namespace FlightAllocator.Ground.Links;

/// <summary>The devices that --link names. One that cannot be opened is left out, as long as another can be.</summary>
internal sealed class OpenDevices : IDisposable
{
    private readonly List<LinkDevice> _devices = [];

    public OpenDevices(IEnumerable<string> links, Func<string, LinkDevice> open, Action<string>? warn = null)
    {
        var problems = new List<string>();
        foreach (string link in links.Distinct())
        {
            try
            {
                _devices.Add(open(link));
            }
            catch (IOException dead)
            {
                problems.Add(dead.Message);
            }
            catch (FormatException mistyped)
            {
                Dispose();
                throw new BadInputException(mistyped.Message);
            }
        }

        if (_devices.Count == 0 && problems.Count > 0)
        {
            throw new BadInputException(problems);
        }

        problems.ForEach(problem => warn?.Invoke($"going on without a link: {problem}"));
    }

    public IReadOnlyList<LinkDevice> All => _devices;

    public void Dispose() => _devices.ForEach(device => device.Dispose());
}
