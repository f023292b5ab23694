using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Ground.Send;

/// <summary>How a relayed command stands, by all that the satellites in view know of it.</summary>
internal sealed record RelayedState(RelayEntry Entry, Roster Roster)
{
    public string Id => IdOf(Entry.Stamp);

    public string Name => CommandDictionary.Find(Entry.Command.Opcode)?.Name ?? $"command {(int)Entry.Command.Opcode}";

    public bool IsForAll => Entry.Command.Addressee == RelayedCommand.Everyone;

    /// <summary>Null for all.</summary>
    public int? To => IsForAll ? null : Entry.Command.Addressee;

    public bool IsExpired => Entry.LeftSeconds <= 0;

    public IEnumerable<Delivery> Answers => Entry.Acknowledgements.Where(each => Concerns(each.Address)).Select(each => Delivery.Of(each.Address, Name, each.Outcome, each.Result));

    public Roster Silent
    {
        get
        {
            Roster addressees = IsForAll ? Roster with { Members = [.. Roster.Members.Where(Concerns)] } : new Roster([Entry.Command.Addressee]);
            Roster silent = addressees.Without(Entry.Acknowledgements.Select(each => each.Address));
            int strangers = Entry.Acknowledgements.Count(each => !Roster.Members.Contains(each.Address));
            return silent with { Unknown = Math.Max(0, silent.Unknown - strangers) };
        }
    }

    /// <summary>Without a plan nobody can say that all have answered.</summary>
    public bool IsAnswered => Silent.IsEmpty && !(IsForAll && Roster.IsEmpty);

    public IEnumerable<Delivery> Deliveries => Answers.Concat(Silent.Members.Select(node => new Delivery(node, null, null, $"node {node} has not answered"))).OrderBy(each => each.Address);

    public bool IsAccepted => Silent.IsEmpty && Answers.Any() && Answers.All(answer => answer.Accepted);

    public DateTimeOffset? Expires => NodeTime.Of(1000.0 * Entry.Command.ExpiresUnixSeconds);

    public static string IdOf(long stamp) => $"{stamp:x}";

    /// <summary>One for each command, oldest first.</summary>
    public static IEnumerable<RelayedState> Merge(IEnumerable<RelayEntry> entries, Roster roster) => entries.GroupBy(entry => entry.Stamp).OrderBy(same => same.Key).Select(same =>
    {
        Acknowledgement[] all = [.. same.SelectMany(entry => entry.Acknowledgements).DistinctBy(each => each.Address).OrderBy(each => each.Address)];
        return new RelayedState(same.First() with { Acknowledgements = all, LeftSeconds = same.Min(entry => entry.LeftSeconds) }, roster);
    });

    private bool Concerns(int node) => Audiences.Concerns(Entry.Command.Opcode, Entry.Arguments.Count > 0 ? Entry.Arguments[0] : null, node) || !IsForAll;
}
