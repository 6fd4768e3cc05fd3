#include "flow/balanced_proof.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/team.hpp"
#include "base/watch.hpp"
#include "flow/rounding_errors.hpp"

namespace fastfw {

namespace {

struct Rate {
  double surplus;  // for each unit of share
  double share;
};

// The least rate at which the shares so far reach `wanted`.
double quantile(std::span<Rate> rates, double wanted) {
  while (rates.size() > 1) {
    const auto lower = rates.first(rates.size() / 2);
    std::ranges::nth_element(rates, rates.begin() + std::ssize(lower), {}, &Rate::surplus);
    double share = 0;
    for (const Rate& rate : lower) share += rate.share;
    rates = share >= wanted ? lower : rates.subspan(lower.size());
    wanted -= share >= wanted ? 0 : share;
  }
  return rates[0].surplus;
}

// Any price for a unit of share bounds the least surplus of a set, and the best is a quantile.
double best_price(const Vector& surplus, const Vector& shares, Node source, double least,
                  std::vector<Rate>& rates) {
  double lacking = 0;
  rates.clear();
  for (Node v = 0; v < std::ssize(shares); ++v) {
    if (v == source || shares[v] == 0) continue;
    rates.push_back({surplus[v] / shares[v], shares[v]});
    lacking += surplus[v] < 0 ? shares[v] : 0;
  }
  if (lacking >= least && lacking <= 1 - least) return 0;
  return quantile(rates, std::clamp(lacking, least, 1 - least));
}

}  // namespace

BalancedProver::BalancedProver(const SparseMatrix& adjacency, const double* node_weights,
                               double least)
    : graph_(adjacency),
      shares_(shares_of({node_weights, node_weights + graph_.nodes()})),
      least_(least) {}

Vector BalancedProver::sums(const BalancedDemands& given, std::span<const std::int32_t> landmarks,
                            View<const float> flows) const {
  const Index nodes = graph_.nodes();
  const Index edges = graph_.edges();
  const Index count = std::ssize(given.sources);
  const Index rows = given.rows();
  std::vector<Sum> weights(count);
  for (Node v = 0; v < nodes; ++v) weights[given.owner[v]].add(shares_[v]);

  Vector sums(sums_size(rows));
  const auto entry = [&](Part part, Index a) -> double& { return sums[edges + part * rows + a]; };
  for (const Index a : landmarks) {
    if (++entry(kCounts, a) > 1) throw std::invalid_argument("a flow is given twice");
  }
  const Index parts =
      flows.rows * edges > kParallelSize ? std::min<Index>(thread_count(), flows.rows) : 1;
  Vector scratch((parts - 1) * edges);
  std::vector<Vector> surpluses(parts, Vector(nodes));
  std::vector<std::vector<Rate>> rates(parts, std::vector<Rate>(nodes));
  Watch watch;
  sum_parts(parts, edges, scratch, sums.data(), [&](Index part, double* load) {
    Vector& surplus = surpluses[part];
    for (Index row = part; row < flows.rows && !watch.expired(); row += parts) {
      const Index a = landmarks[row];
      const bool crossing = a == count;
      const double even = crossing ? 0 : given.scale * weights[a].value();
      for (Node v = 0; v < nodes; ++v) {
        surplus[v] = -(even + (given.owner[v] == a ? given.home * given.scale : 0)) * shares_[v];
      }
      for (Edge e = 0; e < edges; ++e) {
        const double flow = flows[row][e];
        surplus[graph_.heads[e]] += flow;
        surplus[graph_.tails[e]] -= flow;
        load[e] += std::abs(flow);
      }
      const Node source = crossing ? given.parted[0] : given.sources[a];
      const double price = crossing ? 0 : best_price(surplus, shares_, source, least_, rates[part]);
      const double sure = crossing ? std::exchange(surplus[given.parted[1]], 0)
                                   : std::min(least_ * price, (1 - least_) * price);
      surplus[source] = price * shares_[source];
      double lacking = 0;
      for (Node v = 0; v < nodes; ++v) lacking += std::max(price * shares_[v] - surplus[v], 0.0);
      entry(kTerms, a) = sure - lacking;
      entry(kSizes, a) =
          static_cast<double>(nodes + rows + 8) * (lacking + std::abs(sure)) + 16 * std::abs(price);
      entry(kLevels, a) = std::max(even + price, 0.0);
    }
  });
  watch.check();
  return sums;
}

double BalancedProver::bound(const BalancedDemands& given, const double* sums,
                             double* levels) const {
  const Index nodes = graph_.nodes();
  const Index edges = graph_.edges();
  const Index rows = given.rows();
  const auto entries = [&](Part part) { return std::span(sums + edges + part * rows, rows); };
  require_each_once(entries(kCounts));
  std::ranges::copy(entries(kLevels).first(given.sources.size()), levels);

  // A node's balance took one rounding for each edge, and a few for its demand.
  double proven = 2 * least_ * (1 - least_) * given.scale;
  double noise = static_cast<double>(rows + 32) * given.scale;
  double congestion = 0;
  for (Index a = 0; a < rows; ++a) {
    proven += entries(kTerms)[a];
    noise += entries(kSizes)[a];
  }
  for (Node v = 0; v < nodes; ++v) {
    noise += 2 * static_cast<double>(graph_.arcs(v).size()) * given.scale * shares_[v];
  }
  for (Edge e = 0; e < edges; ++e) {
    const auto roundings =
        graph_.arcs(graph_.tails[e]).size() + graph_.arcs(graph_.heads[e]).size() + 8;
    noise += static_cast<double>(roundings) * sums[e];
    congestion = std::max(congestion, sums[e] / graph_.capacities[e]);
  }
  proven -= kAllowance * noise;
  congestion *= 1 + kAllowance * static_cast<double>(rows + 8);
  // Tiny numbers may have underflowed. A NaN in a flow ends here too.
  const double bound = proven / congestion;
  return proven > 1e-200 && congestion > 1e-200 && std::isfinite(bound) ? bound : 0;
}

}  // namespace fastfw
