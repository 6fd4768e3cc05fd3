#include "flow/routing/inner_flows.hpp"

namespace fastfw {

namespace {
constexpr int kFirstRounds = 3;
}

InnerFlows::InnerFlows(const Cell& cell, const Region& region, const Prices& prices)
    : cell_(cell),
      region_(region),
      rerouter_(region.graph),
      approaches_(region.graph),
      ways_(cell.members.size()) {
  Vector loads;
  for (const Edge edge : region.edges) loads.push_back(prices.load(edge));
  rerouter_.prices.reset_like(prices, loads);
}

void InnerFlows::keep_ways(Index member, const Vector& block) {
  approaches_.trace({region_.sources[member], {}}, cell_.inner(block, member), region_.mass, 0);
  approaches_.complete(rerouter_.tree);
  ways_[member].assign(approaches_.all().begin(), approaches_.all().end());
}

void InnerFlows::start(double level, double home, Vector& block) {
  for (Node node = 0; node < region_.graph.nodes(); ++node) {
    cell_.supplies(block)[node] =
        region_.owner[node] < 0 ? 0 : level * region_.mass[node] / cell_.weight;
  }
  trace(block);
  send(home, block);
  const Vector loads = cell_.inner_loads(block);
  for (Edge e = 0; e < region_.graph.edges(); ++e) rerouter_.prices.add_load(e, loads[e]);
  for (int round = 0; round < kFirstRounds; ++round) reroute(block);
}

void InnerFlows::trace(const Vector& block) {
  for (Index member = 0; member < std::ssize(ways_); ++member) {
    rerouter_.tree.grow(region_.sources[member], rerouter_.prices.lengths().data());
    keep_ways(member, block);
  }
}

double InnerFlows::reroute(Vector& block) {
  double excess = 0;
  for (Index member = 0; member < std::ssize(ways_); ++member) {
    excess += rerouter_.search(region_.sources[member], cell_.inner(block, member));
    rerouter_.mend(cell_.inner(block, member));
    keep_ways(member, block);
  }
  return excess;
}

// All members follow a change of the supplies at once, so the stiffness counts all of their flows.
std::vector<Label> InnerFlows::labels(const Vector& block) const {
  const Prices& prices = rerouter_.prices;
  const Index nodes = region_.graph.nodes();
  const Vector loads = cell_.inner_loads(block);
  std::vector<Label> labels(nodes);
  std::vector<Label> own;
  for (Index member = 0; member < std::ssize(ways_); ++member) {
    own.assign(nodes, {});
    const auto flow = cell_.inner(block, member);
    for (const auto& [from, to, edge, sign, share] : ways_[member]) {
      own[to].cost += share * (own[from].cost + prices.length(edge));
      own[to].stiffness +=
          share * (own[from].stiffness + prices.length(edge) * prices.slope(edge) * loads[edge]);
      own[to].through += std::abs(flow[edge]);
    }
    for (Node node = 0; node < nodes; ++node) {
      labels[node].cost += cell_.shares[member] * own[node].cost;
      labels[node].stiffness += cell_.shares[member] * own[node].stiffness;
      labels[node].through += own[node].through;
    }
  }
  for (Node node = 0; node < nodes; ++node)
    labels[node].through += cell_.weight * region_.mass[node];
  return labels;
}

void InnerFlows::send(double home, Vector& block) const {
  const auto supplies = cell_.supplies(block);
  Vector amounts(supplies.size());
  for (Index member = 0; member < std::ssize(ways_); ++member) {
    for (std::size_t node = 0; node < supplies.size(); ++node) {
      amounts[node] = cell_.shares[member] * supplies[node] +
                      (region_.owner[node] == member ? home * region_.mass[node] : 0);
    }
    fastfw::send(ways_[member], amounts, cell_.inner(block, member));
  }
}

}  // namespace fastfw
