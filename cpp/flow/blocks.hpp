// The flows of some of a flow's cells, and everything that needs them.
//
// The method is block Frank-Wolfe on a soft maximum of the congestions (routing/prices.hpp). A
// block is one cell's flows, and its step is in block_update.cpp.
#pragma once

#include "flow/certificate/inner_rows.hpp"
#include "flow/electrical/electrical_flows.hpp"
#include "flow/flow.hpp"

namespace fastfw {

class Blocks {
 public:
  using Numbers = std::span<const std::int32_t>;

  // It holds none yet. The flow must have cells, and must outlive it.
  explicit Blocks(Flow& flow);

  // Starting (starting.cpp, cells/inheritance.cpp)

  // Sends the demands of each of these cells in turn along shortest paths. None may be held yet.
  void route(Numbers cells);

  // Where sources share their flows, that routes only the inner ones. These then give all held
  // blocks their outer flows: each of a few steps makes those electrical and more even, and the
  // last call makes up for what the rough solves have left undelivered.
  void electrify();
  void conserve();

  // Or takes earlier flows along the whole graph's edges. Those of a concurrent flow are adapted to
  // its demands.
  void resume(Index cell, const double* outer, const InnerRows& inner);

  // Adapts the held blocks to the flow's latest split. A new cell is held if its parent is.
  void follow_split();

  // Steps (block_update.cpp, demands/momentum.cpp)

  // What a step may change. Each includes the earlier ones, and only the first is not elastic.
  enum class Freedom : std::uint8_t { kRoutes, kDeliveries, kLevels };

  // Updates each of these blocks in turn, until the congestion is down to the goal. For each step,
  // it returns the share of an elastic flow's bound that it promised, or else by how much the flows
  // were longer than their trees.
  Vector update(Numbers cells, Freedom freedom, double goal);

  // What those steps added to an elastic flow's value, at the price of dropping.
  [[nodiscard]] double gained() const { return gained_; }

  // An elastic flow goes on by `momentum` times the way since the last call, to a new scale.
  void extrapolate(double momentum, double scale);

  // Measures. Each has a number for each block, and 0 for those that are not held.

  [[nodiscard]] Vector costs_under(const Vector& lengths);
  // Their lengths at this sharpness, without the edges that together make up less than a tenth of
  // them all. That is often nearly every edge.
  [[nodiscard]] Vector costs(double sharpness);
  // Their parts in the overload of the edges that are far too long, in shares of an elastic bound.
  [[nodiscard]] Vector overloads();
  // What they add to an elastic flow's value.
  [[nodiscard]] Vector values();

  // The edges' lengths, summed over the steps since the last call.
  [[nodiscard]] Vector take_summed_lengths();

  // For a proof (certificate/rows.cpp). An elastic flow's most congested edges are cut down.

  // A row for each of these cells, with its outer flow along each of these edges of the whole
  // graph.
  void write_outer(Numbers cells, std::span<const Edge> edges, float* out);
  // Nothing if each source is the cell of its number.
  [[nodiscard]] std::vector<InnerRows::Owned> inner_rows(Numbers cells);

  // For copies. These leave the loads alone, until they are summed.

  // Empty if it is not held.
  [[nodiscard]] const Vector& block(Index cell) const { return blocks_[checked(cell)]; }
  void hold(Index cell, Vector block);
  // Keeps only this share of what a block has changed.
  void shorten(Index cell, std::span<const double> before, double step);
  // The flow's loads become those of the blocks that are held.
  void sum_loads();

  [[nodiscard]] const Flow& flow() const { return flow_; }

 private:
  class Update;

  static constexpr Index kStretch = 8192;  // edges whose loads one thread sums at a time

  [[nodiscard]] bool holds(Index cell) const { return !blocks_[cell].empty(); }
  [[nodiscard]] Index checked(Index cell) const;
  void require_current() const;
  void require_held(Numbers cells) const;
  void add_loads(Index cell, Index first_edge, Index end_edge);
  // Sets the workspace's demands, and what the outer flow delivers. A lone source lacks nothing.
  void read_deliveries(Index cell, Workspace& space) const;
  void fit(Index cell, const Prices& prices, Workspace& space, Vector& block) const;
  void tidy();
  void inherit(Index cell, const Flow::Past& past, Workspace& space);
  [[nodiscard]] Vector cutting_factors() const;

  Flow& flow_;
  Index generation_;
  std::vector<Vector> blocks_;
  std::vector<std::vector<float>> past_blocks_;  // at the last extrapolation
  std::optional<ElectricalFlows> electrical_;
  double gained_ = 0;
};

}  // namespace fastfw
