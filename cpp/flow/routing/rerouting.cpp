#include "flow/routing/rerouting.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fastfw {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// No shift may lengthen an edge by much more than e to this power: the Newton model ends there.
constexpr double kTrust = 2;
constexpr double kFar = 2;  // a way this many times as long as another is far too long
constexpr Edge kDense = 8;  // edges for each node
constexpr int kShiftsPerArc = 3;
constexpr int kNewtonSteps = 8;
// Long detours in great numbers would make a step quadratic.
constexpr Index kLegsPerEdge = 8;
// So would detours through a hub, whose arcs each of them looks through.
constexpr Index kArcsPerLeg = 64;

}  // namespace

Rerouter::Rerouter(const EdgeList& graph)
    : prices(graph), tree(graph), graph_(graph), marks_(graph.nodes()) {}

void Rerouter::add(Edge edge, double change, Amounts flow) {
  const double before = flow[edge];
  flow[edge] += change;
  prices.add_load(edge, std::abs(flow[edge]) - std::abs(before));
}

Node Rerouter::end_of(Edge edge, ConstAmounts flow) const {
  return flow[edge] > 0 ? graph_.heads[edge] : graph_.tails[edge];
}

// A flow's excess length over the tree is a sum over the edges, of the flow times what taking that
// edge adds to the shortest way to its end. Most of it lies on a few: these are the ones to mend.
double Rerouter::find_detours(ConstAmounts flow) {
  const Vector& distances = tree.distances();
  detours_.clear();
  double total = 0;
  const bool mostly_unused = graph_.edges() / kDense > graph_.nodes();
  for (Edge e = 0; e < graph_.edges(); ++e) {
    if (mostly_unused && flow[e] == 0) continue;
    const double rise = distances[graph_.heads[e]] - distances[graph_.tails[e]];
    const double length = std::abs(flow[e]) * prices.length(e);
    const double excess = length - flow[e] * rise;
    if (excess > 1e-7 * length && std::abs(rise) < kInfinity) {
      detours_.emplace_back(excess, e);
      total += excess;
    }
  }
  const double least = (1 - 1e-9) * total / static_cast<double>(detours_.size());
  std::erase_if(detours_, [&](const auto& detour) { return detour.first < least; });
  for (auto& [key, e] : detours_) key = distances[end_of(e, flow)];
  std::ranges::sort(detours_);  // upstream first
  return total;
}

// Follows the largest inflows back from the edge until they meet themselves, or the direct path:
// along the tree, and into the same node by the other arc. A loop is left in `detour_`.
Rerouter::Traced Rerouter::trace(Edge last, EdgeList::Arc instead, ConstAmounts flow) {
  if (++traces_ == 0) {
    std::ranges::fill(marks_, Mark{});
    traces_ = 1;
  }
  const Vector& distances = tree.distances();
  const Node end = end_of(last, flow);
  Node fork = graph_.tails[last] + (graph_.heads[last] - end);
  Node top = end;
  detour_.assign(1, {last, flow[last] > 0 ? 1.0F : -1.0F});
  direct_.clear();
  marks_[end] = {traces_, 0};
  while (true) {
    // Only a node that is no farther from the source can be on the tree's path.
    while (marks_[fork].trace != traces_ && (top == end || distances[top] >= distances[fork])) {
      const EdgeList::Arc up = top == end ? instead : tree.parent(top);
      if (up.to < 0) break;
      if (up.to == end) return Traced::kNothing;
      direct_.push_back({up.edge, static_cast<float>(inward(top, up))});
      top = up.to;
      marks_[top] = {traces_, static_cast<std::int32_t>(direct_.size())};
    }
    if (const auto [trace, place] = marks_[fork]; trace == traces_) {
      direct_.resize(std::max(place, 0));
      if (place < 0) detour_.erase(detour_.begin(), detour_.begin() - place);
      return place > 0 ? Traced::kDetour : Traced::kLoop;
    }
    marks_[fork] = {traces_, -static_cast<std::int32_t>(detour_.size())};
    EdgeList::Arc widest{};
    double most = 0;
    for (const EdgeList::Arc arc : graph_.arcs(fork)) {
      const double inflow = inward(fork, arc) * flow[arc.edge];
      widest = inflow > most ? arc : widest;
      most = std::max(most, inflow);
    }
    legs_left_ -= std::ssize(graph_.arcs(fork)) / kArcsPerLeg;
    if (most == 0) return Traced::kNothing;
    detour_.push_back({widest.edge, static_cast<float>(inward(fork, widest))});
    fork = widest.to;
  }
}

void Rerouter::cancel_loop(Amounts flow) {
  double amount = kInfinity;
  for (const auto [edge, sign] : detour_) amount = std::min(amount, sign * flow[edge]);
  for (const auto [edge, sign] : detour_) add(edge, -sign * amount, flow);
}

// One Newton step on the amount that leaves the detour for the tree.
Rerouter::Shifted Rerouter::shift(Amounts flow) {
  double detour_length = 0;
  double direct_length = 0;
  double stiffness = 0;
  double available = kInfinity;
  double steepest = 0;
  for (const auto [edge, sign] : detour_) {
    detour_length += prices.length(edge);
    stiffness += prices.length(edge) * prices.slope(edge);
    available = std::min(available, sign * flow[edge]);
  }
  for (const auto [edge, sign] : direct_) {
    direct_length += prices.length(edge);
    stiffness += prices.length(edge) * prices.slope(edge);
    steepest = std::max(steepest, prices.slope(edge));
  }
  const double saving = detour_length - direct_length;
  if (!(saving > 1e-9 * direct_length)) return Shifted::kEnough;
  const double amount = std::min({available, saving / stiffness, kTrust / steepest});
  for (const auto [edge, sign] : detour_) add(edge, -sign * amount, flow);
  for (const auto [edge, sign] : direct_) add(edge, sign * amount, flow);
  if (amount == available) return Shifted::kAll;
  const bool unfinished = 2 * direct_length < detour_length || amount == kTrust / steepest;
  return unfinished ? Shifted::kSome : Shifted::kEnough;
}

void Rerouter::unload(Edge last, EdgeList::Arc instead, Amounts flow) {
  for (int n = 0; n < kShiftsPerArc && flow[last] != 0; ++n) {
    const Traced traced = trace(last, instead, flow);
    legs_left_ -= std::ssize(detour_) + std::ssize(direct_);
    if (traced == Traced::kNothing) return;
    if (traced == Traced::kLoop) {
      cancel_loop(flow);
      continue;
    }
    Shifted shifted = Shifted::kSome;
    for (int step = 0; step < kNewtonSteps && shifted == Shifted::kSome; ++step) {
      shifted = shift(flow);
    }
    if (shifted != Shifted::kAll) return;  // otherwise another detour may end in this edge
  }
}

// A tree has one way into each node, and an edge may carry what only dozens could. So while the
// edge stays far too long, its end also draws on its other neighbours.
void Rerouter::fan_out(Edge last, Amounts flow) {
  const Vector& distances = tree.distances();
  const Node end = end_of(last, flow);
  const double start = distances[graph_.tails[last] + (graph_.heads[last] - end)];
  const auto beats = [&](double way) {
    return flow[last] != 0 && kFar * way < start + prices.length(last);
  };
  if (!beats(distances[end])) return;
  const auto arcs = graph_.arcs(end);
  ways_in_.clear();
  for (Index n = 0; n < std::ssize(arcs); ++n) {
    const double way = distances[arcs[n].to] + prices.length(arcs[n].edge);
    if (arcs[n].edge != last && beats(way)) ways_in_.emplace_back(way, n);
  }
  legs_left_ -= std::ssize(arcs);
  std::ranges::sort(ways_in_);
  for (const auto& [way, n] : ways_in_) {
    if (!beats(way)) return;
    unload(last, arcs[n], flow);
  }
}

double Rerouter::search(Node source, ConstAmounts flow) {
  tree.grow(source, prices.lengths().data());
  return find_detours(flow);
}

void Rerouter::mend(Amounts flow) {
  legs_left_ = kLegsPerEdge * graph_.edges();
  for (const auto& [distance, edge] : detours_) {
    if (legs_left_ < 0) break;
    if (flow[edge] == 0) continue;
    const EdgeList::Arc up = tree.parent(end_of(edge, flow));
    if (up.edge != edge) unload(edge, up, flow);
    if (flow[edge] != 0) fan_out(edge, flow);
  }
}

}  // namespace fastfw
