// The part of a flow's proof that needs the flows, and of the graph only a spanning tree's shape.
//
// The nodes have places in an order that begins with the root, and has each after its parent.
#pragma once

#include <utility>

#include "graph/edge_list.hpp"

namespace fastfw {

class FlowSums {
 public:
  using Places = std::vector<std::int32_t>;

  FlowSums(Vector shares, std::vector<Node> order, Places parents, Places ends)
      : shares_(std::move(shares)),
        order_(std::move(order)),
        parents_(std::move(parents)),
        ends_(std::move(ends)) {
    place_nodes();
  }

  // What some of the landmarks' flows add to the proof: the loads on each place's branch, then on
  // the chords, and then how often each landmark counts. `flows` has a row for each of them and a
  // column for each chord. The sums of different landmarks may be added up in any order.
  [[nodiscard]] Vector sums(std::span<const Node> sources, const std::int32_t* owner,
                            std::span<const std::int32_t> landmarks, View<const float> flows) const;
  [[nodiscard]] Index sums_size(Index sources) const { return nodes() + chord_count() + sources; }

  [[nodiscard]] Index nodes() const { return std::ssize(shares_); }
  [[nodiscard]] Index chord_count() const { return std::ssize(ends_) / 2; }
  [[nodiscard]] const Vector& shares() const { return shares_; }
  [[nodiscard]] const std::vector<Node>& order() const { return order_; }
  [[nodiscard]] const Places& parents() const { return parents_; }
  [[nodiscard]] const Places& ends() const { return ends_; }

 protected:
  FlowSums() = default;
  void place_nodes();
  [[nodiscard]] Vector cell_weights(Index count, const std::int32_t* owner) const;

  Vector shares_;  // of the node weights
  std::vector<Node> order_;
  Places parents_;  // of each place
  Places ends_;     // the two places of each chord
  Places places_;   // of each node
  Vector placed_shares_;
};

}  // namespace fastfw
