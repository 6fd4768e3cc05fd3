#include "flow/flow.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "base/tasks.hpp"

namespace fastfw {

namespace {

constexpr Index kParallelEdges = 200;
constexpr double kMemory = 0.3;  // of the mean lengths, from one pass to the next

}  // namespace

std::vector<Index> spread_draws(const Vector& odds, Index count, Random& random) {
  const double spacing =
      std::accumulate(odds.begin(), odds.end(), 0.0) / static_cast<double>(count);
  std::vector<Index> draws;
  double wait = random.uniform() * spacing;
  for (Index n = 0; n < std::ssize(odds); ++n) {
    wait -= odds[n];
    while (wait <= 0 && std::ssize(draws) < count) {
      draws.push_back(n);
      wait += spacing;
    }
  }
  draws.resize(count);
  return draws;
}

Carriers lightest_carriers(const Vector& loads, const Vector& capacities, double value) {
  std::vector<std::pair<double, double>> edges(loads.size());
  for (std::size_t e = 0; e < loads.size(); ++e)
    edges[e] = {loads[e] / capacities[e], capacities[e]};
  std::ranges::make_heap(edges);
  Carriers found{0, 1};
  for (; value > 0 && !edges.empty() && edges[0].first > 0; edges.pop_back()) {
    std::ranges::pop_heap(edges);
    const auto [congestion, capacity] = edges.back();
    found = {found.weight + std::min(capacity, value / congestion), congestion};
    value -= congestion * capacity;
  }
  return found;
}

Flow::Flow(const SparseMatrix& adjacency, const double* mass, double floor,
           std::span<const Node> kept)
    : contracted_(ContractedGraph::of(EdgeList(adjacency), mass, floor, kept)),
      floor_(floor),
      mean_lengths_(graph().edges()),
      losses_(graph().nodes()) {
  loads.resize(graph().edges());
  for (Edge e = 0; e < graph().edges(); ++e) {
    mean_lengths_[e] = 1 / (graph().capacities[e] * graph().edges());
  }
}

const Cells& Flow::cells() const {
  if (cells_.count() == 0) throw std::invalid_argument("there are no cells yet");
  return cells_;
}

Node Flow::kept(Node node) const {
  if (contracted_.whole_nodes[contracted_.node_of[node]] != node) {
    throw std::invalid_argument("a node was not kept");
  }
  return contracted_.node_of[node];
}

Index Flow::hire(const std::function<void(Watch&)>& meanwhile) {
  const Index count = graph().edges() > kParallelEdges ? thread_count() : 1;
  const Index missing = std::max<Index>(count - std::ssize(workspaces_), 0);
  if (missing == 0 && !meanwhile) return count;
  // Most of the cost is in touching new memory.
  std::vector<std::unique_ptr<Workspace>> hired(missing);
  Watch watch;
  run_tasks(1 + missing, count > 1, watch, [&](Index n) {
    if (n > 0) hired[n - 1] = std::make_unique<Workspace>(contracted_);
    if (n == 0 && meanwhile) meanwhile(watch);
  });
  std::ranges::move(hired, std::back_inserter(workspaces_));
  return count;
}

void Flow::share_out(Index tasks, const std::function<void(Index, Workspace&)>& task) {
  const bool parallel = hire() > 1;
  Watch watch;
  run_tasks(tasks, parallel, watch, [&](Index n) {
    watch.check();
    task(n, *workspaces_[thread_number()]);
  });
}

void Flow::set_loads(std::span<const double> given, double crowding) {
  crowding_ = crowding;
  std::ranges::transform(given, loads.begin(), [&](double load) { return load / crowding; });
}

double Flow::congestion() const {
  const Edge edges = contracted_.graph.edges();
  double largest = 0;
#pragma omp parallel for simd reduction(max : largest) if (parallel : edges > kParallelSize)
  for (Edge e = 0; e < edges; ++e) {
    const double congestion = loads[e] / contracted_.graph.capacities[e];
    largest = congestion > largest ? congestion : largest;
  }
  return largest;
}

double Flow::reference() const {
  if (terms.is_elastic() && terms.reference > 0) return terms.reference / crowding_;
  if (cells().are_apart()) return std::max(congestion(), floor_ / crowding_);
  // A wide flow fills thousands of edges, and a few hot spots must not make them all look free.
  const double half = 0.5 / crowding_;
  const double weight = lightest_carriers(loads, graph().capacities, half).weight;
  return std::max(weight > 0 ? half / weight : 0, floor_ / crowding_);
}

const Prices& Flow::reset_prices(Index count, double sharpness, double reference) {
  std::vector<Prices*> all(std::min(count, hire()));
  for (std::size_t n = 0; n < all.size(); ++n) all[n] = &workspaces_[n]->rerouter.prices;
  Prices::reset_all(all, loads, sharpness, reference);
  return *all.front();
}

double Flow::joint_step(std::span<const double> rise, double gain) {
  hire();
  Vector risen = loads;
  std::vector<Rise> rises;
  for (Edge e = 0; e < graph().edges(); ++e) {
    risen[e] += rise[e];
    if (rise[e] != 0) rises.push_back({e, rise[e]});
  }
  Workspace& space = *workspaces_.front();
  space.rerouter.prices.reset(risen, terms.sharpness, reference());
  space.line_search.begin(space.rerouter.prices, rises, gain);
  return space.line_search.step(0);
}

void Flow::renew_mean_lengths(std::span<const double> sums) {
  const EdgeList& graph = contracted_.graph;
  const double volume = std::inner_product(sums.begin(), sums.end(), graph.capacities.begin(), 0.0);
  const double memory = std::exchange(memory_, volume > 0 ? kMemory : memory_);
  for (Edge e = 0; volume > 0 && e < graph.edges(); ++e) {
    mean_lengths_[e] = memory * mean_lengths_[e] + (1 - memory) * sums[e] / volume;
  }
}

Vector Flow::distances(Index count, std::uint64_t seed) {
  const EdgeList& graph = contracted_.graph;
  Random random(seed);
  Vector volumes(graph.edges());
  for (Edge e = 0; e < graph.edges(); ++e) volumes[e] = mean_lengths_[e] * loads[e];
  // Half start at a busy edge, which the small side of a lopsided cut is likely to touch.
  std::vector<Index> centres = spread_draws(contracted_.mass, count / 2, random);
  for (const Index e : spread_draws(volumes, count - count / 2, random)) {
    centres.push_back(random.below(2) == 0 ? graph.tails[e] : graph.heads[e]);
  }
  const Index width = std::ssize(contracted_.node_of);
  Vector all(count * width);
  share_out(count, [&](Index row, Workspace& space) {
    space.rerouter.tree.grow(static_cast<Node>(centres[row]), mean_lengths_.data());
    for (Index node = 0; node < width; ++node) {
      all[row * width + node] = space.rerouter.tree.distances()[contracted_.node_of[node]];
    }
  });
  return all;
}

Vector Flow::separations(Node from) {
  require_assessed();
  hire();
  ShortestPaths& tree = workspaces_.front()->rerouter.tree;
  tree.grow(kept(from), mean_lengths_.data());
  const double price = mean_drop_price();
  Vector all;
  for (const Node node : contracted_.node_of) all.push_back(tree.distances()[node] / price);
  return all;
}

}  // namespace fastfw
