// The inner flows of one cell (cells/cells.hpp), for the length of one block update.
#pragma once

#include "flow/cells/cells.hpp"
#include "flow/routing/approaches.hpp"
#include "flow/routing/rerouting.hpp"

namespace fastfw {

class InnerFlows {
 public:
  // The cell must have a region, and the prices are those of the whole graph.
  InnerFlows(const Cell& cell, const Region& region, const Prices& prices);

  // For an empty block: even supplies in the cell's zones, and flows that bring them.
  void start(double level, double home, Vector& block);

  // Finds each source's ways: those that its flow takes, and shortest paths to all other nodes.
  void trace(const Vector& block);

  // Likewise, after moving the flows toward their trees. Returns by how much they were longer.
  double reroute(Vector& block);

  // Of a supply at each node of the region, if it were brought along those ways.
  [[nodiscard]] std::vector<Label> labels(const Vector& block) const;

  // Writes the flows that bring the block's supplies along those ways, and `home` times its mass to
  // each node of a source's own zone.
  void send(double home, Vector& block) const;

 private:
  void keep_ways(Index member, const Vector& block);

  const Cell& cell_;
  const Region& region_;
  Rerouter rerouter_;
  Approaches approaches_;
  std::vector<std::vector<Approach>> ways_;  // of each member
};

}  // namespace fastfw
