using FlightAllocator.Exhaustive.Members;

namespace FlightAllocator.Exhaustive.Search;

/// <summary>
/// Numbers the states of single members, and their messages, and remembers where each step leads. A bidder cannot be copied,
/// so a state is made again from the steps that first led to it.
/// </summary>
internal sealed class MemberStates(Func<int, Member> newMember)
{
    /// <summary>The other steps are the numbers of the messages that are heard.</summary>
    public const int Commit = -1;
    public const int Reboot = -2;
    public const int Agree = -3;

    private readonly List<State> _states = [];
    private readonly Dictionary<string, int> _numbers = [];
    private readonly List<Message> _messages = [];
    private readonly Dictionary<string, int> _messageNumbers = [];
    private readonly Dictionary<long, int> _successors = [];

    public State this[int state] => _states[state];

    public int First(int member) => Number(member, []);

    public int After(int state, int step)
    {
        long key = ((long)state << 32) | (uint)step;
        if (!_successors.TryGetValue(key, out int next))
        {
            next = _successors[key] = Number(_states[state].Index, [.. _states[state].Steps, step]);
        }

        return next;
    }

    public string Describe(int step) => step switch
    {
        Commit => "commits",
        Reboot => "reboots",
        _ => $"hears {_messages[step].Key}",
    };

    public Member Make(int state) => Make(_states[state].Index, _states[state].Steps);

    private Member Make(int index, int[] steps)
    {
        Member member = newMember(index);
        member.Start();
        foreach (int step in steps)
        {
            Action take = step switch
            {
                Commit => member.Commit,
                Reboot => member.Reboot,
                Agree => member.NoteAgreed,
                _ => () => member.Hear(_messages[step]),
            };
            take();
        }

        return member;
    }

    private int Number(int index, int[] steps)
    {
        Member member = Make(index, steps);
        int reboots = steps.Count(step => step == Reboot);
        string key = $"{index} {reboots} {member.Key}";
        if (_numbers.TryAdd(key, _states.Count))
        {
            if (_messageNumbers.TryAdd(member.Message.Key, _messages.Count))
            {
                _messages.Add(member.Message);
            }

            int? due = member.MayCommit ? member.Planned[0] : null;
            int[] owners = [.. member.View.WinningBids.ToArray().Select(claim => claim.Owner)];
            _states.Add(new State(index, steps, _messageNumbers[member.Message.Key], reboots, owners, member.Planned, member.Committed, due, due is { } task && member.HasBeenWarnedOff(task)));
        }

        return _numbers[key];
    }

    /// <param name="Due">The task that it may commit, if any.</param>
    /// <param name="IsWarnedOff">Of that task.</param>
    internal sealed record State(int Index, int[] Steps, int Message, int Reboots, int[] Owners, int[] Planned, int[] Committed, int? Due, bool IsWarnedOff);
}
