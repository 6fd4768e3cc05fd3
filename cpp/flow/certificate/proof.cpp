#include "flow/certificate/proof.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "base/threads.hpp"
#include "flow/certificate/rounding_errors.hpp"

namespace fastfw {

namespace {

// Kruskal's algorithm. Among equal edges, the first comes first.
std::vector<bool> heaviest_tree(const EdgeList& graph) {
  std::vector<Edge> edges(graph.edges());
  std::iota(edges.begin(), edges.end(), 0);
  const auto rank = [&](Edge edge) { return std::pair(-graph.capacities[edge], edge); };
  if (!std::ranges::is_sorted(edges, {}, rank)) std::ranges::sort(edges, {}, rank);
  std::vector<Node> leaders(graph.nodes());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader = [&](Node node) {
    while (leaders[node] != node) node = leaders[node] = leaders[leaders[node]];
    return node;
  };
  std::vector<bool> in_tree(graph.edges());
  for (const Edge edge : edges) {
    const Node a = leader(graph.tails[edge]);
    const Node b = leader(graph.heads[edge]);
    in_tree[edge] = a != b;
    leaders[std::max(a, b)] = std::min(a, b);
  }
  return in_tree;
}

// Adds each place's number to all of the places above it.
void sum_subtrees(const std::vector<std::int32_t>& parents, Vector& values) {
  for (Index place = std::ssize(values) - 1; place > 0; --place) {
    values[parents[place]] += values[place];
  }
}

}  // namespace

FlowProver::FlowProver(const SparseMatrix& adjacency, const double* node_weights)
    : graph_(adjacency) {
  shares_ = shares_of({node_weights, node_weights + graph_.nodes()});
  const std::vector<bool> in_tree = heaviest_tree(graph_);
  order_.reserve(graph_.nodes());
  branches_.reserve(graph_.nodes());
  parents_.reserve(graph_.nodes());
  for (Edge edge = 0; edge < graph_.edges(); ++edge) {
    if (!in_tree[edge]) chords_.push_back(edge);
  }
  // Errors move toward the root. In the middle, it spares the thin edges around light nodes.
  hang(0, in_tree);
  Vector below(order_.size());
  for (std::size_t place = 0; place < order_.size(); ++place) below[place] = shares_[order_[place]];
  sum_subtrees(parents_, below);
  Index middle = std::ssize(below) - 1;
  while (middle > 0 && below[middle] <= 0.5) --middle;
  hang(order_[middle], in_tree);
  place_nodes();
  roundings_.reserve(order_.size());
  for (const Node node : order_) {
    roundings_.push_back(static_cast<double>(graph_.arcs(node).size() + 8));
  }
  ends_.reserve(2 * chords_.size());
  slots_.resize(graph_.edges());
  for (std::int32_t slot = 1; const Edge e : branches_) slots_[e] = slot++;
  for (auto slot = static_cast<std::int32_t>(nodes()); const Edge e : chords_) {
    slots_[e] = slot++;
    ends_.push_back(places_[graph_.tails[e]]);
    ends_.push_back(places_[graph_.heads[e]]);
  }
}

// Depth first, so that most places have their parent just before them.
void FlowProver::hang(Node root, const std::vector<bool>& in_tree) {
  struct Visit {
    Node node;
    Edge branch;
    std::int32_t parent;
  };
  order_.clear();
  branches_.clear();
  parents_.clear();
  for (std::vector<Visit> waiting{{root, -1, 0}}; !waiting.empty();) {
    const auto [node, branch, parent] = waiting.back();
    waiting.pop_back();
    const auto place = static_cast<std::int32_t>(order_.size());
    order_.push_back(node);
    parents_.push_back(parent);
    if (branch >= 0) branches_.push_back(branch);
    for (const auto [to, edge] : graph_.arcs(node)) {
      if (in_tree[edge] && edge != branch) waiting.push_back({to, edge, place});
    }
  }
  if (std::ssize(order_) != graph_.nodes())
    throw std::invalid_argument("the graph is not connected");
}

double FlowProver::congestion(std::span<const Node> sources, const std::int32_t* owner,
                              const double* sums) const {
  const Index nodes = graph_.nodes();
  const Index count = std::ssize(sources);
  const Index chords = std::ssize(chords_);
  require_each_once({sums + nodes + chords, sources.size()});
  const Vector weights = zone_weights(count, owner);

  // A node's balance took one rounding for each edge and a few for its demand, none larger than an
  // epsilon of all that passes through it. What is missing can be sent along the tree.
  Vector missing(nodes);
  for (Index place = 0; place < nodes; ++place)
    missing[place] = 2 * placed_shares_[place] + sums[place];
  for (Index place = 1; place < nodes; ++place) missing[parents_[place]] += sums[place];
  for (Index a = 0; a < count; ++a) missing[places_[sources[a]]] += 2 * weights[a];
  for (Index chord = 0; chord < chords; ++chord) {
    missing[ends_[2 * chord]] += sums[nodes + chord];
    missing[ends_[2 * chord + 1]] += sums[nodes + chord];
  }
  for (Index place = 0; place < nodes; ++place) missing[place] *= kAllowance * roundings_[place];
  sum_subtrees(parents_, missing);

  double largest = 0;
#pragma omp parallel for schedule(static) reduction(max : largest) if (nodes > kParallelSize)
  for (Index place = 1; place < nodes + chords; ++place) {
    const double congestion =
        place < nodes ? (sums[place] + missing[place]) / graph_.capacities[branches_[place - 1]]
                      : sums[place] / graph_.capacities[chords_[place - nodes]];
    largest = std::isnan(congestion) ? std::numeric_limits<double>::infinity()
                                     : std::max(largest, congestion);
  }
  return largest * (1 + kAllowance * static_cast<double>(count + 8));
}

}  // namespace fastfw
