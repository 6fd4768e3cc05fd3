// The congestion of a flow, with every rounding error allowed for.
//
// An outer flow is given by what it sends along the chords: the edges outside a spanning tree. The
// tree carries whatever else the demands need. So any numbers whatever are a flow that meets the
// demands exactly, and rounding them to single precision only moves a little of it. The tree is the
// heaviest one, so that nothing moves onto a lighter edge.
#pragma once

#include "flow/certificate/flow_sums.hpp"

namespace fastfw {

// Its root lies so that no branch bears more than half of the mass.
class FlowProver : public FlowSums {
 public:
  // The graph must be connected, and the weights positive.
  FlowProver(const SparseMatrix& adjacency, const double* node_weights);

  // No less than the largest load over capacity, in exact arithmetic, given the sums of all.
  [[nodiscard]] double congestion(std::span<const Node> sources, const std::int32_t* owner,
                                  const double* sums) const;

  [[nodiscard]] const EdgeList& graph() const { return graph_; }
  [[nodiscard]] const std::vector<Edge>& chords() const { return chords_; }
  // The tree's edges. Each hangs the next node of the order on an earlier one.
  [[nodiscard]] const std::vector<Edge>& branches() const { return branches_; }

 private:
  void hang(Node root, const std::vector<bool>& in_tree);

  EdgeList graph_;
  std::vector<Edge> chords_;
  std::vector<Edge> branches_;
  Vector roundings_;  // in the balance of each place
};

}  // namespace fastfw
