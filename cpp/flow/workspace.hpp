// One thread's room for work on a flow.
#pragma once

#include <optional>

#include "flow/demands/demand_update.hpp"
#include "flow/routing/equilibration.hpp"
#include "flow/routing/line_search.hpp"
#include "flow/routing/rerouting.hpp"
#include "graph/contracted_graph.hpp"

namespace fastfw {

class Workspace {
 public:
  explicit Workspace(const ContractedGraph& contracted)
      : rerouter(contracted.graph),
        summed_lengths(contracted.graph.edges()),
        contracted_(contracted) {}

  // These are made when they are first used. Most flows never need all of them.
  Approaches& approaches() {
    return approaches_ ? *approaches_ : approaches_.emplace(contracted_.graph);
  }
  void forget_approaches() { approaches_.reset(); }
  Equilibration& equilibration() {
    return equilibration_ ? *equilibration_ : equilibration_.emplace(contracted_.graph);
  }
  DemandUpdate& demand_update() {
    return update_ ? *update_ : update_.emplace(contracted_.graph, contracted_.mass);
  }

  Rerouter rerouter;
  Vector summed_lengths;  // over its block updates
  LineSearch line_search;
  Vector demands, delivered;  // for each node
  Vector before, spare;       // blocks

 private:
  const ContractedGraph& contracted_;
  std::optional<Approaches> approaches_;
  std::optional<Equilibration> equilibration_;
  std::optional<DemandUpdate> update_;
};

}  // namespace fastfw
