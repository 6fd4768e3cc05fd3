// Which edges carry flow follows no pattern, so these loops avoid branches on it.
#include "flow/feeding.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/redirecting.hpp"

namespace fastfw {

namespace {
constexpr std::int32_t kUsual = 4;  // few nodes pass flow on along more edges
}

void write_deliveries(const EdgeList& graph, const Vector& flow, Vector& delivered) {
  delivered.assign(graph.nodes(), 0.0);
  for (Edge e = 0; e < graph.edges(); ++e) {
    delivered[graph.heads[e]] += flow[e];
    delivered[graph.tails[e]] -= flow[e];
  }
}

Feeding::Feeding(const EdgeList& graph)
    : graph_(graph),
      unordered_(graph.edges() + 1),
      legs_(Index{graph.edges()} + graph.nodes() + 1),
      leaving_(graph.edges() + kUsual),
      queue_(graph.edges() + kUsual) {}

// Kahn's algorithm. It fails if there is a cycle.
bool Feeding::order(Node source, const Vector& flow, const Vector& mass, double least) {
  std::int32_t count = 0;
  for (Edge e = 0; e < graph_.edges(); ++e) {
    const Node forward = static_cast<Node>(flow[e] > 0);
    const Node span = graph_.heads[e] - graph_.tails[e];
    const Node to = graph_.tails[e] + span * forward;
    const Node from = graph_.heads[e] - span * forward;
    const double amount = std::abs(flow[e]);
    unordered_[count] = {from, to, e, static_cast<float>(2 * forward - 1), amount};
    count += static_cast<int>(amount > least * mass[to]) * static_cast<int>(to != source);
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
  for (count_ = 0; count_ < queued; ++count_) {
    const Node to = (legs_[count_] = unordered_[queue_[count_]]).to;
    const std::int32_t ready =
        (starts_[to + 1] - starts_[to]) * static_cast<int>(--waiting_[to] == 0);
    std::copy_n(&leaving_[starts_[to]], kUsual, &queue_[queued]);
    if (ready > kUsual) std::copy_n(&leaving_[starts_[to]], ready, &queue_[queued]);
    queued += ready;
  }
  return count_ == count;
}

void Feeding::trace(Node source, const Vector& flow, const Vector& mass, double least) {
  if (!order(source, flow, mass, least)) {
    acyclic_ = flow;
    cancel_cycles(graph_, acyclic_);
    order(source, acyclic_, mass, least);
  }
  inflows_.assign(graph_.nodes(), 0.0);
  inflows_[source] = 1;
  Index kept = 0;
  for (const Leg leg : legs()) {
    const bool fed = feeds(leg.from);
    inflows_[leg.to] += fed ? leg.share : 0;
    legs_[kept] = leg;
    kept += static_cast<Index>(fed);
  }
  count_ = kept;
  for (Index n = 0; n < count_; ++n) legs_[n].share /= inflows_[legs_[n].to];
}

void Feeding::complete(const ShortestPaths& tree) {
  for (const Node node : tree.settled()) {
    if (feeds(node)) continue;
    const EdgeList::Arc up = tree.parent(node);
    legs_[count_++] = {up.to, node, up.edge, static_cast<float>(inward(node, up)), 1};
  }
}

void Feeding::accumulate(Vector& amounts) const {
  for (Index n = count_ - 1; n >= 0; --n) {
    amounts[legs_[n].from] += legs_[n].share * amounts[legs_[n].to];
  }
}

void Feeding::send(Vector& amounts, Vector& flow) const {
  std::ranges::fill(flow, 0.0);
  for (Index n = count_ - 1; n >= 0; --n) {
    const Leg& leg = legs_[n];
    const double drawn = leg.share * amounts[leg.to];
    amounts[leg.from] += drawn;
    flow[leg.edge] = leg.sign * drawn;
  }
}

}  // namespace fastfw
