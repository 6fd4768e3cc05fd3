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
    if (v == source) continue;
    rates.push_back({surplus[v] / shares[v], shares[v]});
    lacking += surplus[v] < 0 ? shares[v] : 0;
  }
  if (lacking >= least && lacking <= 1 - least) return 0;
  return quantile(rates, std::clamp(lacking, least, 1 - least));
}

}  // namespace

double balanced_bound(const EdgeList& graph, const double* node_weights, double least,
                      const BalancedFlows& given, double* levels) {
  const Index nodes = graph.nodes();
  const Index edges = graph.edges();
  const Index count = std::ssize(given.sources);
  const Index rows = given.flows.rows;
  const Vector shares = shares_of({node_weights, node_weights + nodes});
  std::vector<Sum> weights(count);
  for (Node v = 0; v < nodes; ++v) weights[given.owner[v]].add(shares[v]);

  Vector terms(rows);
  Vector sizes(rows);  // of the numbers that were added up for each
  const Index parts = rows * edges > kParallelSize ? std::min<Index>(thread_count(), rows) : 1;
  Vector loads(edges);
  Vector scratch((parts - 1) * edges);
  std::vector<Vector> surpluses(parts, Vector(nodes));
  std::vector<std::vector<Rate>> rates(parts, std::vector<Rate>(nodes));
  Watch watch;
  sum_parts(parts, edges, scratch, loads.data(), [&](Index part, double* load) {
    Vector& surplus = surpluses[part];
    for (Index a = part; a < rows && !watch.expired(); a += parts) {
      const bool crossing = a == count;
      const double even = crossing ? 0 : given.scale * weights[a].value();
      for (Node v = 0; v < nodes; ++v) {
        surplus[v] = -(even + (given.owner[v] == a ? given.home * given.scale : 0)) * shares[v];
      }
      for (Edge e = 0; e < edges; ++e) {
        const double flow = given.flows[a][e];
        surplus[graph.heads[e]] += flow;
        surplus[graph.tails[e]] -= flow;
        load[e] += std::abs(flow);
      }
      const Node source = crossing ? given.crossing_from : given.sources[a];
      const double price = crossing ? 0 : best_price(surplus, shares, source, least, rates[part]);
      const double sure = crossing ? std::exchange(surplus[given.crossing_to], 0)
                                   : std::min(least * price, (1 - least) * price);
      surplus[source] = price * shares[source];
      double lacking = 0;
      for (Node v = 0; v < nodes; ++v) lacking += std::max(price * shares[v] - surplus[v], 0.0);
      terms[a] = sure - lacking;
      sizes[a] =
          static_cast<double>(nodes + rows + 8) * (lacking + std::abs(sure)) + 16 * std::abs(price);
      if (!crossing) levels[a] = std::max(even + price, 0.0);
    }
  });
  watch.check();

  // A node's balance took one rounding for each edge, and a few for its demand.
  double proven = 2 * least * (1 - least) * given.scale;
  double noise = static_cast<double>(rows + 32) * given.scale;
  double congestion = 0;
  for (Index a = 0; a < rows; ++a) {
    proven += terms[a];
    noise += sizes[a];
  }
  for (Node v = 0; v < nodes; ++v) {
    noise += 2 * static_cast<double>(graph.arcs(v).size()) * given.scale * shares[v];
  }
  for (Edge e = 0; e < edges; ++e) {
    const auto roundings =
        graph.arcs(graph.tails[e]).size() + graph.arcs(graph.heads[e]).size() + 8;
    noise += static_cast<double>(roundings) * loads[e];
    congestion = std::max(congestion, loads[e] / graph.capacities[e]);
  }
  proven -= kAllowance * noise;
  congestion *= 1 + kAllowance * static_cast<double>(rows + 8);
  // Tiny numbers may have underflowed. A NaN in a flow ends here too.
  const double bound = proven / congestion;
  return proven > 1e-200 && congestion > 1e-200 && std::isfinite(bound) ? bound : 0;
}

}  // namespace fastfw
