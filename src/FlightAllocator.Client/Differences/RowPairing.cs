using FlightAllocator.Core;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Client.Differences;

/// <summary>Finds the row of the base that each row of a table is most like. A poor choice costs bytes, and nothing else.</summary>
internal static class RowPairing
{
    /// <summary>The columns by which a row is still known when others have changed: an address, a place, a satellite.</summary>
    private static readonly Dictionary<PlanTable, int[]> Identities = new()
    {
        [PlanTable.Satellites] = [0],
        [PlanTable.Tasks] = [2, 3, 4, 5],
        [PlanTable.Blackouts] = [0],
    };

    /// <summary>For each row, its base row or <see cref="RowMap.NewRow"/>.</summary>
    public static int[] Pair(PlanParts basePlan, PlanParts plan, PlanTable table)
    {
        // The optional columns are left out, since an allocation may change in every row.
        var whole = new Likeness(basePlan, plan, table, key => key >= 0);
        var identity = new Likeness(basePlan, plan, table, Identities[table].Contains);
        int[] baseRows = new int[plan.RowsOf(table)];
        int next = 0;
        for (int row = 0; row < baseRows.Length; row++)
        {
            // Rows that follow on from each other make one piece of the map, so the next is preferred.
            int? found = whole.Find(row, next) ?? identity.Find(row, next) ?? identity.IfGone(next);
            baseRows[row] = found ?? RowMap.NewRow;
            next = found + 1 ?? next;
        }

        return baseRows;
    }

    /// <summary>Compares rows by a digest of some of their cells.</summary>
    private sealed class Likeness
    {
        private readonly ulong[] _base;
        private readonly ulong[] _plan;
        private readonly HashSet<ulong> _inPlan;
        private readonly Dictionary<ulong, int> _firstInBase = [];

        public Likeness(PlanParts basePlan, PlanParts plan, PlanTable table, Func<int, bool> counts)
        {
            _base = Digests(basePlan, table, counts);
            _plan = Digests(plan, table, counts);
            _inPlan = [.. _plan];
            for (int row = 0; row < _base.Length; row++)
            {
                _firstInBase.TryAdd(_base[row], row);
            }
        }

        public int? Find(int row, int preferred)
        {
            if (preferred < _base.Length && _base[preferred] == _plan[row])
            {
                return preferred;
            }

            return _firstInBase.TryGetValue(_plan[row], out int first) ? first : null;
        }

        /// <summary>A base row that no row is like may have been edited in its place.</summary>
        public int? IfGone(int baseRow) => baseRow < _base.Length && !_inPlan.Contains(_base[baseRow]) ? baseRow : null;

        private static ulong[] Digests(PlanParts parts, PlanTable table, Func<int, bool> counts)
        {
            ulong[] digests = new ulong[parts.RowsOf(table)];
            foreach (PlacedColumn column in parts.Columns.Where(column => column.Table == table && counts(column.Key)))
            {
                for (int row = 0; row < digests.Length; row++)
                {
                    digests[row] = SeededRandom.Mix(digests[row] + BitConverter.DoubleToUInt64Bits(column.Cells[row]));
                }
            }

            return digests;
        }
    }
}
