// A flow from one source as proportions: the share that each node draws through each of its edges.
//
// Other amounts can then be sent along the same ways, and their costs read off, in one pass each.
#pragma once

#include "graph/shortest_paths.hpp"

namespace fastfw {

// Sets what the flow leaves at each node.
void write_deliveries(const EdgeList& graph, const Vector& flow, Vector& delivered);

class Feeding {
 public:
  struct Leg {
    Node from;
    Node to;
    Edge edge;
    float sign;    // +1 from tail to head
    double share;  // of what its end draws
  };

  explicit Feeding(const EdgeList& graph);

  // Leaves out cycles, and inflows of less than `least` times a node's mass.
  void trace(Node source, const Vector& flow, const Vector& mass, double least);

  // Has each node that the flow does not feed draw along the tree.
  void complete(const ShortestPaths& tree);

  [[nodiscard]] bool feeds(Node node) const { return inflows_[node] > 0; }

  // All legs into a node come before all that leave it.
  [[nodiscard]] std::span<const Leg> legs() const { return std::span(legs_).first(count_); }

  // Adds to each node's amount what it passes on.
  void accumulate(Vector& amounts) const;

  // Writes the flow that delivers these amounts, and uses them up.
  void send(Vector& amounts, Vector& flow) const;

 private:
  bool order(Node source, const Vector& flow, const Vector& mass, double least);

  const EdgeList& graph_;
  std::vector<Leg> unordered_, legs_;
  Index count_ = 0;
  std::vector<std::int32_t> waiting_;  // for each node, the legs into it that are not yet in order
  std::vector<std::int32_t> starts_, leaving_, queue_;
  Vector inflows_;
  Vector acyclic_;
};

}  // namespace fastfw
