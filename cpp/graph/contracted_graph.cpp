#include "graph/contracted_graph.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace fastfw {

namespace {

constexpr Index kPatch = 128;  // nodes that are numbered together
constexpr Node kNone = -1;

struct Folding {
  std::vector<Node> stems;   // the neighbour that each node was folded into, or kNone
  std::vector<Node> folded;  // leaves first
  std::vector<Edge> edges;   // that those hang on
};

Folding fold_trees(const EdgeList& whole, Vector& mass, double congestion,
                   std::span<const Node> kept) {
  Folding result{std::vector<Node>(whole.nodes(), kNone), {}, {}};
  std::vector<Index> degrees(whole.nodes());
  for (Node node = 0; node < whole.nodes(); ++node) degrees[node] = std::ssize(whole.arcs(node));
  for (const Node node : kept) ++degrees[node];
  for (Node first = 0; first < whole.nodes(); ++first) {
    Node leaf = first;
    while (degrees[leaf] == 1 && std::ssize(result.folded) + 2 < whole.nodes()) {
      const auto arcs = whole.arcs(leaf);
      const auto stem =
          std::ranges::find_if(arcs, [&](auto arc) { return result.stems[arc.to] == kNone; });
      if (stem == arcs.end() || 2 * mass[leaf] > congestion * whole.capacities[stem->edge]) break;
      result.stems[leaf] = stem->to;
      result.folded.push_back(leaf);
      result.edges.push_back(stem->edge);
      mass[stem->to] += mass[leaf];
      degrees[leaf] = 0;
      leaf = stem->to;
      --degrees[leaf];
    }
  }
  return result;
}

// Small breadth-first patches, each begun on the rim of an earlier one. One breadth-first search
// would scatter every neighbourhood over as many long layers as it is wide.
std::vector<Node> patch_order(const EdgeList& whole, const std::vector<Node>& stems,
                              std::vector<Node>& numbers) {
  std::vector<Node> order;
  std::vector<Node> rim{static_cast<Node>(std::ranges::find(stems, kNone) - stems.begin())};
  const auto take = [&](Node node) {
    numbers[node] = static_cast<Node>(order.size());
    order.push_back(node);
  };
  for (std::size_t seed = 0; seed < rim.size(); ++seed) {
    if (numbers[rim[seed]] != kNone) continue;
    const Index first = std::ssize(order);
    take(rim[seed]);
    for (Index n = first; n < std::ssize(order); ++n) {
      for (const auto [to, edge] : whole.arcs(order[n])) {
        if (numbers[to] != kNone || stems[to] != kNone) continue;
        if (std::ssize(order) < first + kPatch) {
          take(to);
        } else {
          rim.push_back(to);
        }
      }
    }
  }
  return order;
}

}  // namespace

ContractedGraph ContractedGraph::of(const EdgeList& whole, const double* mass, double congestion,
                                    std::span<const Node> kept) {
  Vector shares(mass, mass + whole.nodes());
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  const auto [stems, folded, stem_edges] = fold_trees(whole, shares, congestion, kept);

  std::vector<Node> numbers(whole.nodes(), kNone);
  std::vector<Node> order = patch_order(whole, stems, numbers);
  if (std::ssize(order) + std::ssize(folded) != whole.nodes()) {
    throw std::invalid_argument("the graph is not connected");
  }
  const std::size_t count = whole.edges() - folded.size();
  std::vector<Node> tails(count);
  std::vector<Node> heads(count);
  std::vector<Edge> edges(count);
  std::vector<Edge> edge_numbers(whole.edges(), kNone);
  Vector capacities(count);
  Vector masses(order.size());
  Edge next = 0;
  for (const Node node : order) {
    masses[numbers[node]] = shares[node];
    for (const auto [to, edge] : whole.arcs(node)) {
      if (numbers[to] <= numbers[node]) continue;
      tails[next] = numbers[node];
      heads[next] = numbers[to];
      edges[next] = edge;
      capacities[next] = whole.capacities[edge];
      edge_numbers[edge] = next++;
    }
  }
  std::vector<Stem> hanging(folded.size());
  for (Index n = std::ssize(folded) - 1; n >= 0; --n) {
    const Node leaf = folded[n];
    numbers[leaf] = numbers[stems[leaf]];
    const double share = shares[leaf] / masses[numbers[leaf]];
    edge_numbers[stem_edges[n]] = static_cast<Edge>(-1 - n);
    hanging[n] = {stem_edges[n], numbers[leaf], leaf > stems[leaf] ? share : -share};
  }
  EdgeList graph(std::ssize(order), std::move(tails), std::move(heads), std::move(capacities));
  return {std::move(graph), std::move(masses), std::move(numbers), std::move(edge_numbers),
          std::move(order), std::move(edges),  std::move(hanging)};
}

}  // namespace fastfw
