using System.Runtime.CompilerServices;
using FlightAllocator.Core.Claims;

namespace FlightAllocator.Exhaustive.Search;

/// <summary>The state of each member.</summary>
[InlineArray(Case.Members)]
internal struct Trio
{
    private int _first;
}

internal readonly record struct Verdict(string? Fault, int Commitments, int Reboots, bool HasRepeat);

/// <summary>Judges a state by where it leads once the links lose nothing: to one view, in which every task has just one holder.</summary>
internal sealed class Healing(Case explored, (int From, int To)[] links, MemberStates states)
{
    private const int MostRounds = 30;

    private readonly Dictionary<(int, int, int), string?> _ends = [];

    public Verdict Judge(Trio members)
    {
        MemberStates.State[] now = StatesOf(members);
        int[] committed = [.. now.SelectMany(state => state.Committed)];
        return new Verdict(FindFault(members), committed.Length, now.Sum(state => state.Reboots), committed.Distinct().Count() < committed.Length);
    }

    private static string? FindFault(MemberStates.State[] all, int task)
    {
        int owner = all[0].Owners[task];
        int[] committers = [.. all.Where(state => state.Committed.Contains(task)).Select(state => state.Index)];
        int[] planners = [.. all.Where(state => state.Planned.Contains(task)).Select(state => state.Index)];
        if (owner == Claim.Nobody || all.Any(state => state.Owners[task] != owner))
        {
            return $"once all have heard all, task {task} is held to be {string.Join(", ", all.Select(state => state.Owners[task]))}'s";
        }

        bool isHeldRightly = committers.Length > 0 ? committers.Contains(owner) && planners.Length == 0 : planners.SequenceEqual([owner]);
        return isHeldRightly ? null : $"once all have heard all, task {task} is {owner}'s, but committed by [{string.Join(' ', committers)}] and planned by [{string.Join(' ', planners)}]";
    }

    private MemberStates.State[] StatesOf(Trio members) => [states[members[0]], states[members[1]], states[members[2]]];

    private string? FindFault(Trio members)
    {
        bool comesToRest = TryExchange(ref members);
        for (int member = 0; member < Case.Members; member++)
        {
            members[member] = states.After(members[member], MemberStates.Agree);
        }

        return comesToRest && TryExchange(ref members) ? JudgeEnd(members) : "they do not come to rest, though no message is lost";
    }

    private bool TryExchange(ref Trio members)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            Trio before = members;
            foreach ((int from, int to) in links)
            {
                members[to] = states.After(members[to], states[members[from]].Message);
            }

            if (((ReadOnlySpan<int>)before).SequenceEqual(members))
            {
                return true;
            }
        }

        return false;
    }

    private string? JudgeEnd(Trio members)
    {
        (int, int, int) key = (members[0], members[1], members[2]);
        if (!_ends.TryGetValue(key, out string? fault))
        {
            MemberStates.State[] all = StatesOf(members);
            fault = Enumerable.Range(0, all[0].Owners.Length).Select(task => FindFault(all, task)).FirstOrDefault(found => found is not null);
            if (fault is null && explored.Greedy is { } greedy && all.All(state => state.Committed.Length == 0))
            {
                fault = ((int[])[.. members]).Select(states.Make).Select(member => greedy.FindDifference(member.View, member.Schedule)).FirstOrDefault(found => found is not null);
            }

            _ends[key] = fault;
        }

        return fault;
    }
}
