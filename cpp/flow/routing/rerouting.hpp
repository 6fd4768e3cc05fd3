// Moves one source's flow toward a shortest-path tree, a detour at a time.
//
// A plain Frank-Wolfe step moves all of the flow by one fraction, which the few detours through a
// bottleneck keep small. Here each detour gets a Newton step of its own, as in Dial's Algorithm B
// for traffic assignment (2006).
#pragma once

#include "flow/routing/origin.hpp"
#include "flow/routing/prices.hpp"

namespace fastfw {

// One thread's workspace. It has prices of its own, and keeps them up to date with its changes.
class Rerouter {
 public:
  explicit Rerouter(const EdgeList& graph);

  // Grows the tree, and finds the flow's costly detours. Returns by how much it is longer than the
  // tree.
  double search(Node source, ConstAmounts flow);

  // Then moves those detours. The prices may have changed in between.
  void mend(Amounts flow);

  Prices prices;
  ShortestPaths tree;

 private:
  struct Leg {
    Edge edge;
    float sign;  // +1 if the way to the destination runs from tail to head
  };

  struct Mark {
    std::uint32_t trace = 0;  // the latest that met this node
    std::int32_t place = 0;   // in the direct path, or its negative in the detour
  };

  enum class Traced : std::uint8_t { kNothing, kDetour, kLoop };
  enum class Shifted : std::uint8_t { kEnough, kSome, kAll };

  void add(Edge edge, double change, Amounts flow);
  double find_detours(ConstAmounts flow);
  [[nodiscard]] Node end_of(Edge edge, ConstAmounts flow) const;
  Traced trace(Edge last, EdgeList::Arc instead, ConstAmounts flow);
  void cancel_loop(Amounts flow);
  Shifted shift(Amounts flow);
  void unload(Edge last, EdgeList::Arc instead, Amounts flow);
  void fan_out(Edge last, Amounts flow);

  const EdgeList& graph_;
  std::vector<std::pair<double, Edge>> detours_;   // their last edges
  std::vector<std::pair<double, Index>> ways_in_;  // of one node, by their length
  Index legs_left_ = 0;
  std::vector<Mark> marks_;
  std::uint32_t traces_ = 0;
  std::vector<Leg> detour_, direct_;  // from the destination back
};

}  // namespace fastfw
