// What any flows prove of the cuts that keep a balance, with every rounding error allowed for.
//
// The flow that crosses a cut is the sum of what it leaves on the far side. That is its share of
// the pairs' demands, and its surplus over them on some set of nodes that keeps the balance.
#pragma once

#include "graph/edge_list.hpp"

namespace fastfw {

struct BalancedFlows {
  std::span<const Node> sources;
  const std::int32_t* owner;
  double scale;
  double home;  // as in elastic_flow.hpp
  // A row for each source, and one more if there are two nodes that every cut parts.
  View<const float> flows;
  Node crossing_from;
  Node crossing_to;
};

// For cuts with at least the share `least` of the weight on each side. Sets each landmark's level.
double balanced_bound(const EdgeList& graph, const double* node_weights, double least,
                      const BalancedFlows& given, double* levels);

}  // namespace fastfw
