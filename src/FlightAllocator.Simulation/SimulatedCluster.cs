using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation;

/// <summary>Flight state machines exchanging real frames in virtual time. The same seed gives the same run.</summary>
internal sealed class SimulatedCluster
{
    /// <summary>What a cycle that uses its whole budget is taken to last on a small board.</summary>
    private const int BusyCycleMilliseconds = 10;

    /// <summary>A planar plan needs no date, but the satellites' clocks must show a believable one.</summary>
    private const long PlanarStartUnixMilliseconds = 1_893_456_000_000;

    private readonly PriorityQueue<Entry, (long Milliseconds, long Order)> _agenda = new();
    private readonly SimulatedSatellite[] _satellites;
    private readonly long _startUnixMilliseconds;
    private long _order;

    /// <param name="isPowered">False leaves the satellites off, to be given their disks first.</param>
    public SimulatedCluster(Plan plan, ClusterSettings settings, bool isPowered = true)
    {
        (Plan, Settings) = (plan, settings);
        _startUnixMilliseconds = (plan.Header.StartUnixMilliseconds == 0 ? PlanarStartUnixMilliseconds : plan.Header.StartUnixMilliseconds) - settings.LeadMilliseconds;
        int count = plan.Satellites.Length;
        Channel = new Channel(count, settings.Channel, settings.Topology ?? Topology.Full(count), new SeededRandom(settings.Seed));
        GroundLink = new SimulatedGroundLink(this, settings.GroundLoss, new SeededRandom(~settings.Seed));
        Station = new Station(GroundLink, StationSettings);
        Limits limits = settings.Limits ?? plan.SmallestLimits();
        _satellites = [.. Enumerable.Range(0, count).Select(index => new SimulatedSatellite(index, SettingsOf(index, limits)))];
        Payloads = settings.HasPayloads ? [.. _satellites.Select(satellite => new SimulatedPayload(this, satellite))] : [];
        Array.ForEach(isPowered ? _satellites : [], PowerOn);
    }

    /// <summary>Raised before each cycle of a satellite.</summary>
    public event Action<SimulatedSatellite>? Cycling;

    /// <summary>Raised after each cycle of a satellite.</summary>
    public event Action<SimulatedSatellite>? Cycled;

    /// <summary>Raised for each frame put on the crosslink, with its sender.</summary>
    public event Action<SimulatedSatellite, byte[]>? Transmitted;

    /// <summary>Raised as a payload begins an observation.</summary>
    public event Action<Execution>? Executed;

    /// <summary>Raised as a satellite gets power, but for the first time.</summary>
    public event Action<SimulatedSatellite>? Booted;

    public Plan Plan { get; }

    public ClusterSettings Settings { get; }

    public Channel Channel { get; }

    public SimulatedGroundLink GroundLink { get; }

    /// <summary>The ground. Its commands run the simulation on until they are answered.</summary>
    public Station Station { get; }

    public StationSettings StationSettings => new()
    {
        Csp = Settings.Csp,
        Keys = Settings.Keys,
        AirBitsPerSecond = SimulatedGroundLink.BitsPerSecond,
        MaxPayloadBytes = Settings.Channel.MaxPayloadBytes,
        PatienceMilliseconds = 60_000,
    };

    public IReadOnlyList<SimulatedSatellite> Satellites => _satellites;

    /// <summary>One for each satellite, or none.</summary>
    public IReadOnlyList<SimulatedPayload> Payloads { get; }

    /// <summary>What the payloads have observed, in order.</summary>
    public List<Execution> Executions { get; } = [];

    public long NowMilliseconds { get; private set; }

    public long UnixMilliseconds => _startUnixMilliseconds + NowMilliseconds;

    /// <summary>When the first satellite had a plan.</summary>
    public long? AuctionStartMilliseconds { get; private set; }

    /// <summary>Every byte of every crosslink frame, counted once however many hear it.</summary>
    public long BytesOnAir { get; private set; }

    public long FramesOnAir { get; private set; }

    /// <summary>Every satellite that has power reports agreement, on one and the same view.</summary>
    public bool IsAgreed
    {
        get
        {
            (uint Plan, uint View)? shared = null;
            foreach (SimulatedSatellite satellite in _satellites)
            {
                if (satellite.Node is { } node)
                {
                    (uint, uint) held = (node.PlanId ?? 0, node.AgreementDigest);
                    if (node.State != NodeState.Agreed || held != (shared ??= held))
                    {
                        return false;
                    }
                }
            }

            return shared is not null;
        }
    }

    /// <summary>Uplinks a plan, by default the cluster's own to every satellite that has power.</summary>
    public IReadOnlyList<UplinkResult> Uplink(Plan? plan = null, IEnumerable<SimulatedSatellite>? to = null) =>
        new PlanUplink(Station, PlanCodec.Encode(plan ?? Plan)).Run([.. (to ?? _satellites.Where(each => each.Node is not null)).Select(each => each.Address)]);

    /// <summary>Tells each event that a node raises.</summary>
    public void TraceEvents(Action<string> trace) =>
        Array.ForEach(_satellites, satellite => satellite.Raised += raised => trace($"satellite {satellite.Index}: {raised.Describe()}"));

    public void PowerOn(SimulatedSatellite satellite) => Restart(satellite, history: default);

    /// <summary>Starts a satellite as its service does, with word of how its last runs ended.</summary>
    public void Restart(SimulatedSatellite satellite, RunHistory history)
    {
        satellite.PowerOn(history);
        Wake(satellite, NowMilliseconds);
        Booted?.Invoke(satellite);
    }

    /// <summary>Hands a satellite bytes, as if they had just come in on a link.</summary>
    public void Deliver(SimulatedSatellite satellite, int link, ReadOnlySpan<byte> bytes)
    {
        if (satellite.Node is { } node)
        {
            satellite.Receive(node, link, bytes, NowMilliseconds);
            Wake(satellite, NowMilliseconds);
        }
    }

    public void At(long milliseconds, Action action) => _agenda.Enqueue(new Entry(0, null, action), (Math.Max(NowMilliseconds, milliseconds), _order++));

    public void After(long milliseconds, Action action) => At(NowMilliseconds + milliseconds, action);

    public void AddExecution(Execution execution)
    {
        Executions.Add(execution);
        Executed?.Invoke(execution);
    }

    public void RunFor(long milliseconds) => RunUntil(() => false, NowMilliseconds + milliseconds);

    public bool RunUntilAgreed(long withinMilliseconds) => RunUntil(() => IsAgreed, NowMilliseconds + withinMilliseconds);

    /// <summary>Runs until the condition holds or the time comes, and returns whether it holds.</summary>
    public bool RunUntil(Func<bool> condition, long untilMilliseconds)
    {
        while (!condition())
        {
            if (!_agenda.TryPeek(out Entry item, out (long Milliseconds, long Order) when) || when.Milliseconds > untilMilliseconds)
            {
                NowMilliseconds = Math.Max(NowMilliseconds, untilMilliseconds);
                return false;
            }

            _agenda.Dequeue();
            NowMilliseconds = when.Milliseconds;
            SimulatedSatellite satellite = _satellites[item.Satellite];
            if (item.Action is { } action)
            {
                action();
            }
            else if (item.Reception is { IsDestroyed: false } reception)
            {
                Deliver(satellite, SimulatedSatellite.Crosslink, reception.Frame);
            }
            else if (item.Reception is null && satellite.WakeMilliseconds == NowMilliseconds && satellite.Node is { } node)
            {
                Cycle(satellite, node);
            }
        }

        return true;
    }

    private NodeSettings SettingsOf(int index, Limits limits)
    {
        int address = Plan.Satellites[index].Address;
        var link = new LinkSettings { Csp = Settings.Csp, MaxPayloadBytes = Settings.Channel.MaxPayloadBytes };
        return new NodeSettings
        {
            Address = address,
            Limits = limits,
            Keys = Settings.Keys,
            Seed = Settings.Seed,
            Payload = Settings.HasPayloads ? new PayloadSettings(SimulatedPayload.Address, SimulatedSatellite.PayloadLink) { Key = Settings.PayloadKeyOf(address) } : null,
            Links =
            [
                link with { AirBitsPerSecond = Settings.Channel.AirBitsPerSecond, SharedChannel = Settings.Channel.Shared },
                link with { AirBitsPerSecond = SimulatedGroundLink.BitsPerSecond, Crosslink = false },
                link with { AirBitsPerSecond = SimulatedGroundLink.BitsPerSecond, Crosslink = false },
            ],
        };
    }

    private void Cycle(SimulatedSatellite satellite, Node node)
    {
        Cycling?.Invoke(satellite);
        long next = satellite.Cycle(node, NowMilliseconds, UnixMilliseconds);
        AuctionStartMilliseconds ??= node.HasPlan ? NowMilliseconds : null;
        bool sent = false;
        while (satellite.TakeFrame(SimulatedSatellite.Crosslink) is { } frame)
        {
            Transmit(satellite, frame);
            sent = true;
        }

        while (satellite.TakeFrame(SimulatedSatellite.GroundLink) is { } frame)
        {
            GroundLink.Downlink(satellite, frame);
            sent = true;
        }

        while (satellite.TakeFrame(SimulatedSatellite.PayloadLink) is { } frame)
        {
            Payloads[satellite.Index].Receive(frame);
            sent = true;
        }

        satellite.WakeMilliseconds = long.MaxValue;
        Wake(satellite, next > NowMilliseconds ? next : NowMilliseconds + (sent ? 1 : BusyCycleMilliseconds));
        Cycled?.Invoke(satellite);
    }

    private void Transmit(SimulatedSatellite sender, byte[] frame)
    {
        (BytesOnAir, FramesOnAir) = (BytesOnAir + frame.Length, FramesOnAir + 1);
        sender.SentBytes += frame.Length;
        Transmitted?.Invoke(sender, frame);
        foreach (Reception reception in Channel.Transmit(sender.Index, frame, NowMilliseconds))
        {
            _agenda.Enqueue(new Entry(reception.Receiver, reception), (reception.ArrivalMilliseconds, _order++));
        }
    }

    private void Wake(SimulatedSatellite satellite, long milliseconds)
    {
        if (milliseconds < satellite.WakeMilliseconds)
        {
            satellite.WakeMilliseconds = milliseconds;
            _agenda.Enqueue(new Entry(satellite.Index), (milliseconds, _order++));
        }
    }

    /// <summary>A satellite's cycle, unless it is a frame's arrival or something else to be done.</summary>
    private readonly record struct Entry(int Satellite, Reception? Reception = null, Action? Action = null);
}
