// The congestion of a flow, with every rounding error allowed for.
//
// A flow is given by what it sends along the chords: the edges outside a spanning tree. The tree
// carries whatever else the demands need. So any numbers whatever are a flow that meets the demands
// exactly, and rounding them to single precision only moves a little of it. The tree is the
// heaviest one, so that nothing moves onto a lighter edge.
#pragma once

#include "graph/edge_list.hpp"

namespace fastfw {

class FlowProver {
 public:
  // The graph must be connected, and the weights positive.
  FlowProver(const SparseMatrix& adjacency, const double* node_weights);

  // What some of the landmarks' flows add to the proof. `flows` has a row for each of them and a
  // column for each chord. The sums of different landmarks may be added up in any order.
  [[nodiscard]] Vector sums(std::span<const Node> sources, const std::int32_t* owner,
                            std::span<const std::int32_t> landmarks, View<const float> flows) const;
  [[nodiscard]] Index sums_size(Index sources) const {
    return graph_.nodes() + std::ssize(chords_) + sources;
  }

  // No less than the largest load over capacity, in exact arithmetic, given the sums of all.
  [[nodiscard]] double congestion(std::span<const Node> sources, const std::int32_t* owner,
                                  const double* sums) const;

  [[nodiscard]] const EdgeList& graph() const { return graph_; }
  [[nodiscard]] const Vector& shares() const { return shares_; }
  [[nodiscard]] const std::vector<Edge>& chords() const { return chords_; }
  // The tree's edges. Each hangs a new node on the root or on the node of an earlier one.
  [[nodiscard]] const std::vector<Edge>& branches() const { return branches_; }
  // The root, and then the branches' nodes. No branch bears more than half of the mass.
  [[nodiscard]] const std::vector<Node>& order() const { return order_; }

 private:
  void hang(Node root, const std::vector<bool>& in_tree);
  [[nodiscard]] Vector cell_weights(Index count, const std::int32_t* owner) const;

  EdgeList graph_;
  Vector shares_;  // of the node weights
  std::vector<Edge> chords_;
  std::vector<Edge> branches_;
  std::vector<Node> order_;
  std::vector<std::int32_t> places_;   // of each node in the order
  std::vector<std::int32_t> parents_;  // of each place
  Vector placed_shares_;
  Vector roundings_;                                         // in the balance of each place
  std::vector<std::pair<std::int32_t, std::int32_t>> ends_;  // the places of each chord
};

}  // namespace fastfw
