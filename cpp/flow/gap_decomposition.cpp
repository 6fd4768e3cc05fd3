// What the mean lengths tell about a flow: why it is congested, and where its zones lose.
#include <algorithm>
#include <numeric>

#include "flow/flow.hpp"

namespace fastfw {

namespace {

// Two nodes that share a part of their way to the source waste it twice in meeting there. That
// is all that a whisker loses, and no sample of far nodes would show it.
Vector losses_within_zones(const ShortestPaths& forest, Vector below) {
  const std::vector<Node>& order = forest.settled();
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    if (const Node parent = forest.parent(*node).to; parent >= 0) below[parent] += below[*node];
  }
  Vector losses(below.size());
  for (const Node node : order) {
    const Node parent = forest.parent(node).to;
    if (parent < 0) continue;
    const double length = forest.distances()[node] - forest.distances()[parent];
    losses[node] = losses[parent] + 2 * length * below[node];
  }
  return losses;
}

// Grows the tree that the cell's outer flow would best take. Returns the least that its inner flows
// would have to spend on their own zones.
double grow_tree(const Cell& cell, const Vector& lengths, ShortestPaths& tree) {
  Vector entry_lengths(cell.origin().entries.size());
  double home = 0;
  if (const std::optional<Region>& region = cell.region) {
    Vector within;
    for (const Edge edge : region->edges) within.push_back(lengths[edge]);
    ShortestPaths inner(region->graph);
    for (Index member = 0; member < std::ssize(cell.members); ++member) {
      inner.grow(region->sources[member], within.data());
      for (Node node = 0; node < region->graph.nodes(); ++node) {
        entry_lengths[node] += cell.shares[member] * inner.distances()[node];
        home += region->owner[node] == member ? region->mass[node] * inner.distances()[node] : 0;
      }
    }
  }
  cell.origin().grow(tree, entry_lengths.data(), lengths.data());
  return home;
}

}  // namespace

Vector Flow::distances_within_zones(ShortestPaths& forest) const {
  const Zones& zones = cells().zones;
  Vector inside = mean_lengths_;
  for (Edge e = 0; e < graph().edges(); ++e) {
    if (zones.owner[graph().tails[e]] == zones.owner[graph().heads[e]]) continue;
    inside[e] = std::numeric_limits<double>::infinity();
  }
  forest.grow(zones.sources, inside.data());
  return forest.distances();
}

Flow::Gap Flow::decompose_gap(std::span<const double> costs, Index samples, std::uint64_t seed) {
  const Zones& zones = cells().zones;
  Random random(seed);
  const double length = flow_length(loads, mean_lengths_);
  // A light cell behind a bottleneck may have most of the length, and must not be missed.
  Vector odds(cells_.count());
  for (Index n = 0; n < cells_.count(); ++n) odds[n] = (costs[n] / length + cell(n).weight) / 2;
  const std::vector<Index> drawn = spread_draws(odds, samples, random);
  std::vector<Vector> distances(samples + 1);  // the last: of each node from its own source
  Vector excesses(samples);
  share_out(samples + 1, [&](Index task, Workspace& space) {
    const Index n = samples - task;  // the longest first
    ShortestPaths& tree = space.rerouter.tree;
    if (n == samples) {
      distances[n] = distances_within_zones(tree);
      losses_ = losses_within_zones(tree, contracted_.mass);
      return;
    }
    const double home = grow_tree(cell(drawn[n]), mean_lengths_, tree);
    distances[n] = tree.distances();
    write_demands(drawn[n], space.demands);
    const double least =
        std::inner_product(distances[n].begin(), distances[n].end(), space.demands.begin(), home);
    excesses[n] = (costs[drawn[n]] - least) / odds[drawn[n]];
  });

  // On its way to another cell s, node v of the source a loses D_va + D_as - D_vs.
  Vector weights;
  for (const Index n : drawn) weights.push_back(cell(n).weight / odds[n]);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
#pragma omp parallel for schedule(static) if (graph().nodes() > kParallelSize)
  for (Node node = 0; node < graph().nodes(); ++node) {
    const Node source = zones.sources[zones.owner[node]];
    const double home = std::isfinite(distances[samples][node]) ? distances[samples][node] : 0;
    double onward = 0;
    for (Index n = 0; n < samples; ++n)
      onward += weights[n] * (distances[n][source] - distances[n][node]);
    losses_[node] = contracted_.mass[node] * (std::max(home + onward / total, 0.0) + losses_[node]);
  }
  const auto count = static_cast<double>(samples);
  return {.smoothing = 1 - length / congestion(),
          .aggregation = std::accumulate(losses_.begin(), losses_.end(), 0.0) / length,
          .rest = std::accumulate(excesses.begin(), excesses.end(), 0.0) / count / length};
}

Flow::Gap Flow::decompose_elastic_gap() {
  require_assessed();
  hire();
  const double price = mean_drop_price();
  losses_ = distances_within_zones(workspaces_.front()->rerouter.tree);
  for (Node v = 0; v < graph().nodes(); ++v) {
    losses_[v] = contracted_.mass[v] * std::min(losses_[v], price);
  }
  double violation = 0;
  for (Index n = 0; n < cells_.count(); ++n) {
    const double parted = terms.parted[n];
    violation +=
        cell(n).weight * std::abs(parted - std::clamp(parted, terms.least, 1 - terms.least));
  }
  return {.smoothing = 1 - flow_length(loads, mean_lengths_) / terms.reference,
          .aggregation = std::accumulate(losses_.begin(), losses_.end(), 0.0) / price,
          .rest = violation};
}

}  // namespace fastfw
