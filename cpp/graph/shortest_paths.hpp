// Dijkstra's algorithm, with its buffers kept between sources.
#pragma once

#include "graph/bucket_queue.hpp"
#include "graph/edge_list.hpp"

namespace fastfw {

class ShortestPaths {
 public:
  explicit ShortestPaths(const EdgeList& graph);

  // From the nearest of some distinct sources. The lengths, one an edge, must not be negative.
  void grow(std::span<const Node> sources, const double* lengths);
  void grow(Node source, const double* lengths) { grow({&source, 1}, lengths); }

  // From a root outside the graph, which is the node -1. It reaches each of some distinct nodes by
  // an edge of its own, and those edges are numbered on from the graph's.
  void grow(std::span<const Node> entries, const double* entry_lengths, const double* lengths);

  // With more sources, under the same lengths. Only the nodes that they are nearer to are settled.
  void extend(std::span<const Node> sources, const double* lengths);

  [[nodiscard]] const Vector& distances() const { return distances_; }
  // The nodes that were reached, each after its parent.
  [[nodiscard]] const std::vector<Node>& settled() const { return settled_; }
  // The arc toward the source. At a source, both of its numbers are -1.
  [[nodiscard]] EdgeList::Arc parent(Node node) const { return parents_[node]; }

 private:
  void settle(const double* lengths);

  const EdgeList& graph_;
  Vector distances_;
  std::vector<EdgeList::Arc> parents_;
  std::vector<Node> settled_;
  BucketQueue queue_;
};

}  // namespace fastfw
