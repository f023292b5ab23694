using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Commands;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.News;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Onboard.Reports;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard;

/// <summary>Builds the parts, layer by layer, and hands each just the others that it uses.</summary>
internal sealed partial class Node
{
    private readonly EventLog _events = new();
    private readonly Logbook _logbook = new();
    private readonly EventRecorder _recorder;
    private readonly SafeMode _safeMode;
    private readonly SaveGate _gate = new();
    private readonly Authenticator _authenticator;
    private readonly CounterLedger _ledger;
    private readonly Link[] _links;
    private readonly Outbox _outbox;
    private readonly ScheduleWriter _schedule;
    private readonly Bidder _bidder;
    private readonly Neighbourhood _neighbours;
    private readonly AddedTasks _added;
    private readonly Agreement _agreement;
    private readonly Exchange _exchange;
    private readonly PlanAssembly _assembly;
    private readonly PlanStore _plans;
    private readonly PlanRelay _relay;
    private readonly TrustedClock _clock;
    private readonly ClockComparison _clocks;
    private readonly PlanAlerts _planAlerts;
    private readonly OwnCondition _condition;
    private readonly BookingTable _bookings;
    private readonly PlanRunner _runner;
    private readonly PlanSuccession _succession;
    private readonly PayloadNotifier _payload;
    private readonly Reporter _reporter;
    private readonly Courier _courier;
    private readonly Records _records;
    private readonly Housekeeping _housekeeping;
    private readonly CommandRunner _commands;
    private readonly Dispatcher _dispatcher;

    /// <param name="store">Read once, here. Null is a first boot.</param>
    public Node(NodeSettings settings, RecordFiles? store = null, RunHistory history = default)
    {
        Settings = settings.FindFault() is { } fault ? throw new ArgumentException(fault, nameof(settings)) : settings;
        Limits limits = WithRoomBeyondThePlan(settings.Limits);
        var random = new SeededRandom(settings.Seed + SeededRandom.Mix((ulong)settings.Address));

        // Recovery
        _safeMode = new SafeMode(settings, history, _events);

        // Links
        _authenticator = new Authenticator(settings.Keys, settings.Payload?.Key);
        _ledger = new CounterLedger(settings.Limits, _gate);
        _links = new Link[settings.Links.Count];
        for (int link = 0; link < _links.Length; link++)
        {
            _links[link] = new Link(settings.Links[link], _authenticator, _gate);
        }

        _outbox = new Outbox(settings.Address, _links, _authenticator, _ledger, _gate);

        // Consensus
        _bidder = new Bidder(limits);
        var forecast = new ContactForecast(limits);
        _neighbours = new Neighbourhood(limits, forecast);
        _added = new AddedTasks(limits, _events);
        _agreement = new Agreement(limits, _bidder, _neighbours, _added, forecast, _events);
        _exchange = new Exchange(limits, _bidder, _neighbours, _added, _agreement, _outbox, _ledger, _events, random);

        // News
        var logs = new NewsLogs(limits);
        var book = new ClaimBook(limits, _added);
        var backlog = new Backlog(limits, logs);
        var desk = new Newsdesk(limits, logs, book, backlog, _added);
        var notices = new OwnNotices(_bidder, logs, book, desk, _added);
        var addedCheck = new AddedTaskCheck(_added, logs);
        var composer = new NewsComposer(limits, _outbox, logs, backlog, desk, _added, addedCheck, _agreement);
        var cadence = new NewsCadence(_outbox, random, settings.ClockRate);
        var gossip = new Gossip(limits, logs, desk, backlog, notices, composer, _neighbours, addedCheck, new Disputes(desk, notices), _agreement, forecast, _outbox, cadence);

        // Uplink
        _assembly = new PlanAssembly(settings.Limits);
        var exclusions = new Exclusions();
        _plans = new PlanStore(settings.Limits, settings.Address, _outbox.HighestMemberAddress, exclusions, _authenticator, _events);
        var differences = new Differences(_plans, _assembly);
        var pace = new RelayPace(_outbox, random);
        var neighbourPlans = new NeighbourPlans(limits, pace);
        var announcer = new PlanAnnouncer(_plans, exclusions, _outbox, pace);
        var intake = new PlanIntake(_plans, _assembly, differences, exclusions, neighbourPlans, announcer, _authenticator, _safeMode, _events);
        var transfer = new PlanTransfer(settings.Address, differences, _assembly, _outbox, pace);
        _relay = new PlanRelay(_plans, intake, differences, exclusions, neighbourPlans, announcer, transfer, _outbox, pace);

        // Flight
        _clock = new TrustedClock(settings.ClockRate, _events);
        _clocks = new ClockComparison(limits, _plans, _clock, _outbox, _events, new SeededRandom(~settings.Seed + SeededRandom.Mix((ulong)settings.Address)));
        _planAlerts = new PlanAlerts(_plans, neighbourPlans, _events);
        _condition = new OwnCondition(_bidder);
        _bookings = new BookingTable(_bidder.Holdings, _bidder.Knowledge, _added);
        var margin = new BidMargin(settings, _bidder, _outbox, _clock);
        var expenditure = new Expenditure(_bidder, _bookings);
        var outcomes = new Outcomes(_bidder, _bookings, expenditure, _logbook, _events);
        var payloadWatch = new PayloadWatch(settings, _events);
        var executor = new Executor(settings, _bidder, _bookings, outcomes, expenditure, payloadWatch, _condition, margin, _clock, _events);
        var stages = new StageController(_bidder, _exchange, _agreement, _added, margin, _clock);
        var unclaimed = new UnclaimedWatch(_plans, _bidder, _added, _bookings, outcomes, margin, _clock, _events);
        var tasks = new TaskIntake(_plans, _bidder, _added, book, unclaimed, outcomes, stages, margin);
        var earlier = new EarlierTasks(limits, _bidder, _added, _bookings);
        var addedCarry = new AddedTaskCarry(limits, _bidder, _added, earlier, _bookings, outcomes, margin);
        var carry = new TaskCarry(limits, _bidder, _added, addedCarry, outcomes, stages, margin);
        var sets = new StoredTaskSets(limits, _bidder, _added, outcomes);
        var storedBookings = new StoredBookings(_bidder, _added, _bookings, outcomes, expenditure, carry, margin);
        var progress = new PlanProgress(_bidder, _added, _bookings, storedBookings, sets, new StoredReadings(_bidder, margin), expenditure, carry, earlier, notices, stages, _events);
        var driver = new AuctionDriver(_bidder, _exchange, _neighbours, _added);
        var news = new NewsDriver(limits, _bidder, desk, book, notices, gossip, _agreement, forecast, margin, _clock);
        var membership = new Membership(limits, _bidder, forecast, _clock, _events);
        var standDown = new StandDown(_bidder, _condition, _clock, _plans);
        _runner = new PlanRunner(
            settings.Address, _plans, _outbox, _ledger, _bidder, _exchange, _agreement, driver, news, membership, stages, margin, standDown,
            _bookings, executor, unclaimed, progress, _condition, _clock, _events);
        _succession = new PlanSuccession(settings, _plans, intake, _relay, neighbourPlans, _runner, _bidder, _agreement, margin, _clock, _clocks, _events);
        _payload = new PayloadNotifier(settings, _links, _outbox, _bookings, payloadWatch);

        // Relaying
        var relayed = new RelayTable(settings.Address, settings.Limits, _authenticator, _plans, _clock);
        var pieces = new PieceAssembly();
        var order = new CommandOrder();
        _courier = new Courier(settings.Address, relayed, pieces, new Peers(settings.Limits), new RelayComposer(relayed, _outbox), _plans, _outbox, random);

        // Storage
        _recorder = new EventRecorder(_events, _logbook, settings.Seed + (ulong)settings.Address);
        var storedLogbook = new StoredLogbook(_logbook, _recorder, _events);
        var state = new StateRecord(_ledger, _authenticator, _clock, _condition, progress, storedLogbook, relayed, order, _safeMode);
        _records = new Records(_plans, _assembly, intake, state, progress, storedLogbook, _gate, _events);

        // Reports
        _housekeeping = new Housekeeping(_links);
        var status = new StatusWriter(
            settings.Limits, _links, _authenticator, _plans, _bidder, _neighbours, _added, _agreement, _runner, _bookings, _condition, _clock, _clocks, _planAlerts,
            payloadWatch, _records, _safeMode, _housekeeping, _events);
        _schedule = new ScheduleWriter(_bidder.Holdings, _added, _bookings, _logbook, _runner, _agreement, _clock);
        var cluster = new ClusterWriter(settings.Limits, _plans, _bidder.View, _bidder.Holdings, _added, _agreement, _runner);
        _reporter = new Reporter(_outbox, _gate, status, _schedule, cluster, relayed, _payload, _events, _logbook);

        // Commands
        var responder = new Responder(_outbox, relayed, _housekeeping, _events);
        var table = new CommandTable(
            new HousekeepingCommands(responder, _reporter, _housekeeping),
            new UplinkCommands(responder, _outbox, _plans, intake, _assembly, exclusions, announcer, _clock, _housekeeping),
            new RelayCommands(responder, relayed, pieces),
            new KeyCommands(responder, _authenticator, _records, _events),
            new ConditionCommands(_plans, _runner, _bidder, _condition, expenditure, executor, _clock),
            new TaskCommands(_bidder, _added, tasks, progress),
            new OutcomeCommands(_bidder, _added, _bookings, new Attempts(_bidder.View, _bidder.Knowledge, _added, _bookings, _logbook, margin), outcomes, tasks, payloadWatch, margin),
            new MemberCommands(_plans, _bidder),
            new RecoveryCommands(_ledger, exclusions, _clock, _clocks));
        _commands = new CommandRunner(table, responder, _runner, _bidder, relayed, new Precedence(order, relayed, _clock));

        _dispatcher = new Dispatcher(
            settings, _safeMode, _payload, _authenticator, _ledger, _outbox, _plans, _assembly, _relay, tasks, driver, news, _runner, _clocks, _courier, _commands);
        FirstUse.Rehearse();
        if (store is not null)
        {
            new Restorer(_plans, intake, state, progress, storedLogbook, _safeMode, _records, _events).Restore(store);
        }

        _events.Raise(EventCode.Started, settings.Address, _ledger.Epoch);
        _safeMode.RaiseEvents();
    }

    /// <summary>The limits are a plan's. Added tasks, spent observations and commanded blackouts come on top.</summary>
    private static Limits WithRoomBeyondThePlan(Limits limits) => limits with
    {
        Tasks = limits.Tasks + limits.AddedTasks,
        Bundle = limits.Bundle + BookingTable.SpareRouteSlots,
        Blackouts = limits.Blackouts + OwnCondition.MaxAddedBlackouts,
    };
}
