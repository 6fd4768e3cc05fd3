#include "flow/proof.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "base/team.hpp"
#include "base/watch.hpp"
#include "flow/rounding_errors.hpp"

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
    : graph_(adjacency), shares_(shares_of({node_weights, node_weights + graph_.nodes()})) {
  const std::vector<bool> in_tree = heaviest_tree(graph_);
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
  for (const Node node : order_) {
    placed_shares_.push_back(shares_[node]);
    roundings_.push_back(static_cast<double>(graph_.arcs(node).size() + 8));
  }
  for (const Edge e : chords_)
    ends_.emplace_back(places_[graph_.tails[e]], places_[graph_.heads[e]]);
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
  places_.resize(graph_.nodes());
  for (std::vector<Visit> waiting{{root, -1, 0}}; !waiting.empty();) {
    const auto [node, branch, parent] = waiting.back();
    waiting.pop_back();
    places_[node] = static_cast<std::int32_t>(order_.size());
    order_.push_back(node);
    parents_.push_back(parent);
    if (branch >= 0) branches_.push_back(branch);
    for (const auto [to, edge] : graph_.arcs(node)) {
      if (in_tree[edge] && edge != branch) waiting.push_back({to, edge, places_[node]});
    }
  }
  if (std::ssize(order_) != graph_.nodes())
    throw std::invalid_argument("the graph is not connected");
}

Vector FlowProver::cell_weights(Index count, const std::int32_t* owner) const {
  std::vector<Sum> sums(count);
  // Each addition waits for the last one to its cell, so nodes from far apart take turns.
  const Index stride = ceil_div(graph_.nodes(), 8);
  for (Index first = 0; first < stride; ++first) {
    for (Index node = first; node < graph_.nodes(); node += stride) {
      sums[owner[node]].add(shares_[node]);
    }
  }
  Vector weights;
  for (const Sum& sum : sums) weights.push_back(sum.value());
  return weights;
}

// The loads on each place's branch, then on the chords, and then how often each landmark counts.
Vector FlowProver::sums(std::span<const Node> sources, const std::int32_t* owner,
                        std::span<const std::int32_t> landmarks, View<const float> flows) const {
  const Index nodes = graph_.nodes();
  const Index count = std::ssize(landmarks);
  const Index chords = std::ssize(chords_);
  const Vector weights = cell_weights(std::ssize(sources), owner);
  std::vector<std::int32_t> owners(nodes);
#pragma omp parallel for schedule(static) if (nodes > kParallelSize)
  for (Index place = 0; place < nodes; ++place) owners[place] = owner[order_[place]];

  const Index parts = count * nodes > kParallelSize ? std::min<Index>(thread_count(), count) : 1;
  Vector sums(sums_size(std::ssize(sources)));
  for (const Index landmark : landmarks) ++sums[nodes + chords + landmark];
  Vector scratch((parts - 1) * (nodes + chords));
  Watch watch;
  sum_parts(parts, nodes + chords, scratch, sums.data(), [&](Index part, double* load) {
    Vector needs(nodes);
    for (Index row = part; row < count && !watch.expired(); row += parts) {
      const Index a = landmarks[row];
      const double weight = weights[a];
      for (Index place = 0; place < nodes; ++place) {
        needs[place] = (weight + (owners[place] == a ? 1 : 0)) * placed_shares_[place];
      }
      needs[places_[sources[a]]] -= 2 * weight;
      for (Index chord = 0; chord < chords; ++chord) {
        const double flow = flows[row][chord];
        if (flow == 0) continue;  // as on most edges of a dense graph
        needs[ends_[chord].first] += flow;
        needs[ends_[chord].second] -= flow;
        load[nodes + chord] += std::abs(flow);
      }
      for (Index place = nodes - 1; place > 0; --place) {
        needs[parents_[place]] += needs[place];
        load[place] += std::abs(needs[place]);
      }
    }
  });
  watch.check();
  return sums;
}

double FlowProver::congestion(std::span<const Node> sources, const std::int32_t* owner,
                              const double* sums) const {
  const Index nodes = graph_.nodes();
  const Index count = std::ssize(sources);
  const Index chords = std::ssize(chords_);
  require_each_once({sums + nodes + chords, sources.size()});
  const Vector weights = cell_weights(count, owner);

  // A node's balance took one rounding for each edge and a few for its demand, none larger than an
  // epsilon of all that passes through it. What is missing can be sent along the tree.
  Vector missing(nodes);
  for (Index place = 0; place < nodes; ++place)
    missing[place] = 2 * placed_shares_[place] + sums[place];
  for (Index place = 1; place < nodes; ++place) missing[parents_[place]] += sums[place];
  for (Index a = 0; a < count; ++a) missing[places_[sources[a]]] += 2 * weights[a];
  for (Index chord = 0; chord < chords; ++chord) {
    missing[ends_[chord].first] += sums[nodes + chord];
    missing[ends_[chord].second] += sums[nodes + chord];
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
