// The part of a flow's proof that needs the flows, and of the graph only a spanning tree's shape.
//
// The nodes have places in an order that begins with the root, and has each after its parent.
#pragma once

#include <utility>

#include "flow/certificate/inner_rows.hpp"

namespace fastfw {

class FlowSums {
 public:
  using Places = std::vector<std::int32_t>;

  FlowSums(Vector shares, std::vector<Node> order, Places parents, Places ends, Places slots)
      : shares_(std::move(shares)),
        order_(std::move(order)),
        parents_(std::move(parents)),
        ends_(std::move(ends)),
        slots_(std::move(slots)) {
    place_nodes();
  }

  // What some cells add to the proof: the loads on each place's branch, then on the chords, and
  // then how often each source counts. Their outer flows have a column for each chord. The sums of
  // different cells may be added up in any order.
  [[nodiscard]] Vector sums(std::span<const Node> sources, const std::int32_t* owner,
                            const CellRows& cells) const;
  [[nodiscard]] Index sums_size(Index sources) const { return nodes() + chord_count() + sources; }

  [[nodiscard]] Index nodes() const { return std::ssize(shares_); }
  [[nodiscard]] Index chord_count() const { return std::ssize(ends_) / 2; }
  [[nodiscard]] const Vector& shares() const { return shares_; }
  [[nodiscard]] const std::vector<Node>& order() const { return order_; }
  [[nodiscard]] const Places& parents() const { return parents_; }
  [[nodiscard]] const Places& ends() const { return ends_; }
  [[nodiscard]] const Places& slots() const { return slots_; }

 protected:
  FlowSums() = default;
  void place_nodes();
  [[nodiscard]] Vector zone_weights(Index count, const std::int32_t* owner) const;

  Vector shares_;  // of the node weights
  std::vector<Node> order_;
  Places parents_;  // of each place
  Places ends_;     // the two places of each chord
  Places slots_;    // of each edge among the loads
  Places places_;   // of each node
  Vector placed_shares_;

 private:
  class Adder;

  // The places of its lower node and of its higher.
  [[nodiscard]] std::pair<Node, Node> ends_of(Edge edge) const;
};

}  // namespace fastfw
