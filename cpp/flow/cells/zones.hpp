// Sources, and the zones of nodes that they stand in for.
//
// Node u's way to any v is at most as long as its way to its source and on to v. That loses
// nothing on a cut which splits no zone, so zones follow the current lengths and the best cut.
#pragma once

#include "base/random.hpp"
#include "base/watch.hpp"
#include "graph/contracted_graph.hpp"

namespace fastfw {

struct Zones {
  std::vector<Node> sources;        // the sources, each in its own zone
  std::vector<std::int32_t> owner;  // for each node, its zone
  Vector weights;                   // each zone's mass

  [[nodiscard]] Index count() const { return std::ssize(sources); }
  void weigh(const Vector& mass);
};

// What the zones must allow: proving this cut, with this congestion.
struct Goal {
  std::vector<std::uint8_t> side;
  double congestion;
  Index most_sources;
  bool keeps_borders = false;  // in a split, wherever the cut allows
};

// At least about `least` zones, and enough that no source's own edges need be overloaded.
Zones first_zones(const ContractedGraph& contracted, const Goal& goal, Index least, Random& random,
                  Watch& watch);

// Adds a source to each zone that loses much, and draws all zones again. `losses` has the mass
// times the detour of each node, and `room` each edge's spare capacity.
Zones split_zones(const ContractedGraph& contracted, const Goal& goal, const Zones& zones,
                  const Vector& lengths, const Vector& losses, const Vector& room, Random& random);

}  // namespace fastfw
