#include "flow/certificate/balanced_proof.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/tasks.hpp"
#include "flow/certificate/rounding_errors.hpp"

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

}  // namespace

BalancedProver::BalancedProver(const SparseMatrix& adjacency, const double* node_weights,
                               double least)
    : graph_(adjacency),
      shares_(shares_of({node_weights, node_weights + graph_.nodes()})),
      least_(least) {}

// One thread's sums.
//
// A source's surplus is its share of the outer flow's, and some amounts near home: what its inner
// flow delivers, less its zone's extra demand. Its price is the same share of the cell's. So away
// from home, one pass over the nodes serves all members.
class BalancedProver::Adder {
 public:
  struct Zones {
    std::vector<Sum> weights;
    std::vector<std::vector<Node>> nodes;
  };

  Adder(const BalancedProver& prover, const BalancedDemands& given, const Zones& zones)
      : graph_(prover.graph_),
        shares_(prover.shares_),
        least_(prover.least_),
        given_(given),
        zones_(zones),
        sums_(prover.sums_size(given.rows())),
        surplus_(graph_.nodes()),
        own_(graph_.nodes()),
        all_(graph_.nodes()) {}

  void add_cell(const InnerRows& inner, const float* outer) {
    if (inner.members[0] == std::ssize(given_.sources)) {
      add_last(outer);
      return;
    }
    Sum weight;
    Sum factor;
    all_.clear();
    for (Index member = 0; member < std::ssize(inner.members); ++member) {
      weight.add(zones_.weights[inner.members[member]].value());
      factor.add(inner.shares[member]);
      read_own(inner, member);
      for (const Node v : own_.nodes()) all_.add(v, own_[v]);
      inner.along(member, [&](Edge edge, double amount) { sums_[edge] += std::abs(amount); });
    }
    const double even = given_.scale * weight.value();
    read_outer(outer, even, factor.value());
    const double price = cell_price(inner);
    double far = 0;
    for (Node v = 0; v < graph_.nodes(); ++v) {
      far += all_.has(v) ? 0 : std::max(price * shares_[v] - surplus_[v], 0.0);
    }
    for (Index member = 0; member < std::ssize(inner.members); ++member) {
      const std::int32_t zone = inner.members[member];
      const double share = inner.shares[member];
      const double own_even = given_.scale * zones_.weights[zone].value();
      const double own_price = share * price + (share * even - own_even);
      double lacking = share * far;
      read_own(inner, member);
      for (const Node v : all_.nodes()) {
        if (v == given_.sources[zone]) continue;
        lacking += std::max(share * (price * shares_[v] - surplus_[v]) - own_[v], 0.0);
      }
      enter(zone, std::min(least_ * own_price, (1 - least_) * own_price), lacking,
            share * (std::abs(price) + even));
      entry(kLevels, zone) = std::max(own_even + own_price, 0.0);
    }
  }

  Vector sums() && { return std::move(sums_); }

 private:
  double& entry(Part part, Index row) { return sums_[graph_.edges() + part * given_.rows() + row]; }

  void enter(Index row, double sure, double lacking, double size) {
    const auto terms = static_cast<double>(graph_.nodes() + given_.rows() + 8);
    ++entry(kCounts, row);
    entry(kTerms, row) = sure - lacking;
    entry(kSizes, row) = terms * (lacking + std::abs(sure)) + 16 * size;
  }

  void add_last(const float* flow) {
    read_outer(flow, 0, 1);
    surplus_[given_.parted[0]] = 0;
    const double sure = std::exchange(surplus_[given_.parted[1]], 0);
    double lacking = 0;
    for (const double surplus : surplus_) lacking += std::max(-surplus, 0.0);
    enter(std::ssize(given_.sources), sure, lacking, 0);
  }

  void read_outer(const float* outer, double even, double factor) {
    for (Node v = 0; v < graph_.nodes(); ++v) surplus_[v] = -even * shares_[v];
    for (Edge e = 0; e < graph_.edges(); ++e) {
      const double flow = outer[e];
      surplus_[graph_.heads[e]] += flow;
      surplus_[graph_.tails[e]] -= flow;
      sums_[e] += factor * std::abs(flow);
    }
  }

  void read_own(const InnerRows& inner, Index member) {
    const std::int32_t zone = inner.members[member];
    own_.clear();
    own_.add(given_.sources[zone], 0);
    for (const Node v : zones_.nodes[zone]) own_.add(v, -given_.home * given_.scale * shares_[v]);
    inner.along(member, [&](Edge edge, double amount) {
      own_.add(graph_.heads[edge], amount);
      own_.add(graph_.tails[edge], -amount);
    });
  }

  // Any price for a unit of share bounds the least surplus of a set, and the best is a quantile.
  // What the sources send is no lack.
  double cell_price(const InnerRows& inner) {
    own_.clear();
    for (const std::int32_t zone : inner.members) own_.add(given_.sources[zone], 0);
    double lacking = 0;
    rates_.clear();
    for (Node v = 0; v < graph_.nodes(); ++v) {
      if (own_.has(v) || shares_[v] == 0) continue;
      const double surplus = surplus_[v] + all_[v];
      rates_.push_back({surplus / shares_[v], shares_[v]});
      lacking += surplus < 0 ? shares_[v] : 0;
    }
    if (rates_.empty() || (lacking >= least_ && lacking <= 1 - least_)) return 0;
    return quantile(rates_, std::clamp(lacking, least_, 1 - least_));
  }

  const EdgeList& graph_;
  const Vector& shares_;
  double least_;
  const BalancedDemands& given_;
  const Zones& zones_;
  Vector sums_;
  Vector surplus_;           // of the outer flow
  SparseAmounts own_, all_;  // near home, of one member and of all
  std::vector<Rate> rates_;
};

Vector BalancedProver::sums(const BalancedDemands& given, const CellRows& cells) const {
  const Index count = std::ssize(given.sources);
  Adder::Zones zones{std::vector<Sum>(count), zone_lists({given.owner, shares_.size()}, count)};
  for (Node v = 0; v < graph_.nodes(); ++v) zones.weights[given.owner[v]].add(shares_[v]);
  const bool is_large = cells.count() * graph_.edges() > kParallelSize;
  const Index parts = is_large ? std::min<Index>(thread_count(), cells.count()) : 1;
  std::vector<Vector> sums(parts);
  Watch watch;
  run_tasks(parts, true, watch, [&](Index part) {
    Adder adder(*this, given, zones);
    for (Index row = part; row < cells.count() && !watch.expired(); row += parts) {
      adder.add_cell(cells.inner[row], cells.outer[row]);
    }
    sums[part] = std::move(adder).sums();
  });
  for (const Vector& more : std::span(sums).subspan(1)) {
    std::ranges::transform(sums.front(), more, sums.front().begin(), std::plus{});
  }
  return std::move(sums.front());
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
