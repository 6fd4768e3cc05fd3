// A graph with its hanging trees contracted: the part in which a flow has choices to make.
//
// A tree that hangs on one node is fed through that node whatever the routing, so it is folded
// into it. The remaining nodes are renumbered so that neighbours are near in memory.
#pragma once

#include "graph/edge_list.hpp"

namespace fastfw {

struct ContractedGraph {
  // A hanging tree with the share q of the mass puts the load 2 q on its stem. It is folded in
  // only if that congests the stem by at most `congestion`, and if it holds none of `kept`.
  static ContractedGraph of(const EdgeList& whole, const double* mass, double congestion,
                            std::span<const Node> kept);

  EdgeList graph;
  Vector mass;                    // with the hanging trees'; it sums to 1
  std::vector<Node> node_of;      // for each node of the whole graph: itself, or where it hangs
  std::vector<Edge> edge_of;      // for each edge of the whole graph; -1 - n for the stem n
  std::vector<Node> whole_nodes;  // for each node here
  std::vector<Edge> whole_edges;  // for each edge here

  struct Stem {
    Edge edge;     // of the whole graph
    Node node;     // where its tree hangs here
    double share;  // of that node's mass, which lies beyond the edge; negative if at its tail
  };
  std::vector<Stem> stems;

  // -1 if the renumbering reversed the edge, and otherwise 1.
  [[nodiscard]] double direction(Edge edge) const {
    return whole_nodes[graph.tails[edge]] < whole_nodes[graph.heads[edge]] ? 1.0 : -1.0;
  }
};

}  // namespace fastfw
