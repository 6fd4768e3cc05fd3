// Spreads a wide flow: each node evens out the costs of all of its approaches at once.
//
// A tree crosses a heavy cut by a few edges, so steps toward it can fill only those. Here a sweep
// downstream prices each node's approaches, and a sweep back takes a Newton step on their amounts,
// as in Gentile's local user cost equilibrium (2014).
#pragma once

#include "flow/routing/approaches.hpp"
#include "flow/routing/prices.hpp"

namespace fastfw {

class Equilibration {
 public:
  explicit Equilibration(const EdgeList& graph);

  // `supplies` has a label for each entry of the origin. Returns by how much the flow would be
  // shorter if each node drew on its cheapest approach.
  double price(Origin origin, std::span<const Label> supplies, const Prices& prices,
               ConstAmounts flow);

  // Then writes the flow after the step.
  void step(Amounts flow);

  // Those of that flow. A node that it does not reach gets its cheapest one.
  std::span<const Approach> approaches(ConstAmounts flow);

  [[nodiscard]] double cost(Node node) const { return states_[node].label.cost; }

 private:
  struct Way {
    Node from;  // -1 for a supply
    Edge edge;
    double amount;
    double yield;   // the amount that a unit of cost moves
    double wanted;  // if the node's cost stayed as it is
  };

  struct State {
    Label label;
    std::int32_t waiting = 0;  // for so many nodes upstream, or -1 once it is settled
    Edge supply = -1;
  };

  struct Visit {
    Node node;
    std::uint32_t end;  // of its ways
  };

  [[nodiscard]] std::span<const Way> ways_of(Index visit) const {
    return {&ways_[visit > 0 ? visits_[visit - 1].end : 0], &ways_[visits_[visit].end]};
  }
  bool sweep(Origin origin, std::span<const Label> supplies, const Prices& prices,
             ConstAmounts flow);
  void settle(Node node, std::span<const Label> supplies, const Prices& prices, ConstAmounts flow);

  const EdgeList& graph_;
  std::vector<State> states_;
  std::vector<EdgeList::Arc> sorted_;
  std::vector<Way> ways_;
  std::vector<Visit> visits_;
  std::vector<Approach> approaches_;
  Vector rises_, sound_;
  NodeHeap ready_;
  double excess_ = 0;
};

}  // namespace fastfw
