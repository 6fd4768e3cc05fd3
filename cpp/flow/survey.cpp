// What the mean lengths tell about a flow: why it is congested, and where its cells lose.
#include <algorithm>
#include <numeric>

#include "flow/flow.hpp"

namespace fastfw {

namespace {

// Two nodes that share a part of their way to the landmark waste it twice in meeting there. That
// is all that a whisker loses, and no sample of far nodes would show it.
Vector losses_within_cells(const ShortestPaths& forest, Vector below) {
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

}  // namespace

Flow::Survey Flow::survey(std::span<const double> costs, Index samples, std::uint64_t seed) {
  require_placed();
  const EdgeList& graph = trunk_.graph;
  Random random(seed);
  const double length = flow_length(loads_, mean_lengths_);
  // A light landmark behind a bottleneck may have most of the length, and must not be missed.
  Vector odds(cells_.count());
  for (Index landmark = 0; landmark < cells_.count(); ++landmark) {
    odds[landmark] = (costs[landmark] / length + cells_.weights[landmark]) / 2;
  }
  const std::vector<Index> landmarks = spread_draws(odds, samples, random);
  std::vector<Vector> distances(samples + 1);  // the last: of each node from its own landmark
  Vector excesses(samples);
  share_out(samples + 1, [&](Index task, Rerouter& worker) {
    const Index n = samples - task;  // the longest first
    if (n == samples) {
      distances[n] = distances_within_cells(worker.tree);
      losses_ = losses_within_cells(worker.tree, trunk_.mass);
      return;
    }
    const Index landmark = landmarks[n];
    worker.tree.grow(cells_.sources[landmark], mean_lengths_.data());
    distances[n] = worker.tree.distances();
    Vector& demands = worker.demands;
    write_demands(landmark, demands);
    const double least =
        std::inner_product(demands.begin(), demands.end(), distances[n].begin(), 0.0);
    excesses[n] = (costs[landmark] - least) / odds[landmark];
  });

  // On its way to another cell's landmark s, node v of landmark a loses D_va + D_as - D_vs.
  Vector weights;
  for (const Index landmark : landmarks)
    weights.push_back(cells_.weights[landmark] / odds[landmark]);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
#pragma omp parallel for schedule(static) if (graph.nodes() > kParallelSize)
  for (Node node = 0; node < graph.nodes(); ++node) {
    const Node source = cells_.sources[cells_.owner[node]];
    const double home = std::isfinite(distances[samples][node]) ? distances[samples][node] : 0;
    double onward = 0;
    for (Index n = 0; n < samples; ++n)
      onward += weights[n] * (distances[n][source] - distances[n][node]);
    losses_[node] = trunk_.mass[node] * (std::max(home + onward / total, 0.0) + losses_[node]);
  }
  const auto count = static_cast<double>(samples);
  return {.blur = 1 - length / congestion(),
          .excess = std::accumulate(excesses.begin(), excesses.end(), 0.0) / count / length,
          .detours = std::accumulate(losses_.begin(), losses_.end(), 0.0) / length};
}

}  // namespace fastfw
