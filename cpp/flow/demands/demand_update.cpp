#include "flow/demands/demand_update.hpp"

#include <algorithm>
#include <cmath>

namespace fastfw {

namespace {

constexpr double kTooFar = 1.05;  // times the drop price: such a node is unlikely to be served
constexpr double kFarTooFar = 3;
constexpr int kLevelSteps = 12;

}  // namespace

DemandUpdate::DemandUpdate(const EdgeList& graph, const Vector& mass)
    : graph_(graph), mass_(mass), amounts_(Index{graph.nodes()} + 1), sizes_(graph.nodes()) {}

// The nodes share edges, so the Hessian is not diagonal. If each moves by about its size, it is at
// most the diagonal of how much a node's ways lengthen when all move at once.
void DemandUpdate::price_ways(const Start& start, std::span<const Approach> ways,
                              std::span<const Label> supplies, const Prices& prices) {
  const double drop_price = start.drop_price;
  const Edge edges = graph_.edges();
  margins_.assign(amounts_.size(), 0.0);
  for (const auto& [from, to, edge, sign, share] : ways) {
    const double length = edge < edges ? prices.length(edge) : supplies[edge - edges].cost;
    margins_[to] += share * (margins_[from] + length);
  }
  for (Node v = 0; v < graph_.nodes(); ++v) {
    const double size = start.demands[v] + (start.stride - start.level) * mass_[v];
    const bool idle = margins_[v] > kTooFar * drop_price && start.delivered[v] < kTrickle * size;
    amounts_[v] = sizes_[v] = size * (idle ? 0.01 : 1);
    // Lengths fall ever more slowly with the load, so plain Newton steps would take many updates.
    const double length = margins_[v];
    margins_[v] = length > kFarTooFar * drop_price ? length * std::log(drop_price / length)
                                                   : drop_price - length;
  }
  accumulate(ways, amounts_);
  stiffness_.assign(amounts_.size(), 0.0);
  for (const auto& [from, to, edge, sign, share] : ways) {
    const double bend = edge < edges
                            ? prices.length(edge) * prices.slope(edge)
                            : supplies[edge - edges].stiffness / supplies[edge - edges].through;
    const double own = bend * share * amounts_[to];
    stiffness_[to] += share * (stiffness_[from] + own);
  }
  for (Node v = 0; v < graph_.nodes(); ++v) stiffness_[v] = stiffness_[v] / sizes_[v] + 1e-100;
}

// Newton's method, within a bracket. A further unit of level costs the drop price, less the margin
// at the nodes that would take it.
double DemandUpdate::best_rise(const Start& start) const {
  const double drop_price = start.drop_price;
  double low = -start.level;
  double high = start.stride;
  double rise = 0;
  for (int step = 0; step < kLevelSteps; ++step) {
    double slope = drop_price * (start.worth.slope(start.level + rise) - 1);
    double bend = drop_price * start.worth.bend(start.level + rise) + 1e-100;
#pragma omp simd reduction(+ : slope, bend)
    for (Node v = 0; v < graph_.nodes(); ++v) {
      const double left =
          margins_[v] - stiffness_[v] * (start.demands[v] - start.delivered[v] + mass_[v] * rise);
      const double taking = left > 0 ? mass_[v] : 0;
      slope += taking * left;
      bend += taking * mass_[v] * stiffness_[v];
    }
    (slope > 0 ? low : high) = rise;
    const double before = rise;
    rise = std::max(rise + slope / bend, -start.level);
    if (rise < low || rise > high) rise = (low + high) / 2;
    if (std::abs(rise - before) < 1e-4 * start.stride) break;
  }
  return rise;
}

DemandUpdate::Outcome DemandUpdate::step(const Start& start, std::span<const Approach> ways,
                                         std::span<const Label> supplies, const Prices& prices,
                                         Amounts flow) {
  price_ways(start, ways, supplies, prices);
  const double rise = start.fixed ? 0 : best_rise(start);
  double gain = start.worth.at(start.level + rise) - start.worth.at(start.level);
#pragma omp simd reduction(+ : gain)
  for (Node v = 0; v < graph_.nodes(); ++v) {
    const double demand = start.demands[v] + mass_[v] * rise;
    const double wanted = start.delivered[v] + margins_[v] / stiffness_[v];
    amounts_[v] = std::max(std::min(wanted, demand), 0.0);
    gain += std::max(start.demands[v] - start.delivered[v], 0.0) - (demand - amounts_[v]);
  }
  send(ways, amounts_, flow);
  return {start.level + rise, gain};
}

}  // namespace fastfw
