// Electrical flows, as a start for wide ones (Christiano, Kelner, Madry, Spielman and Teng, 2011).
//
// All outer flows share one resistance for each edge, which rises with its congestion. Such flows
// have no cycles and no hot spots, and sixteen cost little more than one.
#pragma once

#include "flow/electrical/multigrid.hpp"
#include "flow/flow.hpp"

namespace fastfw {

class ElectricalFlows {
 public:
  explicit ElectricalFlows(Flow& flow) : flow_(flow) {}

  // Adapts the resistances to the flow's loads, unless this is the first step. Then writes the
  // outer flow of each block that is not empty, from the supplies that it has.
  void step(std::vector<Vector>& blocks);

 private:
  void reweigh();
  [[nodiscard]] Vector conductances() const;
  [[nodiscard]] Multigrid::Field supplies(std::span<const Index> cells,
                                          const std::vector<Vector>& blocks, Vector& demands) const;

  Flow& flow_;
  Vector resistances_;                        // times the capacities
  std::vector<Multigrid::Field> potentials_;  // of each batch of cells
};

}  // namespace fastfw
