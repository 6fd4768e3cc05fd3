#include "flow/blocks.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace fastfw {

namespace {

constexpr double kNegligible = 0.1;  // of all flows' costs

double shortfall(const Vector& demands, const Vector& delivered) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (std::size_t v = 0; v < demands.size(); ++v)
    total += std::max(demands[v] - delivered[v], 0.0);
  return total;
}

}  // namespace

Blocks::Blocks(Flow& flow)
    : flow_(flow),
      generation_(flow.generation()),
      blocks_(flow.blocks()),
      past_blocks_(flow.blocks()) {
  if (blocks_.empty()) throw std::invalid_argument("there are no cells yet");
}

void Blocks::require_current() const {
  if (generation_ != flow_.generation() || std::ssize(blocks_) != flow_.blocks()) {
    throw std::invalid_argument("the blocks have not followed the cells");
  }
}

Index Blocks::checked(Index cell) const {
  require_current();
  if (cell < 0 || cell >= flow_.blocks()) throw std::invalid_argument("an index is out of range");
  return cell;
}

void Blocks::require_held(Numbers cells) const {
  if (!std::ranges::all_of(cells, [&](Index cell) { return holds(checked(cell)); })) {
    throw std::invalid_argument("a cell must be routed first");
  }
}

void Blocks::hold(Index cell, Vector block) {
  if (std::ssize(block) != (block.empty() ? 0 : flow_.cell(checked(cell)).size())) {
    throw std::invalid_argument("a block does not fit its cell");
  }
  blocks_[checked(cell)] = std::move(block);
  past_blocks_[cell] = std::vector<float>();
}

void Blocks::shorten(Index cell, std::span<const double> before, double step) {
  Vector& block = blocks_[checked(cell)];
  if (before.size() != block.size()) throw std::invalid_argument("a block does not fit its cell");
  for (std::size_t n = 0; n < block.size(); ++n)
    block[n] = before[n] + step * (block[n] - before[n]);
}

void Blocks::add_loads(Index cell, Index first_edge, Index end_edge) {
  const Cell& shape = flow_.cell(cell);
  const Vector& block = blocks_[cell];
  for (Index e = first_edge; e < end_edge; ++e) flow_.loads[e] += std::abs(block[e]);
  if (!shape.region) return;
  const std::vector<Edge>& edges = shape.region->edges;
  const Index first = std::ranges::lower_bound(edges, first_edge) - edges.begin();
  const Index end = std::ranges::lower_bound(edges, end_edge) - edges.begin();
  for (Index member = 0; member < std::ssize(shape.members); ++member) {
    const auto inner = shape.inner(block, member);
    for (Index e = first; e < end; ++e) flow_.loads[edges[e]] += std::abs(inner[e]);
  }
}

void Blocks::sum_loads() {
  require_current();
  const Index edges = flow_.graph().edges();
  flow_.share_out(ceil_div(edges, kStretch), [&](Index stretch, Workspace&) {
    const Index first = stretch * kStretch;
    const Index end = std::min(first + kStretch, edges);
    std::fill(flow_.loads.begin() + first, flow_.loads.begin() + end, 0.0);
    for (Index cell = 0; cell < flow_.blocks(); ++cell) {
      if (holds(cell)) add_loads(cell, first, end);
    }
  });
}

Vector Blocks::take_summed_lengths() {
  const Edge edges = flow_.graph().edges();
  Vector sums(edges);
#pragma omp parallel for schedule(static) if (edges > kParallelSize)
  for (Edge e = 0; e < edges; ++e) {
    for (const auto& space : flow_.workspaces()) {
      sums[e] += std::exchange(space->summed_lengths[e], 0);
    }
  }
  return sums;
}

Vector Blocks::costs_under(const Vector& lengths) {
  require_current();
  std::vector<Edge> counted;
  const bool are_few = 2 * std::ranges::count(lengths, 0.0) > std::ssize(lengths);
  for (Edge e = 0; are_few && e < std::ssize(lengths); ++e) {
    if (lengths[e] != 0) counted.push_back(e);
  }
  Vector costs(blocks_.size());
  flow_.share_out(std::ssize(blocks_), [&](Index cell, Workspace&) {
    if (!holds(cell)) return;
    const Cell& shape = flow_.cell(cell);
    const Vector& block = blocks_[cell];
    double cost = are_few ? 0 : flow_length(std::span(block).first(shape.edges), lengths);
    for (const Edge e : counted) cost += std::abs(block[e]) * lengths[e];
    if (shape.region) {
      const Vector inner = shape.inner_loads(block);
      for (std::size_t e = 0; e < inner.size(); ++e)
        cost += inner[e] * lengths[shape.region->edges[e]];
    }
    costs[cell] = cost;
  });
  return costs;
}

Vector Blocks::costs(double sharpness) {
  const Edge edges = flow_.graph().edges();
  const double rate = sharpness / flow_.reference();
  const Vector& loads = flow_.loads;
  const Vector& capacities = flow_.graph().capacities;
  Vector lengths(edges);
#pragma omp parallel for simd if (parallel : edges > kParallelSize)
  for (Edge e = 0; e < edges; ++e) {
    const double inverse = 1 / capacities[e];
    lengths[e] = inverse * marginal_cost(rate * loads[e] * inverse - sharpness).cost;
  }
  const double least = kNegligible * flow_length(loads, lengths) / edges;
  for (Edge e = 0; e < edges; ++e) lengths[e] = loads[e] * lengths[e] < least ? 0 : lengths[e];
  return costs_under(lengths);
}

Vector Blocks::overloads() {
  flow_.require_assessed();
  const FlowTerms& terms = flow_.terms;
  const Prices& prices = flow_.reset_prices(1);
  Vector shares(flow_.graph().edges());
  for (Edge e = 0; e < flow_.graph().edges(); ++e) {
    if (!(prices.length(e) > kLongest * terms.drop_price)) continue;
    const double room = terms.reference * flow_.graph().capacities[e];
    shares[e] = std::max(1 - room / flow_.loads[e], 0.0) / terms.value;
  }
  return costs_under(shares);
}

void Blocks::read_deliveries(Index cell, Workspace& space) const {
  const Origin origin = flow_.cell(cell).origin();
  flow_.write_demands(cell, space.demands);
  write_deliveries(flow_.graph(), origin, blocks_[cell], space.delivered);
  if (origin.entries.empty()) space.delivered[origin.source] = space.demands[origin.source];
}

Vector Blocks::values() {
  require_current();
  Vector values(blocks_.size());
  flow_.share_out(std::ssize(blocks_), [&](Index cell, Workspace& space) {
    if (!holds(cell)) return;
    read_deliveries(cell, space);
    values[cell] = flow_.worth(cell, 0).at(flow_.terms.levels[cell]) -
                   shortfall(space.demands, space.delivered) +
                   (flow_.is_parting(cell) ? kPartedDemand * flow_.terms.value : 0);
  });
  return values;
}

}  // namespace fastfw
