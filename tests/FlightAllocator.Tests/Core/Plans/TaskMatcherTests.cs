using FlightAllocator.Core.Plans;

namespace FlightAllocator.Tests.Core.Plans;

internal sealed class TaskMatcherTests
{
    private const int Tasks = 4 * TaskMatcher.MostLooks;

    /// <summary>Looks at one place, each in a minute of its own.</summary>
    private static readonly PlanTask[] Looks = [.. Enumerable.Range(0, Tasks).Select(task => new PlanTask { ReleaseSeconds = 60 * task, DeadlineSeconds = 60 * (task + 1) })];

    [Test]
    public void AnyNumberOfTasksAtOnePlaceAreMatchedIfTheyKeepTheirOrder() =>
        Assert.That(Match(Looks, [new PlanTask { LatitudeDegrees = 1 }, .. Looks]), Is.EqualTo(Enumerable.Range(1, Tasks)));

    [TestCase(TaskMatcher.MostLooks - 1, TaskMatcher.MostLooks - 1)]
    [TestCase(TaskMatcher.MostLooks, TaskMatcher.NoMatch)]
    public void ATaskIsSoughtOnlyAmongTheFirstUnmatchedOnesAtItsPlace(int position, int expected) =>
        Assert.That(Match([Looks[position]], Looks), Is.EqualTo([expected]));

    private static int[] Match(PlanTask[] old, PlanTask[] revised)
    {
        var header = new PlanHeader { DurationSeconds = 60 * Tasks };
        int[] numbers = new int[old.Length];
        new TaskMatcher(revised.Length).Match(new Plan(header, [], old), new Plan(header, [], revised), numbers);
        return numbers;
    }
}
