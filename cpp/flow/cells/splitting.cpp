// A flow's cells: the first ones, and where more sources are needed.
#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "flow/cells/grouping.hpp"
#include "flow/flow.hpp"

namespace fastfw {

namespace {

// Of an elastic cell's level, at most this many times the scale goes with nodes that leave it.
constexpr double kInherited = 1.2;
constexpr double kAggregationWeight = 4;  // beside the rows that are violated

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

// The mean lengths pile up on the worst few edges, and zones that follow them alone would only
// move the overload next door. So every edge that is too full for the goal counts about the same.
Vector drawing_lengths(const EdgeList& graph, const Vector& congestions, const Vector& mean_lengths,
                       double goal) {
  constexpr double kMeanShare = 0.1;
  const double largest = *std::ranges::max_element(congestions);
  goal = std::min(goal, 0.999 * largest);
  Vector lengths(graph.edges());
  double volume = 0;
  for (Edge e = 0; e < graph.edges(); ++e) {
    const double level = 2 * (congestions[e] - goal) / (largest - goal);
    lengths[e] = marginal_cost(std::min(level, 0.0)).cost;
    volume += lengths[e];
  }
  for (Edge e = 0; e < graph.edges(); ++e) {
    lengths[e] =
        kMeanShare * mean_lengths[e] + (1 - kMeanShare) * lengths[e] / volume / graph.capacities[e];
  }
  return lengths;
}

// What each edge has to spare. One that is full counts half: a source there would compete
// with the passing flow.
Vector room_of(const EdgeList& graph, const Vector& loads, double full) {
  Vector room(graph.edges());
  for (Edge e = 0; e < graph.edges(); ++e) {
    room[e] = graph.capacities[e] / (1 + std::min(loads[e] / graph.capacities[e] / full, 1.0));
  }
  return room;
}

}  // namespace

Goal Flow::goal(const bool* side, double congestion, Index most) const {
  Goal goal{{}, congestion, most};
  for (const Node node : contracted_.whole_nodes) goal.side.push_back(side[node] ? 1 : 0);
  return goal;
}

void Flow::place(const Goal& goal, Index least, bool is_grouped, std::uint64_t seed) {
  Random random(seed);
  Zones zones;
  hire([&](Watch& watch) { zones = first_zones(contracted_, goal, least, random, watch); });
  std::vector<std::int32_t> grouping(zones.count());
  std::iota(grouping.begin(), grouping.end(), 0);
  if (is_grouped) grouping = first_grouping(graph(), zones, goal, cells_for(zones.count()));
  begin_with({contracted_, std::move(zones), std::move(grouping)});
}

void Flow::take_cells(std::span<const Node> sources, const std::int32_t* zones,
                      std::span<const std::int32_t> cells, bool is_split) {
  Zones given;
  for (const Node node : contracted_.whole_nodes) given.owner.push_back(zones[node]);
  for (const Node source : sources) {
    if (given.owner[kept(source)] != given.count()) {
      throw std::invalid_argument("a source is not in its own zone");
    }
    given.sources.push_back(kept(source));
  }
  given.weigh(contracted_.mass);
  Cells taken(contracted_, std::move(given), {cells.begin(), cells.end()});
  is_split ? go_on_with(std::move(taken)) : begin_with(std::move(taken));
}

void Flow::begin_with(Cells cells) {
  cells_ = std::move(cells);
  ++generation_;
  past.reset();
  FlowTerms fresh;
  fresh.sharpness = terms.sharpness;
  for (Vector* own : fresh.own()) own->resize(cells_.count());
  for (Index n = 0; n < cells_.count(); ++n) fresh.levels[n] = cell(n).weight;
  terms = std::move(fresh);
  std::ranges::fill(loads, 0.0);
}

void Flow::go_on_with(Cells cells) {
  const std::vector<Node>& sources = this->cells().zones.sources;
  if (blocks() != cells_.count() || cells.count() < blocks() ||
      std::ranges::mismatch(sources, cells.zones.sources).in1 != sources.end()) {
    throw std::invalid_argument("a split keeps the old cells and sources, and parts no nodes");
  }
  const auto& [old, old_levels] =
      past.emplace(Past{std::exchange(cells_, std::move(cells)), terms.levels});
  ++generation_;
  Vector& levels = terms.levels;
  levels.resize(cells_.count());
  terms.past_levels.resize(cells_.count());
  terms.parted.resize(cells_.count(), terms.least);
  for (Node v = 0; v < graph().nodes() && terms.scale > 0; ++v) {
    const Index from = old.owner(v);
    const Index to = cells_.owner(v);
    if (from == to) continue;
    const double level = contracted_.mass[v] * std::min(old_levels[from] / old.all[from].weight,
                                                        kInherited * terms.scale);
    levels[from] = std::max(levels[from] - level, 0.0);
    levels[to] += level;
    terms.past_levels[from] = terms.past_levels[to] = 0;
  }
  for (Index n = 0; n < cells_.count() && !terms.is_elastic(); ++n) levels[n] = cell(n).weight;
}

void Flow::split(Goal goal, Index samples, std::uint64_t seed) {
  require_assessed();
  Random random(seed);
  goal.keeps_borders = !cells().are_apart();  // or every cell would have to move its supplies
  if (terms.is_elastic()) goal.congestion = terms.reference / std::max(terms.scale, 1e-100);
  Zones zones = terms.is_elastic() ? zones_for_value(goal, samples, random)
                                   : zones_for_congestion(goal, random);
  // A new source starts in the cell that it lies in, or else has one of its own.
  std::vector<std::int32_t> grouping = cells_.of_zone;
  const bool are_apart = cells_.are_apart();
  for (auto zone = static_cast<std::int32_t>(grouping.size()); zone < zones.count(); ++zone) {
    grouping.push_back(are_apart ? zone : cells_.owner(zones.sources[zone]));
  }
  divide_cells(graph(), zones, goal, cells_for(zones.count()), grouping);
  go_on_with({contracted_, std::move(zones), std::move(grouping)});
}

Zones Flow::zones_for_congestion(const Goal& goal, Random& random) const {
  Vector congestions(graph().edges());
  for (Edge e = 0; e < graph().edges(); ++e) congestions[e] = loads[e] / graph().capacities[e];
  const Vector lengths = drawing_lengths(graph(), congestions, mean_lengths_, goal.congestion);
  const Vector room = room_of(graph(), loads, congestion());
  return split_zones(contracted_, goal, cells().zones, lengths, losses_, room, random);
}

// By how much less of the mass each node is parted from than a cut would part it. A few samples
// tell how that differs from its source's.
Vector Flow::violations(Index samples, Random& random) {
  const double price = mean_drop_price();
  const std::vector<Index> centres = spread_draws(contracted_.mass, samples, random);
  std::vector<std::vector<float>> parted(samples);
  share_out(samples, [&](Index n, Workspace& space) {
    space.rerouter.tree.grow(static_cast<Node>(centres[n]), mean_lengths_.data());
    for (const double distance : space.rerouter.tree.distances()) {
      parted[n].push_back(static_cast<float>(std::min(distance / price, 1.0)));
    }
  });
  const Zones& zones = cells().zones;
  Vector found(graph().nodes());
  for (Node v = 0; v < graph().nodes(); ++v) {
    const Index cell = cells_.owner(v);
    double more = 0;
    for (const auto& row : parted) more += row[v] - row[zones.sources[zones.owner[v]]];
    const double wanted = worth(cell, 0.1).slope(terms.levels[cell]);
    found[v] = std::max(wanted - terms.parted[cell] - more / static_cast<double>(samples), 0.0);
  }
  for (const Node source : zones.sources) found[source] = 0;
  return found;
}

Zones Flow::zones_for_value(const Goal& goal, Index samples, Random& random) {
  const EdgeList& graph = contracted_.graph;
  Vector degrees(graph.nodes());
  for (Edge e = 0; e < graph.edges(); ++e) {
    degrees[graph.tails[e]] += graph.capacities[e];
    degrees[graph.heads[e]] += graph.capacities[e];
  }

  // A source can send only as much as its own edges carry, so hubs come first.
  Vector odds = samples > 0 ? violations(samples, random) : Vector(graph.nodes());
  const double mean_degree =
      std::inner_product(degrees.begin(), degrees.end(), contracted_.mass.begin(), 0.0);
  double violated = 0;
  for (Node v = 0; v < graph.nodes(); ++v) {
    const double degree = degrees[v] / mean_degree;
    violated += odds[v] * degree / graph.nodes();
    odds[v] *= degree * degree * degree;
  }
  const double evenness = terms.scale / std::max(sum(terms.levels), 1e-300);
  const double lost = kAggregationWeight * terms.home * evenness * sum(losses_) / mean_drop_price();
  Zones seeded = cells().zones;
  const auto wanted = static_cast<double>(goal.most_sources - seeded.count());
  const auto hubs = static_cast<Index>(wanted * violated / (violated + lost + 1e-100));
  for (const Index node : distinct_draws(std::move(odds), hubs, random)) {
    seeded.owner[node] = static_cast<std::int32_t>(seeded.count());
    seeded.sources.push_back(static_cast<Node>(node));
  }
  seeded.weigh(contracted_.mass);
  const Vector room = room_of(graph, loads, terms.reference);
  return split_zones(contracted_, goal, seeded, mean_lengths_, losses_, room, random);
}

}  // namespace fastfw
