#include "graph/shortest_paths.hpp"

#include <algorithm>
#include <limits>

namespace fastfw {

namespace {
constexpr double kUnreached = std::numeric_limits<double>::infinity();
}

ShortestPaths::ShortestPaths(const EdgeList& graph)
    : graph_(graph),
      distances_(graph.nodes()),
      parents_(graph.nodes()),
      places_(graph.nodes()),
      heap_(graph.nodes() + 2, {kUnreached, 0}) {
  settled_.reserve(graph.nodes());
}

// A binary heap whose root is at place 1, with infinite entries beyond its end.
void ShortestPaths::rise(Index place, Entry entry) {
  for (; place > 1 && entry.distance < heap_[place / 2].distance; place /= 2) {
    heap_[place] = heap_[place / 2];
    places_[heap_[place].node] = static_cast<std::int32_t>(place);
  }
  heap_[place] = entry;
  places_[entry.node] = static_cast<std::int32_t>(place);
}

// Sinks the hole to the bottom before filling it, which needs no branch that is hard to predict.
ShortestPaths::Entry ShortestPaths::pop() {
  const Entry top = heap_[1];
  const Entry last = heap_[queued_];
  heap_[queued_--].distance = kUnreached;
  Index hole = 1;
  for (Index child = 2; child <= queued_; child = 2 * hole) {
    child += static_cast<Index>(heap_[child + 1].distance < heap_[child].distance);
    heap_[hole] = heap_[child];
    places_[heap_[hole].node] = static_cast<std::int32_t>(hole);
    hole = child;
  }
  if (queued_ > 0) rise(hole, last);
  return top;
}

void ShortestPaths::grow(std::span<const Node> sources, const double* lengths) {
  std::ranges::fill(distances_, kUnreached);
  extend(sources, lengths);
}

void ShortestPaths::extend(std::span<const Node> sources, const double* lengths) {
  settled_.clear();
  for (const Node source : sources) {
    distances_[source] = 0;
    parents_[source] = {-1, -1};
    rise(++queued_, {0, source});
  }
  while (queued_ > 0) {
    const auto [distance, node] = pop();
    places_[node] = 0;
    settled_.push_back(node);
    for (const auto [to, edge] : graph_.arcs(node)) {
      const double reach = distance + lengths[edge];
      if (!(reach < distances_[to])) continue;
      distances_[to] = reach;
      parents_[to] = {node, edge};
      rise(places_[to] == 0 ? ++queued_ : places_[to], {reach, to});
    }
  }
}

}  // namespace fastfw
