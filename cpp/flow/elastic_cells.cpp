// Where an elastic flow needs more landmarks, and how they begin.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "flow/elastic_flow.hpp"
#include "flow/redirecting.hpp"

namespace fastfw {

namespace {

constexpr double kInherited =
    1.2;  // of a cell's level, this many times the scale go with its nodes

double sum(const Vector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

// About so many distinct nodes. None is drawn twice, so none may have the odds for it.
std::vector<Index> distinct_draws(Vector odds, Index count, Random& random) {
  if (count <= 0 || !(sum(odds) > 0)) return {};
  for (int round = 0; round < 8; ++round) {
    const double most = sum(odds) / static_cast<double>(count);
    for (double& chance : odds) chance = std::min(chance, most);
  }
  std::vector<Index> draws = spread_draws(odds, count, random);
  draws.erase(std::unique(draws.begin(), draws.end()), draws.end());
  std::erase_if(draws, [&](Index node) { return !(odds[node] > 0); });
  return draws;
}

}  // namespace

ElasticFlow::Survey ElasticFlow::survey() {
  require_assessed();
  hire();
  const double price = mean_drop_price();
  losses_ = distances_within_cells(workers_[0].tree);
  for (Node v = 0; v < trunk_.graph.nodes(); ++v) {
    losses_[v] = trunk_.mass[v] * std::min(losses_[v], price);
  }
  double violation = 0;
  for (Index landmark = 0; landmark < cells_.count(); ++landmark) {
    const double parted = parted_[landmark];
    violation +=
        cells_.weights[landmark] * std::abs(parted - std::clamp(parted, rows_.least, rows_.most));
  }
  return {.blur = 1 - flow_length(loads_, mean_lengths_) / reference_,
          .leak = sum(losses_) / price,
          .violation = violation};
}

// By how much less of the mass each node is parted from than a cut would part it. A few samples
// tell how that differs from its landmark's.
Vector ElasticFlow::violations(Index samples, Random& random) {
  const double price = mean_drop_price();
  const std::vector<Index> centres = spread_draws(trunk_.mass, samples, random);
  std::vector<std::vector<float>> parted(samples);
  LandmarkFlow::share_out(samples, [&](Index n, Rerouter& worker) {
    worker.tree.grow(static_cast<Node>(centres[n]), mean_lengths_.data());
    for (const double distance : worker.tree.distances()) {
      parted[n].push_back(static_cast<float>(std::min(distance / price, 1.0)));
    }
  });
  Vector found(trunk_.graph.nodes());
  for (Node v = 0; v < trunk_.graph.nodes(); ++v) {
    const Index landmark = cells_.owner[v];
    double more = 0;
    for (const auto& row : parted) more += row[v] - row[cells_.sources[landmark]];
    const double wanted = worth(landmark, 0.1).slope(levels_[landmark]);
    found[v] = std::max(wanted - parted_[landmark] - more / static_cast<double>(samples), 0.0);
  }
  for (const Node landmark : cells_.sources) found[landmark] = 0;
  return found;
}

void ElasticFlow::split(const bool* side, Index most, double leak_weight, Index samples,
                        std::uint64_t seed) {
  require_assessed();
  if (rows() != cells_.count()) throw std::invalid_argument("a crossing flow keeps its cells");
  const EdgeList& graph = trunk_.graph;
  Random random(seed);
  Vector degrees(graph.nodes());
  Vector room(graph.edges());
  for (Edge e = 0; e < graph.edges(); ++e) {
    degrees[graph.tails[e]] += graph.capacities[e];
    degrees[graph.heads[e]] += graph.capacities[e];
    // An edge that is full counts half: a landmark there would compete with the passing flow.
    room[e] =
        graph.capacities[e] / (1 + std::min(loads_[e] / graph.capacities[e] / reference_, 1.0));
  }

  // A landmark can offer only as much as its own edges carry, so hubs come first.
  Vector odds = samples > 0 ? violations(samples, random) : Vector(graph.nodes());
  const double mean_degree =
      std::inner_product(degrees.begin(), degrees.end(), trunk_.mass.begin(), 0.0);
  double violated = 0;
  for (Node v = 0; v < graph.nodes(); ++v) {
    const double degree = degrees[v] / mean_degree;
    violated += odds[v] * degree / graph.nodes();
    odds[v] *= degree * degree * degree;
  }
  const double leaked = leak_weight * sum(losses_) / mean_drop_price();
  const auto wanted = static_cast<double>(most - cells_.count());
  const auto hubs = static_cast<Index>(wanted * violated / (violated + leaked + 1e-100));

  const Cells old = cells_;
  Cells seeded = cells_;
  for (const Index node : distinct_draws(std::move(odds), hubs, random)) {
    seeded.owner[node] = static_cast<std::int32_t>(seeded.count());
    seeded.sources.push_back(static_cast<Node>(node));
  }
  seeded.weigh(trunk_.mass);
  const Goal aim = goal(side, reference_ / std::max(scale_, 1e-100), most);
  cells_ = split_cells(trunk_, aim, seeded, mean_lengths_, losses_, room, random);
  inherit(old);
}

// Each flow goes on serving the same share of each node's offer. An heir starts from its parent's.
void ElasticFlow::inherit(const Cells& old) {
  if (std::ssize(levels_) != old.count()) throw std::invalid_argument("there are no offers yet");
  const auto parent_of = [&](Index heir) { return old.owner[cells_.sources[heir]]; };
  const EdgeList& graph = trunk_.graph;
  const Vector old_levels = levels_;
  std::vector<std::uint8_t> changed(cells_.count());
  levels_.resize(cells_.count());
  parted_.resize(cells_.count(), rows_.least);
  trails_.resize(cells_.count());
  for (Index heir = old.count(); heir < cells_.count(); ++heir) {
    flows_.emplace_back(holds(parent_of(heir)) ? graph.edges() : 0);
  }
  for (Node v = 0; v < graph.nodes() && scale_ > 0; ++v) {
    const Index from = old.owner[v];
    const Index to = cells_.owner[v];
    if (from == to) continue;
    const double level =
        trunk_.mass[v] * std::min(old_levels[from] / old.weights[from], kInherited * scale_);
    levels_[from] = std::max(levels_[from] - level, 0.0);
    levels_[to] += level;
    changed[from] = changed[to] = 1;
  }
  const auto adapt = [&](Index landmark, Server& server) {
    if (changed[landmark] == 0) return;
    trails_[landmark].level = 0;
    if (!holds(landmark)) return;
    const Index parent = parent_of(landmark);
    const Node centre = cells_.sources[landmark];
    Vector& flow = flows_[landmark];
    Vector& demands = server.offers;
    write_deliveries(graph, flows_[parent], server.delivered);
    if (landmark != parent &&
        !(server.delivered[centre] > 1e-9 * stride(parent) * trunk_.mass[centre])) {
      return;  // its parent's flow does not reach it
    }
    write_demands(landmark, demands);
    for (Node v = 0; v < graph.nodes(); ++v) {
      const double home = old.owner[v] == parent ? rows_.home * scale_ : 0;
      const double offered = (old_levels[parent] + home) * trunk_.mass[v];
      if (v != old.sources[parent]) {
        demands[v] *= offered > 0 ? std::clamp(server.delivered[v] / offered, 0.0, 1.0) : 0;
      }
    }
    demands[centre] -= sum(demands);
    flow = flows_[parent];
    redirect(graph, demands, flow);
    if (landmark != parent) cancel_cycles(graph, flow);
  };
  share_out(cells_.count() - old.count(),
            [&](Index n, Server& server) { adapt(old.count() + n, server); });
  share_out(old.count(), adapt);
  sum_loads();
}

}  // namespace fastfw
