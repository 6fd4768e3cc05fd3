// A flow as approach proportions: the share that each node draws through each of
// its edges.
//
// Other amounts can then be sent along the same ways, and their costs read off, in one pass each.
// Supplies come from a further node after the graph's own, so such amounts have one more entry.
#pragma once

#include "flow/routing/origin.hpp"

namespace fastfw {

// In a list of them, all into a node come before all that leave it.
struct Approach {
  Node from;
  Node to;
  Edge edge;
  float sign;    // +1 from tail to head
  double share;  // of what its end draws
};

// Of the ways to a node, on average over the flow that takes them.
struct Label {
  double cost = 0;
  double stiffness = 0;  // by how much the cost would rise if all of the flow were doubled
  double through = 0;    // what reaches the node
};

// Sets what the flow leaves at each node.
void write_deliveries(const EdgeList& graph, Origin origin, ConstAmounts flow, Vector& delivered);

// Adds to each node's amount what it passes on.
void accumulate(std::span<const Approach> approaches, Vector& amounts);

// Writes the flow that delivers these amounts, and uses them up.
void send(std::span<const Approach> approaches, Vector& amounts, Amounts flow);

class Approaches {
 public:
  explicit Approaches(const EdgeList& graph);

  // Leaves out cycles, and inflows of less than `least` times a node's mass.
  void trace(Origin origin, ConstAmounts flow, const Vector& mass, double least);

  // Has each node that the flow does not reach draw along the tree.
  void complete(const ShortestPaths& tree);

  [[nodiscard]] std::span<const Approach> all() const { return std::span(ways_).first(count_); }

 private:
  [[nodiscard]] bool reaches(Node node) const { return inflows_[node] > 0; }
  bool order(Origin origin, ConstAmounts flow, const Vector& mass, double least);

  const EdgeList& graph_;
  std::vector<Approach> unordered_, ways_;
  Index count_ = 0;
  std::vector<std::int32_t> waiting_;  // for each node, the ways into it that are not yet in order
  std::vector<std::int32_t> starts_, leaving_, queue_;
  Vector inflows_;
  Vector acyclic_;
};

}  // namespace fastfw
