// Cells: neighbouring sources that share one flow over the whole graph.
//
// That outer flow begins at supplies in the cell's region, in amounts that it is free to choose.
// Each source has an inner flow, which brings its share of those supplies and meets the extra
// demand of its own zone. A cell of one source needs neither a region nor an inner flow.
#pragma once

#include <algorithm>
#include <optional>

#include "flow/cells/zones.hpp"
#include "flow/routing/origin.hpp"

namespace fastfw {

// Of a number in a rising list, or -1.
inline Index place_of(const std::vector<std::int32_t>& rising, std::int32_t number) {
  const auto found = std::ranges::lower_bound(rising, number);
  return found != rising.end() && *found == number ? found - rising.begin() : -1;
}

// A cell's zones and a thin halo, as a connected graph of their own. The halo leads round the necks
// that the zones alone would have, and lets each source use all of its edges.
struct Region {
  std::vector<Node> nodes;  // in the larger graph, rising
  std::vector<Edge> edges;  // likewise
  EdgeList graph;
  Vector mass;
  std::vector<std::int32_t> owner;  // for each node, a place among the members, or -1 in the halo
  std::vector<Node> sources;        // of the members
};

// Its flows are one block of numbers: the outer flow with its supplies, then each inner flow.
struct Cell {
  std::vector<std::int32_t> members;  // its zones
  Vector shares;                      // of its weight, for each of them
  double weight = 0;
  Node first_source = -1;
  Edge edges = 0;  // of the outer flow
  std::optional<Region> region;

  [[nodiscard]] Origin origin() const {
    return region ? Origin{-1, region->nodes} : Origin{first_source, {}};
  }
  [[nodiscard]] Index outer_size() const { return edges + std::ssize(origin().entries); }
  [[nodiscard]] Index inner_edges() const { return region ? std::ssize(region->edges) : 0; }
  [[nodiscard]] Index size() const { return outer_size() + std::ssize(members) * inner_edges(); }

  template <class Block>
  [[nodiscard]] auto outer(Block& block) const {
    return std::span(block).first(outer_size());
  }
  template <class Block>
  [[nodiscard]] auto supplies(Block& block) const {
    return outer(block).subspan(edges);
  }
  template <class Block>
  [[nodiscard]] auto inner(Block& block, Index member) const {
    return std::span(block).subspan(outer_size() + member * inner_edges(), inner_edges());
  }

  // For each of so many nodes of the larger graph.
  void list_supplies(const Vector& block, Node nodes, Vector& out) const;

  // Of all inner flows, on each edge of the region.
  [[nodiscard]] Vector inner_loads(const Vector& block) const;
};

struct Cells {
  Cells() = default;
  // `grouping` has the cell of each zone. None may be empty.
  Cells(const ContractedGraph& contracted, Zones given, std::vector<std::int32_t> grouping);

  [[nodiscard]] Index count() const { return std::ssize(all); }
  // Whether each zone is the cell of its number.
  [[nodiscard]] bool are_apart() const {
    return count() == zones.count() && std::ranges::is_sorted(of_zone);
  }
  [[nodiscard]] std::int32_t owner(Node node) const { return of_zone[zones.owner[node]]; }

  Zones zones;
  std::vector<std::int32_t> of_zone;
  std::vector<Cell> all;
};

}  // namespace fastfw
