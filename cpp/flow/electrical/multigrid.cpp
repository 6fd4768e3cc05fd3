#include "flow/electrical/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fastfw {

namespace {

constexpr Node kNone = -1;
constexpr Index kLargestAggregate = 8;
constexpr float kStrong = 0.3F;  // of a node's largest conductance
// Constant corrections have too much energy at their borders, and so come out too small.
constexpr float kOverCorrection = 1.8F;

using Sums = std::array<double, kLanes>;

Sums dot(const Multigrid::Field& a, const Multigrid::Field& b) {
  Sums sums{};
  for (std::size_t node = 0; node < a.size(); ++node) {
    for (Index lane = 0; lane < kLanes; ++lane) sums[lane] += a[node][lane] * b[node][lane];
  }
  return sums;
}

// A lane that is empty, solved or overflowing gets 0, and so takes no step.
Lanes ratio(const Sums& above, const Sums& below) {
  Lanes ratios{};
  for (Index lane = 0; lane < kLanes; ++lane) {
    const auto value = static_cast<float>(above[lane] / below[lane]);
    ratios[lane] = std::isfinite(value) ? value : 0;
  }
  return ratios;
}

}  // namespace

void Multigrid::Level::end_node() {
  float degree = 0;
  for (std::size_t n = starts.back(); n < links.size(); ++n) degree += links[n].conductance;
  degrees.push_back(degree);
  starts.push_back(static_cast<std::uint32_t>(links.size()));
}

// A node gathers its strong neighbours that are free. If none is, it joins the strongest.
Node Multigrid::Level::aggregate() {
  aggregates.assign(nodes(), kNone);
  Node count = 0;
  for (Node node = 0; node < nodes(); ++node) {
    if (aggregates[node] != kNone) continue;
    const Link strongest = std::ranges::max(of(node), {}, &Link::conductance);
    Index size = 1;
    for (const auto [to, conductance] : of(node)) {
      if (aggregates[to] != kNone || conductance < kStrong * strongest.conductance) continue;
      aggregates[to] = count;
      if (++size == kLargestAggregate) break;
    }
    aggregates[node] = size > 1 ? count++ : aggregates[strongest.to];
  }
  return count;
}

Multigrid::Level Multigrid::Level::coarsened(Node count) const {
  std::vector<Node> firsts(count, kNone);
  std::vector<Node> next(nodes());
  for (Node node = 0; node < nodes(); ++node)
    next[node] = std::exchange(firsts[aggregates[node]], node);
  Level coarse;
  std::vector<Index> places(count, -1);  // of the latest link to each aggregate
  for (Node own = 0; own < count; ++own) {
    for (Node node = firsts[own]; node != kNone; node = next[node]) {
      for (const auto [to, conductance] : of(node)) {
        const Node other = aggregates[to];
        if (other == own) continue;
        if (places[other] < Index{coarse.starts.back()}) {
          places[other] = std::ssize(coarse.links);
          coarse.links.push_back({other, 0});
        }
        coarse.links[places[other]].conductance += conductance;
      }
    }
    coarse.end_node();
  }
  return coarse;
}

Multigrid::Multigrid(const EdgeList& graph, const Vector& conductances) : levels_(1) {
  levels_[0].links.reserve(2 * conductances.size());
  for (Node node = 0; node < graph.nodes(); ++node) {
    for (const auto [to, edge] : graph.arcs(node)) {
      levels_[0].links.push_back({to, static_cast<float>(conductances[edge])});
    }
    levels_[0].end_node();
  }
  for (Node count = 0; (count = levels_.back().aggregate()) > 1;) {
    levels_.push_back(levels_.back().coarsened(count));
  }
}

void Multigrid::cycle(std::size_t depth, const Lanes* supplies, Lanes* potentials,
                      std::span<Coarse> room) const {
  const Level& level = levels_[depth];
  const auto pull = [&](Node node) {
    Lanes sum = supplies[node];
    for (const auto [to, conductance] : level.of(node)) {
#pragma GCC unroll 16
      for (Index lane = 0; lane < kLanes; ++lane) sum[lane] += conductance * potentials[to][lane];
    }
    return sum;
  };
  const auto relax = [&](Node node) {
    const Lanes sum = pull(node);
    const float inverse = 1 / level.degrees[node];
    for (Index lane = 0; lane < kLanes; ++lane) potentials[node][lane] = inverse * sum[lane];
  };
  for (Node node = 0; node < level.nodes(); ++node) relax(node);
  if (depth + 1 < levels_.size()) {
    auto& [residuals, corrections] = room[depth];
    residuals.assign(levels_[depth + 1].nodes(), {});
    corrections.assign(levels_[depth + 1].nodes(), {});
    for (Node node = 0; node < level.nodes(); ++node) {
      const Lanes sum = pull(node);
      Lanes& residual = residuals[level.aggregates[node]];
      for (Index lane = 0; lane < kLanes; ++lane) {
        residual[lane] += sum[lane] - level.degrees[node] * potentials[node][lane];
      }
    }
    cycle(depth + 1, residuals.data(), corrections.data(), room);
    for (Node node = 0; node < level.nodes(); ++node) {
      const Lanes correction = corrections[level.aggregates[node]];
      for (Index lane = 0; lane < kLanes; ++lane)
        potentials[node][lane] += kOverCorrection * correction[lane];
    }
  }
  for (Node node = level.nodes() - 1; node >= 0; --node) relax(node);
}

void Multigrid::multiply(const Field& potentials, Field& outflows) const {
  const Level& level = levels_.front();
  outflows.resize(level.nodes());
  for (Node node = 0; node < level.nodes(); ++node) {
    const Lanes own = potentials[node];
    Lanes sum{};
    for (const auto [to, conductance] : level.of(node)) {
#pragma GCC unroll 16
      for (Index lane = 0; lane < kLanes; ++lane)
        sum[lane] += conductance * (own[lane] - potentials[to][lane]);
    }
    outflows[node] = sum;
  }
}

void Multigrid::improve(Field supplies, Field& potentials, int steps) const {
  std::vector<Coarse> room(levels_.size());
  Field& residuals = supplies;
  Field direction = std::exchange(potentials, Field(supplies.size()));
  Field scratch;
  Sums fit = dot(residuals, direction);
  // The first step finds the best multiple of the given potentials.
  for (int step = 0;; ++step) {
    multiply(direction, scratch);
    const Lanes length = ratio(fit, dot(direction, scratch));
    for (std::size_t node = 0; node < residuals.size(); ++node) {
      const Lanes along = direction[node];
      const Lanes out = scratch[node];
      for (Index lane = 0; lane < kLanes; ++lane)
        potentials[node][lane] += length[lane] * along[lane];
      for (Index lane = 0; lane < kLanes; ++lane) residuals[node][lane] -= length[lane] * out[lane];
    }
    if (step == steps) return;
    std::ranges::fill(scratch, Lanes{});
    cycle(0, residuals.data(), scratch.data(), room);
    const Sums before = std::exchange(fit, dot(residuals, scratch));
    const Lanes keep = step == 0 ? Lanes{} : ratio(fit, before);
    for (std::size_t node = 0; node < residuals.size(); ++node) {
      const Lanes fresh = scratch[node];
      for (Index lane = 0; lane < kLanes; ++lane)
        direction[node][lane] = fresh[lane] + keep[lane] * direction[node][lane];
    }
  }
}

}  // namespace fastfw
