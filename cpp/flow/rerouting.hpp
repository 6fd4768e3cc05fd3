// Moves one landmark's flow toward a shortest-path tree, a detour at a time.
//
// A plain Frank-Wolfe step moves all of the flow by one fraction, which the few detours through a
// bottleneck keep small. Here each detour gets a Newton step of its own, as in Dial's Algorithm B
// for traffic assignment (2006).
#pragma once

#include <limits>

#include "flow/prices.hpp"
#include "graph/shortest_paths.hpp"

namespace fastfw {

// One thread's workspace. It has prices of its own, and keeps them up to date with its changes.
class Rerouter {
 public:
  struct Change {
    Edge edge;
    double before;
  };

  explicit Rerouter(const EdgeList& graph);

  // Grows the tree, and finds the flow's costly detours. Returns by how much it is longer than the
  // tree.
  double search(Node source, const Vector& flow);

  // Then moves those detours. The prices may have changed in between.
  void mend(Vector& flow);

  // Each edge whose flow has changed since the search.
  [[nodiscard]] const std::vector<Change>& changes() const { return changes_; }

  Prices prices;
  ShortestPaths tree;
  Vector demands;                                            // room for one landmark's
  Vector summed_lengths;                                     // over the calls of `search`
  double longest = std::numeric_limits<double>::infinity();  // that any length counts for there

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

  void forget_changes();
  void add(Edge edge, double change, Vector& flow);
  double find_detours(const Vector& flow);
  [[nodiscard]] Node end_of(Edge edge, const Vector& flow) const;
  Traced trace(Edge last, EdgeList::Arc instead, const Vector& flow);
  void cancel_loop(Vector& flow);
  Shifted shift(Vector& flow);
  void relieve(Edge last, EdgeList::Arc instead, Vector& flow);
  void fan_out(Edge last, Vector& flow);

  const EdgeList& graph_;
  std::vector<Change> changes_;
  std::vector<bool> changed_;
  std::vector<std::pair<double, Edge>> detours_;   // their last edges
  std::vector<std::pair<double, Index>> ways_in_;  // of one node, by their length
  Index legs_left_ = 0;
  std::vector<Mark> marks_;
  std::uint32_t traces_ = 0;
  std::vector<Leg> detour_, direct_;  // from the destination back
};

}  // namespace fastfw
