using System.Reflection;
using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Extensions;
using ArchUnitNET.Loader;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Security;
using Type = System.Type;

namespace FlightAllocator.Architecture;

/// <summary>Who may change what in a node, and who may know of whom.</summary>
internal sealed class OwnershipTests
{
    private const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    private static readonly Type[] Writers = [typeof(MutableView), typeof(MutableHoldings), typeof(MutableKnowledge)];

    private static readonly IType[] Shipped =
        [.. new ArchLoader().LoadAssemblies([.. Project.All.Where(project => project.IsShipped).Select(project => project.Assembly)]).Build().Types];

    [Test]
    public void OnlyTheAllocationWritesHoldings() => Assert.That(FoldersThatUse(typeof(MutableHoldings)), Is.EquivalentTo(["Core.Allocation"]));

    /// <summary>The bidder lends its view to its two searches. The study refines views of its own.</summary>
    [Test]
    public void OnlyTheAllocationWritesAView() =>
        Assert.That(FoldersThatUse(typeof(MutableView)), Is.EquivalentTo(["Core.Allocation", "Core.Auction", "Core.Refinement", "Simulation.Study"]));

    /// <summary>The ground and the simulator's judges work out passes and routes from knowledge of their own.</summary>
    [Test]
    public void OnBoardOnlyTheAllocationWritesKnowledge() => Assert.That(
        FoldersThatUse(typeof(MutableKnowledge)).Where(folder => folder.Split('.')[0] is not ("Ground" or "Simulation")),
        Is.EquivalentTo(["Core.Allocation"]));

    [Test]
    public void TheBidderHandsOutNoMeansToWrite() => Assert.That(HandedOutBy(typeof(Bidder)).Intersect(Writers), Is.Empty);

    [Test]
    public void TheNetworkCodeOnlyReadsTheBidderAndAdvancesItsCounter()
    {
        IEnumerable<IType> network = Shipped.Where(type => FolderOf(type) is "Onboard.Links" or "Onboard.Consensus" or "Onboard.News" or "Onboard.Uplink");

        Assert.That(network.SelectMany(VerbsUsedBy).Distinct(), Is.EquivalentTo([nameof(Bidder.AdvanceOwnCounter)]));
    }

    [TestCase(nameof(Bidder.Advance), nameof(AuctionDriver), nameof(NewsDriver))]
    [TestCase(nameof(Bidder.Merge), nameof(AuctionDriver))]
    [TestCase(nameof(Bidder.Learn), nameof(NewsDriver))]
    public void OnBoardOnlyTheDriversRunTheSolver(string verb, params string[] drivers)
    {
        IEnumerable<IType> onboard = Shipped.Where(type => FolderOf(type).StartsWith("Onboard", StringComparison.Ordinal));

        Assert.That(onboard.Where(type => VerbsUsedBy(type).Contains(verb)).Select(type => type.Name), Is.EquivalentTo(drivers));
    }

    /// <summary>A part gets the others that it uses from the wiring, so there is no way through one to another.</summary>
    [Test]
    public void NoPartOfANodeHandsOutAnother()
    {
        Type[] types = [.. typeof(Node).Assembly.GetTypes().Where(type => !type.IsNested)];
        Type[] data = [typeof(NodeSettings), typeof(LinkSettings), typeof(PayloadSettings), typeof(Mirror)];
        Type[] parts = [.. types.Where(type => type.IsClass).Except(data), typeof(Bidder), typeof(Authenticator), typeof(KeySlots)];

        Assert.That(parts, Has.Member(typeof(Outbox)));
        Assert.That(types.Union(parts).SelectMany(owner => HandedOutBy(owner).Intersect(parts).Select(part => $"{owner.Name} hands out {part.Name}")), Is.Empty);
    }

    private static string FolderOf(IType type) => type.Namespace.FullName.Replace("FlightAllocator.", "", StringComparison.Ordinal);

    private static IEnumerable<string> FoldersThatUse(Type used) =>
        Shipped.Where(type => type.FullName != used.FullName && type.Dependencies.Any(each => each.Target.FullName == used.FullName)).Select(FolderOf).Distinct();

    private static IEnumerable<string> VerbsUsedBy(IType type) => type.GetCalledMethods()
        .Where(method => method.DeclaringType.FullName == typeof(Bidder).FullName && method.MethodForm != MethodForm.Getter)
        .Select(method => method.Name.Split('(')[0]);

    /// <summary>The types of its fields, properties and results that are not private, and the types that those hold.</summary>
    private static IEnumerable<Type> HandedOutBy(Type owner) => owner.GetMethods(Declared).Where(method => !method.IsPrivate).Select(method => method.ReturnType)
        .Concat(owner.GetFields(Declared).Where(field => !field.IsPrivate).Select(field => field.FieldType))
        .SelectMany(type => (Type[])[type.GetElementType() ?? type, .. type.GenericTypeArguments]);
}
