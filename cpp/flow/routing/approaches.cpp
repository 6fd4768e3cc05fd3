// Which edges carry flow follows no pattern, so these loops avoid branches on it.
#include "flow/routing/approaches.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

#include "flow/routing/redirecting.hpp"

namespace fastfw {

namespace {
constexpr std::int32_t kUsual = 4;  // few nodes pass flow on along more edges
}

void write_deliveries(const EdgeList& graph, Origin origin, ConstAmounts flow, Vector& delivered) {
  delivered.assign(graph.nodes(), 0.0);
  for (Edge e = 0; e < graph.edges(); ++e) {
    delivered[graph.heads[e]] += flow[e];
    delivered[graph.tails[e]] -= flow[e];
  }
  for (Index n = 0; n < std::ssize(origin.entries); ++n) {
    delivered[origin.entries[n]] += flow[graph.edges() + n];
  }
}

void accumulate(std::span<const Approach> approaches, Vector& amounts) {
  for (const Approach& way : std::views::reverse(approaches)) {
    amounts[way.from] += way.share * amounts[way.to];
  }
}

void send(std::span<const Approach> approaches, Vector& amounts, Amounts flow) {
  std::ranges::fill(flow, 0.0);
  for (const Approach& way : std::views::reverse(approaches)) {
    const double drawn = way.share * amounts[way.to];
    amounts[way.from] += drawn;
    flow[way.edge] = way.sign * drawn;
  }
}

Approaches::Approaches(const EdgeList& graph)
    : graph_(graph),
      unordered_(graph.edges() + 1),
      ways_(Index{graph.edges()} + graph.nodes() + 1),
      leaving_(graph.edges() + kUsual),
      queue_(graph.edges() + kUsual) {}

// Kahn's algorithm. It fails if there is a cycle.
bool Approaches::order(Origin origin, ConstAmounts flow, const Vector& mass, double least) {
  std::int32_t count = 0;
  for (Edge e = 0; e < graph_.edges(); ++e) {
    const Node forward = static_cast<Node>(flow[e] > 0);
    const Node span = graph_.heads[e] - graph_.tails[e];
    const Node to = graph_.tails[e] + span * forward;
    const Node from = graph_.heads[e] - span * forward;
    const double amount = std::abs(flow[e]);
    unordered_[count] = {from, to, e, static_cast<float>(2 * forward - 1), amount};
    count += static_cast<int>(amount > least * mass[to]) * static_cast<int>(to != origin.source);
  }
  waiting_.assign(graph_.nodes(), 0);
  starts_.assign(graph_.nodes() + 2, 0);
  for (std::int32_t n = 0; n < count; ++n) {
    ++waiting_[unordered_[n].to];
    ++starts_[unordered_[n].from + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::int32_t queued = 0;
  for (std::int32_t n = 0; n < count; ++n) {
    leaving_[starts_[unordered_[n].from + 1]++] = n;
    queue_[queued] = n;
    queued += static_cast<int>(waiting_[unordered_[n].from] == 0);
  }
  count_ = 0;
  for (Edge n = 0; n < std::ssize(origin.entries); ++n) {
    const Edge supply = graph_.edges() + n;
    ways_[count_] = {graph_.nodes(), origin.entries[n], supply, 1, flow[supply]};
    count_ += static_cast<int>(flow[supply] > least * mass[origin.entries[n]]);
  }
  for (std::int32_t n = 0; n < queued; ++n) {
    const Node to = (ways_[count_++] = unordered_[queue_[n]]).to;
    const std::int32_t ready =
        (starts_[to + 1] - starts_[to]) * static_cast<int>(--waiting_[to] == 0);
    std::copy_n(&leaving_[starts_[to]], kUsual, &queue_[queued]);
    if (ready > kUsual) std::copy_n(&leaving_[starts_[to]], ready, &queue_[queued]);
    queued += ready;
  }
  return queued == count;
}

void Approaches::trace(Origin origin, ConstAmounts flow, const Vector& mass, double least) {
  if (!order(origin, flow, mass, least)) {
    acyclic_.assign(flow.begin(), flow.begin() + graph_.edges() + std::ssize(origin.entries));
    cancel_cycles(graph_, acyclic_);
    order(origin, acyclic_, mass, least);
  }
  inflows_.assign(Index{graph_.nodes()} + 1, 0.0);
  inflows_[origin.entries.empty() ? origin.source : graph_.nodes()] = 1;
  Index kept = 0;
  for (const Approach way : all()) {
    const bool fed = reaches(way.from);
    inflows_[way.to] += fed ? way.share : 0;
    ways_[kept] = way;
    kept += static_cast<Index>(fed);
  }
  count_ = kept;
  for (Index n = 0; n < count_; ++n) ways_[n].share /= inflows_[ways_[n].to];
}

void Approaches::complete(const ShortestPaths& tree) {
  for (const Node node : tree.settled()) {
    if (reaches(node)) continue;
    const EdgeList::Arc up = tree.parent(node);
    const Node from = up.to < 0 ? graph_.nodes() : up.to;
    ways_[count_++] = {from, node, up.edge, static_cast<float>(inward(node, up)), 1};
  }
}

}  // namespace fastfw
