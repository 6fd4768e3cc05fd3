// A multicommodity flow from a few sources (Leighton and Rao, 1999): its cells, their demands, and
// the edges' loads. The cells' own flows are in blocks.hpp.
//
// Cells touch each other only through the loads. So several copies of this can share them out: each
// has the blocks of some cells or of none, and is told the loads of all.
//
// It works on the graph with its hanging trees contracted. Nodes and edges in arguments and results
// are the whole graph's, except in what passes between copies.
#pragma once

#include <functional>
#include <memory>

#include "flow/cells/cells.hpp"
#include "flow/demands/demands.hpp"
#include "flow/workspace.hpp"

namespace fastfw {

// Evenly spaced draws by the odds, from a random start.
std::vector<Index> spread_draws(const Vector& odds, Index count, Random& random);

struct Carriers {
  double weight;
  double least_congestion;
};

// Edges that carry `value` between them weigh at least as much as the most congested ones.
Carriers lightest_carriers(const Vector& loads, const Vector& capacities, double value);

class Flow {
 public:
  // The graph must be connected. No routing can be less congested than `floor`. The `kept` nodes
  // may become sources in `take_cells`.
  Flow(const SparseMatrix& adjacency, const double* mass, double floor, std::span<const Node> kept);
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;
  ~Flow() = default;

  // Cells (cells/splitting.cpp)

  [[nodiscard]] Goal goal(const bool* side, double congestion, Index most) const;

  // The first ones, with at least about `least` sources. Their demands are those of all pairs.
  // Unless they are grouped, each source is a cell by itself, now and after any split.
  void place(const Goal& goal, Index least, bool is_grouped, std::uint64_t seed);

  // Adds sources where the gap's last decomposition found zones to lose most. With some samples,
  // an elastic flow also gets them where a node's own row is violated.
  void split(Goal goal, Index samples, std::uint64_t seed);

  // Instead of either: given ones, with the zone of each node and the cell of each zone.
  void take_cells(std::span<const Node> sources, const std::int32_t* zones,
                  std::span<const std::int32_t> cells, bool is_split);

  // Demands (demands/demands.cpp)

  // Lets demand be dropped, for cuts with the share `least` on each side.
  void make_elastic(double least, double home, double scale, std::span<const double> levels);

  // Adds a block for a flow between two kept nodes that every cut parts.
  void part(Node from, Node to);

  // About what an elastic flow proves, given its blocks' values. It sets the price of dropping.
  double assess(std::span<const double> values);

  // What the outer flow is to deliver to each node.
  void write_demands(Index cell, Vector& demands) const {
    write_demands(cell, terms.levels[cell], terms.scale, demands);
  }
  void write_demands(Index cell, double level, double scale, Vector& demands) const;
  [[nodiscard]] Worth worth(Index cell, double rounding) const;
  // The most that its level may rise in a step, and the size of a usual change.
  [[nodiscard]] double stride(Index cell) const;

  // The gap (gap_decomposition.cpp). Its parts are estimates, in the mean lengths.

  struct Gap {
    double smoothing;    // the share of the long edges' capacity that is not used
    double aggregation;  // what is lost because nodes send by way of their sources
    double rest;
  };

  // In shares of the congestion, from some random cells. The rest is by how much the flows are
  // longer than their trees. `costs` has the length of each block.
  Gap decompose_gap(std::span<const double> costs, Index samples, std::uint64_t seed);

  // In shares of the mass. The rest is by how much the sources' own rows fail, on average.
  Gap decompose_elastic_gap();

  // Lengths

  // Ends a pass, given the edges' lengths as they were summed over its steps.
  void renew_mean_lengths(std::span<const double> sums);
  [[nodiscard]] const Vector& mean_lengths() const { return mean_lengths_; }

  // A row for each of some random nodes, under the mean lengths. The congested cut shows in them.
  [[nodiscard]] Vector distances(Index count, std::uint64_t seed);

  // Likewise from a kept node, in units of the price of dropping.
  [[nodiscard]] Vector separations(Node from);

  // Loads

  // Other copies are about to take steps of their own. To leave room for them, a step here will
  // count each change of load `crowding` times. That is done by counting the given loads less.
  void set_loads(std::span<const double> given, double crowding);
  [[nodiscard]] double congestion() const;
  // The congestion at which the prices stand at 1.
  [[nodiscard]] double reference() const;
  // Gives the first so many workspaces the prices of the loads.
  const Prices& reset_prices(Index count, double sharpness, double reference);
  const Prices& reset_prices(Index count) {
    return reset_prices(count, terms.sharpness, reference());
  }

  // How much to keep of the steps that several copies have taken side by side.
  [[nodiscard]] double joint_step(std::span<const double> rise, double gain);

  // Threads

  // Makes the workspaces that are missing, beside another task if one is given. Returns how many to
  // use.
  Index hire(const std::function<void(Watch&)>& meanwhile = {});
  [[nodiscard]] const auto& workspaces() { return workspaces_; }
  // The tasks must not depend on which workspace they get.
  void share_out(Index tasks, const std::function<void(Index, Workspace&)>& task);

  [[nodiscard]] const ContractedGraph& contracted() const { return contracted_; }
  [[nodiscard]] const EdgeList& graph() const { return contracted_.graph; }
  [[nodiscard]] double floor() const { return floor_; }
  [[nodiscard]] const Cells& cells() const;
  // One for each cell, and then one for the flow between two parted nodes if there is one.
  [[nodiscard]] Index blocks() const { return std::ssize(terms.levels); }
  [[nodiscard]] const Cell& cell(Index n) const {
    return is_parting(n) ? parting_ : cells().all[n];
  }
  [[nodiscard]] bool is_parting(Index n) const { return n == cells().count(); }
  // Counts the changes of the cells. Blocks must follow each.
  [[nodiscard]] Index generation() const { return generation_; }
  void require_assessed() const;

  // What the latest split began with, until the blocks have followed it.
  struct Past {
    Cells cells;
    Vector levels;
  };

  FlowTerms terms;
  Vector loads;
  std::optional<Past> past;

 private:
  void begin_with(Cells cells);
  void go_on_with(Cells cells);
  [[nodiscard]] Zones zones_for_congestion(const Goal& goal, Random& random) const;
  [[nodiscard]] Zones zones_for_value(const Goal& goal, Index samples, Random& random);
  [[nodiscard]] Vector violations(Index samples, Random& random);
  [[nodiscard]] Node kept(Node node) const;
  [[nodiscard]] double mean_drop_price() const;
  // Of each node from its source, under the mean lengths. Infinite where a zone is in pieces.
  Vector distances_within_zones(ShortestPaths& forest) const;

  ContractedGraph contracted_;
  double floor_;
  Cells cells_;
  Index generation_ = 0;
  Cell parting_;
  Node parted_from_it_ = -1;
  double crowding_ = 1;
  // The lengths of any one moment swing with each step. Their mean is the better dual solution.
  Vector mean_lengths_;  // sum capacity * length = 1
  double memory_ = 0;    // the share of them that the next pass leaves
  Vector losses_;        // what each node loses by its zone
  std::vector<std::unique_ptr<Workspace>> workspaces_;
};

}  // namespace fastfw
