using FlightAllocator.Core;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>For each log, what this satellite has to send, and what it knows itself to lack.</summary>
internal sealed class Backlog(Limits limits, NewsLogs logs)
{
    private const int Nothing = int.MaxValue;
    private const int RecentArrivals = 256;

    /// <summary>A new notice that has been heard from so many neighbours has most likely reached the rest of them.</summary>
    private const int EnoughEchoes = 2;

    private readonly Debt[] _debts = new Debt[limits.Satellites];

    /// <summary>The latest notices in the order that they came, each with the digest before it. A neighbour with one of those digests lacks just what follows.</summary>
    private readonly (int Digest, int Member, int Count)[] _arrivals = new (int, int, int)[RecentArrivals];
    private int _arrivalCount;

    public void Begin()
    {
        Array.Fill(_debts, Debt.None);
        _arrivalCount = 0;
    }

    /// <summary>Comes just before a notice is appended.</summary>
    public void NoteNew(int member, bool isUrgent)
    {
        int count = logs.EndOf(member).Count;
        ref Debt debt = ref _debts[member];
        debt.NewFrom = Math.Min(debt.NewFrom, count);
        debt.Echoes = 0;
        debt.IsUrgent |= isUrgent;
        _arrivals[_arrivalCount++ % RecentArrivals] = (logs.Digest, member, count);
    }

    public void NoteNewEdition(int member)
    {
        _debts[member] = Debt.None with { Wanted = _debts[member].Wanted };
        _arrivalCount = 0;
    }

    /// <summary>A neighbour has a log up to here.</summary>
    public void NotePlace(int member, LogPlace theirs)
    {
        LogPlace end = logs.EndOf(member);
        NoteKnownUpTo(member, theirs);
        if (end.IsAfter(theirs) && end.Count > 0)
        {
            Ask(member, theirs.Edition == end.Edition ? theirs.Count : 0);
        }
    }

    /// <summary>A neighbour has sent the notice that follows this place, so those who asked for it have most likely heard.</summary>
    public void NoteOverheard(int member, LogPlace place)
    {
        ref Debt debt = ref _debts[member];
        LogPlace end = logs.EndOf(member);
        NoteKnownUpTo(member, place with { Count = place.Count + 1 });
        if (place.Edition != end.Edition || place.Count >= end.Count)
        {
            return;
        }

        bool isLast = place.Count + 1 == end.Count;
        if (debt.AskedFrom == place.Count)
        {
            debt.AskedFrom = isLast ? Nothing : place.Count + 1;
        }

        if (isLast && ++debt.Echoes >= EnoughEchoes)
        {
            debt.NewFrom = Nothing;
            debt.IsUrgent = false;
        }
    }

    /// <summary>If a neighbour's digest is one that this satellite has had lately, owes it all that has come since.</summary>
    public bool TryCatchUp(int digest)
    {
        for (int back = 1; back <= Math.Min(_arrivalCount, RecentArrivals); back++)
        {
            if (_arrivals[(_arrivalCount - back) % RecentArrivals].Digest != digest)
            {
                continue;
            }

            for (; back > 0; back--)
            {
                (_, int member, int count) = _arrivals[(_arrivalCount - back) % RecentArrivals];
                Ask(member, count);
            }

            return true;
        }

        return false;
    }

    /// <summary>The count from which a log is to be sent; null if none of it is.</summary>
    public int? OwedFrom(int member) => Math.Min(_debts[member].AskedFrom, _debts[member].NewFrom) is not Nothing and var from ? from : null;

    public void NoteSent(int member, int upToCount)
    {
        ref Debt debt = ref _debts[member];
        if (upToCount == logs.EndOf(member).Count)
        {
            debt = Debt.None with { Wanted = debt.Wanted };
            return;
        }

        debt.AskedFrom = Math.Max(debt.AskedFrom, upToCount);
        debt.NewFrom = Math.Max(debt.NewFrom, upToCount);
    }

    /// <summary>Its places have been sent. Whoever has more will answer, or show that again.</summary>
    public void NoteAsked()
    {
        foreach (ref Debt debt in _debts.AsSpan(0, logs.Members))
        {
            debt.Wanted = default;
        }
    }

    /// <summary>A neighbour is known to have more of this log.</summary>
    public bool Lacks(int member) => _debts[member].Wanted.Count > 0 && _debts[member].Wanted.IsAfter(logs.EndOf(member));

    public Duties FindDuties()
    {
        Duties duties = default;
        for (int member = 0; member < logs.Members; member++)
        {
            duties.PassOnUrgent |= _debts[member].IsUrgent;
            duties.Answer |= _debts[member].AskedFrom != Nothing;
            duties.Ask |= Lacks(member);
        }

        return duties;
    }

    private void Ask(int member, int fromCount) => _debts[member].AskedFrom = Math.Min(_debts[member].AskedFrom, fromCount);

    private void NoteKnownUpTo(int member, LogPlace place)
    {
        if (place.IsAfter(_debts[member].Wanted))
        {
            _debts[member].Wanted = place;
        }
    }

    /// <param name="AskedFrom">The first notice that a neighbour is known to lack.</param>
    /// <param name="NewFrom">The first that this satellite has not yet passed on.</param>
    /// <param name="Echoes">How often it has heard the last one.</param>
    /// <param name="IsUrgent">One of the new ones is.</param>
    /// <param name="Wanted">The furthest that a neighbour is known to have the log.</param>
    private record struct Debt(int AskedFrom, int NewFrom, int Echoes, bool IsUrgent, LogPlace Wanted)
    {
        public static Debt None => new(Nothing, Nothing, 0, false, default);
    }
}

/// <summary>Reasons to speak.</summary>
internal record struct Duties(bool PassOnUrgent, bool Answer, bool Ask);
