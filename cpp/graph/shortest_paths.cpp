#include "graph/shortest_paths.hpp"

#include <algorithm>
#include <limits>

namespace fastfw {

namespace {

constexpr double kUnreached = std::numeric_limits<double>::infinity();

double shortest_of(const double* lengths, Edge count) {
  double shortest = kUnreached;
#pragma omp simd reduction(min : shortest) simdlen(8)
  for (Edge edge = 0; edge < count; ++edge) {
    shortest = lengths[edge] < shortest ? lengths[edge] : shortest;
  }
  return shortest;
}

}  // namespace

ShortestPaths::ShortestPaths(const EdgeList& graph)
    : graph_(graph), distances_(graph.nodes()), parents_(graph.nodes()), queue_(graph.nodes()) {
  settled_.reserve(graph.nodes());
}

void ShortestPaths::grow(std::span<const Node> sources, const double* lengths) {
  std::ranges::fill(distances_, kUnreached);
  extend(sources, lengths);
}

void ShortestPaths::grow(std::span<const Node> entries, const double* entry_lengths,
                         const double* lengths) {
  std::ranges::fill(distances_, kUnreached);
  queue_.start(shortest_of(lengths, graph_.edges()));
  for (Edge n = 0; n < std::ssize(entries); ++n) {
    distances_[entries[n]] = entry_lengths[n];
    parents_[entries[n]] = {-1, graph_.edges() + n};
    queue_.push(entry_lengths[n], entries[n]);
  }
  settle(lengths);
}

void ShortestPaths::extend(std::span<const Node> sources, const double* lengths) {
  queue_.start(shortest_of(lengths, graph_.edges()));
  for (const Node source : sources) {
    distances_[source] = 0;
    parents_[source] = {-1, -1};
    queue_.push(0, source);
  }
  settle(lengths);
}

void ShortestPaths::settle(const double* lengths) {
  settled_.clear();
  double* distances = distances_.data();
  for (std::size_t scanned = 0; !queue_.empty();) {
    queue_.take([&](double distance, Node node) {
      if (distance != distances[node]) return;
      settled_.push_back(node);
      __builtin_prefetch(graph_.arcs(node).data());
    });
    if (settled_.size() == distances_.size()) continue;
    for (; scanned < settled_.size(); ++scanned) {
      const Node node = settled_[scanned];
      const double distance = distances[node];
      for (const auto [to, edge] : graph_.arcs(node)) {
        const double reach = distance + lengths[edge];
        if (!(reach < distances[to])) continue;
        distances[to] = reach;
        parents_[to] = {node, edge};
        queue_.push(reach, to);
      }
    }
  }
}

}  // namespace fastfw
