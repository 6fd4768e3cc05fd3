#include "flow/routing/equilibration.hpp"

#include <array>
#include <numeric>
#include <utility>

#include "flow/routing/redirecting.hpp"

namespace fastfw {

namespace {

// Where edges have room, their lengths seem not to grow. So that no way takes on many times its
// flow at once, each counts as at least so stiff, for each unit of the node's cost.
constexpr double kLeastStiffness = 0.3;
constexpr Index kAtOnce = 16;
constexpr double kPlenty = 1e100;  // what reaches a source
constexpr std::int32_t kQueued = std::numeric_limits<std::int32_t>::max();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Removes the flow that would hold a sweep up: cycles, and what rounding has left without an
// origin.
void keep_what_is_supplied(const EdgeList& graph, Origin origin, Vector& flow) {
  std::vector<bool> is_reached(graph.nodes());
  if (origin.entries.empty()) is_reached[origin.source] = true;
  for (Edge n = graph.edges(); const Node node : origin.entries) is_reached[node] = flow[n++] > 0;
  for (const Node node : cancel_cycles(graph, flow)) {
    for (const auto arc : graph.arcs(node)) {
      if (!(inward(node, arc) * flow[arc.edge] > 0)) continue;
      if (!is_reached[arc.to] || node == origin.source) flow[arc.edge] = 0;
      is_reached[node] = is_reached[node] || flow[arc.edge] != 0;
    }
  }
}

}  // namespace

Equilibration::Equilibration(const EdgeList& graph)
    : graph_(graph), ways_(Index{graph.edges()} + graph.nodes() + 1), ready_(graph.nodes()) {
  for (Node node = 0; node < graph.nodes(); ++node) {
    sorted_.resize(std::max(sorted_.size(), graph.arcs(node).size()));
  }
}

// Until a node is settled, its cost is the sum over its inflows so far, or else the least way in.
// Which neighbours lie upstream follows no pattern, so they are sorted out without a branch.
void Equilibration::settle(Node node, std::span<const Label> supplies, const Prices& prices,
                           ConstAmounts flow) {
  State* states = states_.data();
  const double cost = states[node].label.cost;
  const double through = states[node].label.through;
  states[node].waiting = -1;
  const auto arcs = graph_.arcs(node);
  EdgeList::Arc* sorted = sorted_.data();
  Index upstream = 0;
  for (Index last = std::ssize(arcs) - 1; const auto arc : arcs) {
    const auto is_upstream = static_cast<Index>(states[arc.to].waiting < 0);
    sorted[upstream] = sorted[last] = arc;
    upstream += is_upstream;
    last -= 1 - is_upstream;
  }

  Way* end = &ways_[visits_.empty() ? 0 : visits_.back().end];
  double stiffness = 0;
  double least = cost;
  double idle = 0;
  const auto consider = [&](Node from, Edge edge, double amount, const Label& tail, double length,
                            double bend) {
    const double way = tail.cost + length;
    // An approach can grow by what both of its ends carry, however little it has itself.
    const double size = amount + std::min(through, tail.through);
    stiffness += amount * (tail.stiffness + bend * amount);
    idle = way <= least ? tail.stiffness : idle;
    least = std::min(least, way);
    const double yield = size / (tail.stiffness + bend * size + kLeastStiffness * cost);
    *end = {from, edge, amount, yield, amount + yield * (cost - way)};
    end += static_cast<unsigned>(amount > 0) | static_cast<unsigned>(way <= cost);
  };
  if (const Edge n = states[node].supply; n >= 0) {
    consider(-1, graph_.edges() + n, flow[graph_.edges() + n], supplies[n], 0, 0);
  }
  for (const auto [from, edge] : std::span(sorted, upstream)) {
    const double length = prices.length(edge);
    consider(from, edge, std::abs(flow[edge]), states[from].label, length,
             length * prices.slope(edge));
  }
  for (const auto [to, edge] : std::span(sorted + upstream, sorted + arcs.size())) {
    const double amount = std::abs(flow[edge]);
    const double way = cost + prices.length(edge);
    State& other = states[to];
    if (other.label.through > 0) {
      other.label.cost += amount * way;
      other.waiting -= static_cast<int>(amount > 0);
      if (other.waiting == 0) {
        other.waiting = kQueued;
        ready_.push({other.label.cost /= other.label.through, to});
      }
    } else if (way < other.label.cost) {
      ready_.push({other.label.cost = way, to});
    }
  }
  states[node].label.stiffness = through > 0 ? stiffness / through : idle;
  excess_ += through * (cost - least);
  visits_.push_back({node, static_cast<std::uint32_t>(end - ways_.data())});
}

bool Equilibration::sweep(Origin origin, std::span<const Label> supplies, const Prices& prices,
                          ConstAmounts flow) {
  const Node nodes = graph_.nodes();
  states_.assign(nodes, {});
  visits_.clear();
  excess_ = 0;
  for (Edge e = 0; e < graph_.edges(); ++e) {
    const Node forward = static_cast<Node>(flow[e] > 0);
    State& end = states_[graph_.tails[e] + (graph_.heads[e] - graph_.tails[e]) * forward];
    end.label.through += std::abs(flow[e]);
    end.waiting += static_cast<int>(flow[e] != 0);
  }
  for (State& state : states_) state.label.cost = state.waiting > 0 ? 0 : kInfinity;
  const auto begin_at = [&](Node node, double cost, double amount) {
    State& state = states_[node];
    state.label.through += amount;
    state.label.cost = state.waiting > 0 ? cost * amount : cost;
    if (state.waiting > 0) return;
    state.waiting = kQueued;
    ready_.push({cost, node});
  };
  for (Edge n = 0; const Node node : origin.entries) {
    begin_at(node, supplies[n].cost, flow[graph_.edges() + n]);
    states_[node].supply = n++;
  }
  if (origin.entries.empty()) begin_at(origin.source, 0, kPlenty);
  // Nodes of like cost lie far apart in memory. So a few are taken at once, to be fetched together.
  std::array<Node, kAtOnce> taken{};
  while (!ready_.empty()) {
    const auto batch = std::span(taken).first(std::min(1 + ready_.size() / kAtOnce, kAtOnce));
    for (Node& node : batch) __builtin_prefetch(graph_.arcs(node = ready_.pop().node).data());
    for (const Node node : batch) {
      for (const auto [to, edge] : graph_.arcs(node)) {
        __builtin_prefetch(&states_[to]);
        __builtin_prefetch(&flow[edge]);
        prices.prefetch(edge);
      }
    }
    for (const Node node : batch) {
      if (states_[node].waiting >= 0) settle(node, supplies, prices, flow);
    }
  }
  return std::ssize(visits_) == nodes;
}

double Equilibration::price(Origin origin, std::span<const Label> supplies, const Prices& prices,
                            ConstAmounts flow) {
  if (!sweep(origin, supplies, prices, flow)) {
    sound_.assign(flow.begin(), flow.end());
    keep_what_is_supplied(graph_, origin, sound_);
    sweep(origin, supplies, prices, sound_);
  }
  return excess_;
}

void Equilibration::step(Amounts flow) {
  rises_.assign(Index{graph_.nodes()} + 1, 0.0);
  double* rises = rises_.data() + 1;
  std::ranges::fill(flow, 0.0);
  for (Index n = std::ssize(visits_) - 1; n >= 0; --n) {
    const Node node = visits_[n].node;
    const auto ways = ways_of(n);
    const double total = std::max(states_[node].label.through + rises[node], 0.0);
    // The change of cost at which the amounts add up, without those that would be negative.
    double change = kInfinity;
    double sum = 0;
    for (Index used = -1, before = 0; used != before;) {
      before = std::exchange(used, 0);
      double wanted = 0;
      double yield = 0;
      for (const Way& way : ways) {
        const bool is_used = way.wanted + way.yield * change > 0;
        wanted += is_used ? way.wanted : 0;
        yield += is_used ? way.yield : 0;
        used += static_cast<Index>(is_used);
      }
      change = std::min(change, (total - wanted) / yield);
      sum = wanted + yield * change;
    }
    const bool is_sound = std::abs(sum - total) < 1e-9 * total;
    if (!is_sound)
      sum = std::transform_reduce(ways.begin(), ways.end(), 1e-300, std::plus{},
                                  [](const Way& way) { return way.amount; });
    for (const Way& way : ways) {
      const double amount =
          is_sound ? std::max(way.wanted + way.yield * change, 0.0) : total * (way.amount / sum);
      rises[way.from] += amount - way.amount;
      flow[way.edge] = way.from < node ? amount : -amount;
    }
  }
}

std::span<const Approach> Equilibration::approaches(ConstAmounts flow) {
  approaches_.clear();
  for (Index n = 0; n < std::ssize(visits_); ++n) {
    const Node node = visits_[n].node;
    const auto ways = ways_of(n);
    const auto add = [&](const Way& way, double share) {
      const Node from = way.from < 0 ? graph_.nodes() : way.from;
      approaches_.push_back({from, node, way.edge, way.from < node ? 1.0F : -1.0F, share});
    };
    double through = 0;
    for (const Way& way : ways) through += std::abs(flow[way.edge]);
    for (const Way& way : ways) {
      if (flow[way.edge] != 0) add(way, std::abs(flow[way.edge]) / through);
    }
    if (through == 0 && !ways.empty()) add(ways.back(), 1);
  }
  return approaches_;
}

}  // namespace fastfw
