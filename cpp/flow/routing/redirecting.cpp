#include "flow/routing/redirecting.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace fastfw {

// A depth-first search against the flow.
std::vector<Node> cancel_cycles(const EdgeList& graph, Amounts flow) {
  enum class State : std::uint8_t { kNew, kOpen, kDone };
  std::vector<State> states(graph.nodes(), State::kNew);
  std::vector<std::uint32_t> next(graph.nodes());  // the arc that each node has got to
  std::vector<Node> order;
  std::vector<Node> path;
  order.reserve(graph.nodes());
  const auto flow_into = [&](Node node) -> double& {
    return flow[graph.arcs(node)[next[node]].edge];
  };
  for (Node root = 0; root < graph.nodes(); ++root) {
    if (states[root] == State::kNew) path.push_back(root);
    while (!path.empty()) {
      const Node node = path.back();
      const auto arcs = graph.arcs(node);
      const auto feeds = [&](EdgeList::Arc arc) {
        return inward(node, arc) * flow[arc.edge] > 0 && states[arc.to] != State::kDone;
      };
      states[node] = State::kOpen;
      while (next[node] < arcs.size() && !feeds(arcs[next[node]])) ++next[node];
      if (next[node] == arcs.size()) {
        states[node] = State::kDone;
        order.push_back(node);
        path.pop_back();
      } else if (const Node from = arcs[next[node]].to; states[from] == State::kNew) {
        path.push_back(from);
      } else {
        const std::span cycle(std::find(path.rbegin(), path.rend(), from).base() - 1, path.end());
        double amount = std::numeric_limits<double>::infinity();
        for (const Node member : cycle) amount = std::min(amount, std::abs(flow_into(member)));
        for (const Node member : cycle)
          flow_into(member) -= std::copysign(amount, flow_into(member));
        const Node stuck = *std::ranges::find(cycle, 0.0, flow_into);
        for (; path.back() != stuck; path.pop_back()) states[path.back()] = State::kNew;
      }
    }
  }
  return order;
}

void redirect(const EdgeList& graph, Vector& demands, Amounts flow) {
  const std::vector<Node> order = cancel_cycles(graph, flow);
  Vector redirected(graph.edges());
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    const auto inflow = [&](EdgeList::Arc arc) { return inward(*node, arc) * flow[arc.edge]; };
    double total = 0;
    for (const EdgeList::Arc arc : graph.arcs(*node)) total += std::max(inflow(arc), 0.0);
    for (const EdgeList::Arc arc : graph.arcs(*node)) {
      if (!(inflow(arc) > 0)) continue;
      const double drawn = inflow(arc) / total * demands[*node];
      redirected[arc.edge] = inward(*node, arc) * drawn;
      demands[arc.to] += drawn;
    }
  }
  std::ranges::copy(redirected, flow.begin());
}

}  // namespace fastfw
