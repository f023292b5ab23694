using System.Runtime.CompilerServices;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Exhaustive.Search;

/// <summary>Visits every state that a case can reach, depth first, and checks the promises in each.</summary>
internal sealed class Explorer
{
    /// <summary>Only bids that chase each other for ever make a longer run.</summary>
    private const int MostSteps = 500;
    private const int MostLinks = Case.Members * (Case.Members - 1);

    private readonly Case _case;
    private readonly (int From, int To)[] _links;
    private readonly MemberStates _states;
    private readonly Healing _healing;
    private readonly Delays _delays = new();

    /// <summary>For the members' states, each way in which the links have been met, unless another had all of its messages and more.</summary>
    private readonly Dictionary<(int, int, int), (Verdict Verdict, List<Queues> Met)> _seen = [];
    private readonly Stack<(int Member, int Step)> _path = [];
    private long _visited;
    private long _steps;
    private long _withRepeat;

    public Explorer(Case explored)
    {
        _case = explored;
        _links = [.. explored.Links, .. explored.Links.Select(link => (link.Item2, link.Item1))];
        _states = new MemberStates(explored.NewMember);
        _healing = new Healing(explored, _links, _states);
    }

    /// <exception cref="BrokenPromiseException">It tells the steps that led there.</exception>
    public Tally Run()
    {
        Cluster first = default;
        for (int member = 0; member < Case.Members; member++)
        {
            first.Members[member] = _states.First(member);
        }

        Visit(first);
        return new Tally(_visited, _steps, _withRepeat);
    }

    private void Visit(in Cluster cluster)
    {
        if (!IsNew(cluster, out Verdict verdict))
        {
            return;
        }

        _visited++;
        Require(_path.Count < MostSteps ? null : "the bids do not come to rest");
        Require(verdict.Fault);
        _withRepeat += verdict.HasRepeat ? 1 : 0;
        for (int link = 0; link < _links.Length; link++)
        {
            Deliver(cluster, link);
        }

        for (int member = 0; member < Case.Members; member++)
        {
            MemberStates.State state = _states[cluster.Members[member]];
            if (state.Due is { } task && verdict.Commitments < _case.Commitments)
            {
                Require(state.IsWarnedOff ? $"satellite {member} may commit task {task}, though word against that has come" : null);
                Take(cluster, member, MemberStates.Commit);
            }

            if (verdict.Reboots < _case.Reboots)
            {
                Take(cluster, member, MemberStates.Reboot);
            }
        }
    }

    /// <summary>Any message can be lost, so a state with fewer on their way can do nothing that one with more cannot.</summary>
    private bool IsNew(in Cluster cluster, out Verdict verdict)
    {
        (int, int, int) key = (cluster.Members[0], cluster.Members[1], cluster.Members[2]);
        if (!_seen.TryGetValue(key, out (Verdict Verdict, List<Queues> Met) seen))
        {
            seen = _seen[key] = (_healing.Judge(cluster.Members), []);
        }

        verdict = seen.Verdict;
        for (int index = seen.Met.Count - 1; index >= 0; index--)
        {
            if (Covers(seen.Met[index], cluster.Delayed))
            {
                return false;
            }

            if (Covers(cluster.Delayed, seen.Met[index]))
            {
                seen.Met.RemoveAt(index);
            }
        }

        seen.Met.Add(cluster.Delayed);
        return true;
    }

    private bool Covers(Queues more, Queues fewer)
    {
        for (int link = 0; link < _links.Length; link++)
        {
            if (!_delays.Covers(more[link], fewer[link]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The sender's present message can always come, and come again. The oldest goes first, since that leaves the states that cover most.</summary>
    private void Deliver(in Cluster cluster, int link)
    {
        Cluster after = cluster;
        foreach ((int message, int left) in _delays.ChoicesIn(cluster.Delayed[link]))
        {
            after.Delayed[link] = left;
            Take(after, _links[link].To, message);
        }

        after.Delayed[link] = Delays.None;
        Take(after, _links[link].To, _states[cluster.Members[_links[link].From]].Message);
    }

    private void Take(Cluster cluster, int member, int step)
    {
        _steps++;
        MemberStates.State before = _states[cluster.Members[member]];
        int next = _states.After(cluster.Members[member], step);
        if (next == cluster.Members[member])
        {
            // At most some older messages are lost by it, and all that can follow without them can follow with them.
            return;
        }

        cluster.Members[member] = next;
        for (int link = 0; link < _links.Length; link++)
        {
            if (_links[link].From == member && _states[next].Message != before.Message)
            {
                cluster.Delayed[link] = _delays.Append(cluster.Delayed[link], before.Message);
            }
        }

        _path.Push((member, step));
        Require(_states[next].Committed.AsSpan().StartsWith(before.Committed) ? null : $"satellite {member} has forgotten a commitment");
        Visit(cluster);
        _path.Pop();
    }

    private void Require(string? fault)
    {
        if (fault is not null)
        {
            IEnumerable<string> steps = _path.Reverse().Select(taken => $"  {taken.Member} {_states.Describe(taken.Step)}");
            BrokenPromiseException.ThrowIf(string.Join('\n', steps.Prepend($"{fault}, after:")));
        }
    }

    private struct Cluster
    {
        public Trio Members;
        public Queues Delayed;
    }

    [InlineArray(MostLinks)]
    private struct Queues
    {
        private int _first;
    }
}
