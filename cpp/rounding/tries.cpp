#include "rounding/tries.hpp"

#include <numeric>

#include "rounding/corridor.hpp"
#include "rounding/sweep.hpp"

namespace fastfw::rounding {

namespace {

constexpr double kNarrowest = 1.0 / 32;  // a corridor's mass on one side, over the lighter side's
constexpr double kWidening = 4;
constexpr double kWidest = 0.9;
constexpr int kMaxCorridors = 12;
constexpr double kNearMiss = 1.25;  // times the best weight
constexpr Index kKickPasses = 64;   // over the graph
constexpr Index kMostParents = 6;

class Try {
 public:
  Try(const WeightedGraph& graph, std::span<const Bisection> pool, Context& context)
      : graph_(graph), pool_(pool), context_(context), random_(context.random) {}

  // The least cut between the two ends of the graph, along the line through two random nodes.
  Bisection across() {
    Vector score(graph_.nodes());
    for (const double sign : {1.0, -1.0}) {
      const std::vector<Node> hops = hops_from(static_cast<Node>(random_.below(graph_.nodes())));
      for (Node v = 0; v < graph_.nodes(); ++v) score[v] += sign * hops[v];
    }
    auto sides = Sweeper(graph_).sweep_within(score.data(), context_.balance.least, context_.pulse);
    Partition partition(graph_, std::move(sides[random_.below(std::ssize(sides))]));
    improve_by_moves(partition, context_);
    redraw(partition, 0.3);
    return finished(partition);
  }

  // A good cut, redrawn in a wide corridor.
  Bisection redrawn() {
    Partition partition(graph_, parent());
    redraw(partition, kNarrowest);
    return finished(partition);
  }

  // What is the easiest to tear from the nodes of the highest degrees on one side of a good cut.
  Bisection torn() {
    const Side& side = parent();
    const int held = static_cast<int>(random_.below(2));
    std::vector<std::pair<double, Node>> anchors;
    for (Node v = 0; v < graph_.nodes(); ++v) {
      if (side[v] != held) continue;
      double degree = 0;
      graph_.for_edges(v, [&](Node u, double weight) { degree += side[u] == held ? weight : 0; });
      anchors.emplace_back(-degree * (1 + random_.uniform()), v);
    }
    context_.pulse.count(graph_.size());
    const auto count = static_cast<Index>(
        std::ceil(context_.draw(0.003, 0.3) * static_cast<double>(anchors.size())));
    std::ranges::nth_element(anchors, anchors.begin() + count - 1);
    Side anchored(graph_.nodes());
    for (const auto& anchor : std::span(anchors).first(count)) anchored[anchor.second] = 1;
    std::vector<Node> open;
    for (Node v = 0; v < graph_.nodes(); ++v) {
      if (anchored[v] == 0) open.push_back(v);
    }
    return better_of(parametric_cuts(graph_, Side(graph_.nodes()), std::move(open), context_));
  }

  // A good cut, refined under a looser or a tighter balance, and then under the right one.
  Bisection detoured() {
    Partition partition(graph_, parent());
    const Balance balance = context_.balance;
    const double half = (partition.mass()[0] + partition.mass()[1]) / 2;
    const double change = context_.draw(0.005, 0.3) * (random_.below(3) == 0 ? 1 : -1);
    context_.balance.least = std::min(balance.least * (1 + change), half);
    improve_by_moves(partition, context_);
    redraw(partition, kNarrowest);
    context_.balance = balance;
    return finished(partition);
  }

  Bisection kicked() {
    Partition partition(graph_, parent());
    improve_by_kicks(partition, kKickPasses * graph_.size(), context_);
    return finished(partition);
  }

  Bisection combined() {
    Partition partition(graph_, parent());
    std::vector<const Side*> others(1 + random_.below(kMostParents));
    for (const Side*& other : others) other = &pool_[random_.below(std::ssize(pool_))].side;
    improve_by_overlay(partition, others, kKickPasses * graph_.size(), context_);
    return finished(partition);
  }

 private:
  // The better the likelier.
  const Side& parent() {
    return pool_[random_.below(1 + random_.below(std::ssize(pool_)))].side;
  }

  // Each other component counts on from the last.
  std::vector<Node> hops_from(Node source) {
    std::vector<Node> hops(graph_.nodes(), -1);
    Node last = -1;
    for (const Node v : breadth_first(graph_, source, context_.pulse)) {
      last = hops[v] = hops[v] < 0 ? last + 1 : hops[v];
      graph_.for_edges(v, [&](Node u, double /*weight*/) {
        if (hops[u] < 0) hops[u] = last + 1;
      });
    }
    context_.pulse.count(graph_.size());
    return hops;
  }

  void redraw(Partition& partition, double narrowest) {
    std::array<double, 2> room = partition.mass();
    for (double& mass : room) mass *= context_.draw(narrowest, kWidest);
    improve_by_flows(partition, room, context_);
  }

  Bisection finished(Partition& partition) {
    improve_by_moves(partition, context_);
    if (partition.weight() <= kNearMiss * pool_[0].weight) polish(partition, context_);
    return checked(partition, context_.balance);
  }

  Bisection better_of(std::array<Side, 2> sides) {
    Partition first(graph_, std::move(sides[0]));
    Partition second(graph_, std::move(sides[1]));
    improve_by_moves(first, context_);
    improve_by_moves(second, context_);
    return finished(context_.balance(first.price(), second.price()) ? first : second);
  }

  const WeightedGraph& graph_;
  std::span<const Bisection> pool_;
  Context& context_;
  Random& random_;
};

}  // namespace

Bisection checked(const Partition& partition, Balance balance) {
  const WeightedGraph& graph = partition.graph();
  std::array<double, 2> mass{};
  std::array<double, 2> excess{};  // Kahan's: what rounding has added to the sums
  for (Node v = 0; v < graph.nodes(); ++v) {
    const int s = partition.side()[v];
    const double term = graph.mass[v] - excess[s];
    const double sum = mass[s] + term;
    excess[s] = (sum - mass[s]) - term;
    mass[s] = sum;
  }
  return {partition.side(), balance.shortfall(mass) == 0 ? partition.weight() : kInfinity};
}

void polish(Partition& partition, Context& context) {
  double width = kNarrowest;
  for (int corridors = 0; corridors < kMaxCorridors && width < 0.25; ++corridors) {
    const double room = width * std::ranges::min(partition.mass());
    const double before = partition.weight();
    if (improve_by_flows(partition, {room, room}, context)) improve_by_moves(partition, context);
    if (!(partition.weight() < before)) width *= kWidening;
  }
}

Bisection make_try(int kind, const WeightedGraph& graph, std::span<const Bisection> pool,
                   Context& context) {
  static constexpr std::array<Bisection (Try::*)(), kKindsOfTry> kKinds{
      &Try::torn, &Try::redrawn, &Try::across, &Try::combined, &Try::detoured, &Try::kicked};
  return (Try(graph, pool, context).*kKinds[kind])();
}

}  // namespace fastfw::rounding
