#include "flow/serving.hpp"

#include <algorithm>
#include <cmath>

namespace fastfw {

namespace {

constexpr double kTrickle = 1e-3;  // of a usual change: less is not worth following
constexpr double kTooFar = 1.05;   // times the drop price: such a node is unlikely to be served
constexpr double kFarTooFar = 3;
constexpr int kLevelSteps = 12;

}  // namespace

Server::Server(const EdgeList& graph, const Vector& mass)
    : feeding(graph), amounts(graph.nodes()), graph_(graph), mass_(mass), sizes_(graph.nodes()) {}

// The nodes share edges, so the Hessian is not diagonal. If each moves by about its size, it is at
// most the diagonal of how much a node's ways lengthen when all move at once.
void Server::price_ways(const Offer& offer, double drop_price, const Prices& prices) {
  margins_.assign(graph_.nodes(), 0.0);
  for (const auto& [from, to, edge, sign, share] : feeding.legs()) {
    margins_[to] += share * (margins_[from] + prices.length(edge));
  }
  for (Node v = 0; v < graph_.nodes(); ++v) {
    const double size = offers[v] + (offer.stride - offer.level) * mass_[v];
    const bool idle = margins_[v] > kTooFar * drop_price && delivered[v] < kTrickle * size;
    amounts[v] = sizes_[v] = size * (idle ? 0.01 : 1);
    // Lengths fall ever more slowly with the load, so plain Newton steps would take many turns.
    const double length = margins_[v];
    margins_[v] = length > kFarTooFar * drop_price ? length * std::log(drop_price / length)
                                                   : drop_price - length;
  }
  feeding.accumulate(amounts);
  stiffness_.assign(graph_.nodes(), 0.0);
  for (const auto& [from, to, edge, sign, share] : feeding.legs()) {
    const double own = prices.length(edge) * prices.slope(edge) * share * amounts[to];
    stiffness_[to] += share * (stiffness_[from] + own);
  }
  for (Node v = 0; v < graph_.nodes(); ++v) stiffness_[v] = stiffness_[v] / sizes_[v] + 1e-100;
}

// Newton's method, within a bracket. A further unit of offer costs the drop price, less the margin
// at the nodes that would take it.
double Server::best_rise(const Offer& offer, double drop_price) const {
  double low = -offer.level;
  double high = offer.stride;
  double rise = 0;
  for (int step = 0; step < kLevelSteps; ++step) {
    double slope = drop_price * (offer.worth.slope(offer.level + rise) - 1);
    double bend = drop_price * offer.worth.bend(offer.level + rise) + 1e-100;
#pragma omp simd reduction(+ : slope, bend)
    for (Node v = 0; v < graph_.nodes(); ++v) {
      const double left =
          margins_[v] - stiffness_[v] * (offers[v] - delivered[v] + mass_[v] * rise);
      const double taking = left > 0 ? mass_[v] : 0;
      slope += taking * left;
      bend += taking * mass_[v] * stiffness_[v];
    }
    (slope > 0 ? low : high) = rise;
    const double before = rise;
    rise = std::max(rise + slope / bend, -offer.level);
    if (rise < low || rise > high) rise = (low + high) / 2;
    if (std::abs(rise - before) < 1e-4 * offer.stride) break;
  }
  return rise;
}

Server::Served Server::serve(const Offer& offer, double drop_price, const Prices& prices,
                             const ShortestPaths& tree, Vector& flow) {
  write_deliveries(graph_, flow, delivered);
  delivered[offer.source] = offers[offer.source];
  feeding.trace(offer.source, flow, mass_, kTrickle * offer.stride);
  feeding.complete(tree);
  price_ways(offer, drop_price, prices);
  const double rise = offer.fixed ? 0 : best_rise(offer, drop_price);
  double gain = offer.worth.at(offer.level + rise) - offer.worth.at(offer.level);
#pragma omp simd reduction(+ : gain)
  for (Node v = 0; v < graph_.nodes(); ++v) {
    const double offered = offers[v] + mass_[v] * rise;
    const double wanted = delivered[v] + margins_[v] / stiffness_[v];
    amounts[v] = std::max(std::min(wanted, offered), 0.0);
    gain += std::max(offers[v] - delivered[v], 0.0) - (offered - amounts[v]);
  }
  feeding.send(amounts, flow);
  return {offer.level + rise, gain};
}

}  // namespace fastfw
