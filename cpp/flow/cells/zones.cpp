#include "flow/cells/zones.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/cells/zone_growth.hpp"
#include "graph/shortest_paths.hpp"

namespace fastfw {

namespace {

// A source sends twice its zone's weight. This share of its edges' capacity may go to that,
constexpr double kFirstFill = 2.0 / 3;
constexpr double kLaterFill = 0.5;  // and a zone that is drawn again stops growing at this one
// A new source is the best connected of about this many nodes, drawn by what they lose.
constexpr double kCandidates = 256;
constexpr double kWorthSplitting = 0.5;  // of the mean loss of a zone

Vector node_sums(const EdgeList& graph, const Vector& values) {
  Vector sums(graph.nodes());
  for (Edge edge = 0; edge < graph.edges(); ++edge) {
    sums[graph.tails[edge]] += values[edge];
    sums[graph.heads[edge]] += values[edge];
  }
  return sums;
}

Vector zone_sums(const std::vector<std::int32_t>& owner, Index count, const Vector& values) {
  Vector sums(count);
  for (std::size_t node = 0; node < values.size(); ++node) sums[owner[node]] += values[node];
  return sums;
}

// For each zone, the best of some nodes drawn by the odds; or -1 if it has none to draw. Merit
// counts most, and then the odds for each unit of mass, which grow with the distance.
std::vector<Node> best_candidates(const std::vector<std::int32_t>& owner, Index count,
                                  const Vector& mass, const Vector& odds, const Vector& merits,
                                  Random& random) {
  const Vector totals = zone_sums(owner, count, odds);
  Vector best_merits(count, -1);
  Vector waits(count);  // evenly spaced draws, from a random start
  std::vector<Node> best(count, -1);
  for (double& wait : waits) wait = random.uniform();
  for (Node node = 0; node < std::ssize(odds); ++node) {
    const std::int32_t zone = owner[node];
    if (!(odds[node] > 0)) continue;
    waits[zone] -= odds[node] / totals[zone] * kCandidates;
    if (waits[zone] > 0) continue;
    waits[zone] -= std::floor(waits[zone]);
    const double merit = merits[node] * std::sqrt(odds[node] / mass[node]);
    if (merit > best_merits[zone]) {
      best_merits[zone] = merit;
      best[zone] = node;
    }
  }
  return best;
}

// One for each of the chosen zones that has a node to draw, other than its source.
std::vector<Node> new_sources(const Zones& zones, const std::vector<std::int32_t>& chosen,
                              const Vector& mass, Vector odds, const Vector& merits,
                              Random& random) {
  for (const Node source : zones.sources) odds[source] = 0;
  const auto best = best_candidates(zones.owner, zones.count(), mass, odds, merits, random);
  std::vector<Node> found;
  for (const std::int32_t zone : chosen) {
    if (best[zone] >= 0) found.push_back(best[zone]);
  }
  return found;
}

// One from each of some runs of nodes with equal mass. Nodes that are numbered alike lie near.
std::vector<Node> scattered_sources(const ContractedGraph& contracted, const Vector& degrees,
                                    Index count, Random& random) {
  if (count <= 0) return {};
  std::vector<std::int32_t> runs;
  double before = 0;
  for (const double mass : contracted.mass) {
    const auto run = static_cast<std::int32_t>(before * static_cast<double>(count));
    runs.push_back(std::min(run, static_cast<std::int32_t>(count - 1)));
    before += mass;
  }
  Vector odds(degrees.size());
  for (std::size_t node = 0; node < odds.size(); ++node)
    odds[node] = contracted.mass[node] * degrees[node];
  std::vector<Node> best = best_candidates(runs, count, contracted.mass, odds, degrees, random);
  std::erase(best, -1);
  return best;
}

// The zones whose scores are above the threshold, highest first.
std::vector<std::int32_t> highest(const Vector& scores, double threshold, Index most) {
  std::vector<std::int32_t> zones;
  for (std::int32_t zone = 0; zone < std::ssize(scores); ++zone) {
    if (scores[zone] > threshold) zones.push_back(zone);
  }
  std::ranges::sort(zones, {}, [&](auto zone) { return std::pair(-scores[zone], zone); });
  zones.resize(std::clamp<Index>(most, 0, std::ssize(zones)));
  return zones;
}

// Gives each side of the cut a source if it has none: its best connected node.
void settle_both_sides(const Goal& goal, const Vector& degrees, std::vector<Node>& sources) {
  for (const std::uint8_t side : {0, 1}) {
    if (std::ranges::any_of(sources, [&](Node node) { return goal.side[node] == side; })) continue;
    Node best = -1;
    for (Node node = 0; node < std::ssize(degrees); ++node) {
      if (goal.side[node] == side && (best < 0 || degrees[node] > degrees[best])) best = node;
    }
    if (best >= 0) sources.push_back(best);
  }
}

}  // namespace

void Zones::weigh(const Vector& mass) { weights = zone_sums(owner, count(), mass); }

Zones first_zones(const ContractedGraph& contracted, const Goal& goal, Index least, Random& random,
                  Watch& watch) {
  const EdgeList& graph = contracted.graph;
  Zones zones{{}, std::vector<std::int32_t>(graph.nodes()), {}};
  if (least >= graph.nodes()) {
    std::iota(zones.owner.begin(), zones.owner.end(), 0);
    return {zones.owner, zones.owner, contracted.mass};
  }
  const Vector degrees = node_sums(graph, graph.capacities);
  Vector lengths(graph.edges());
  for (Edge edge = 0; edge < graph.edges(); ++edge) {
    const bool crosses = goal.side[graph.tails[edge]] != goal.side[graph.heads[edge]];
    lengths[edge] = (crosses ? 1e9 : 1) / graph.capacities[edge];
  }
  zones.sources =
      scattered_sources(contracted, degrees, std::min(least, goal.most_sources) / 2, random);
  settle_both_sides(goal, degrees, zones.sources);
  ShortestPaths paths(graph);
  Vector odds(graph.nodes());
  for (paths.grow(zones.sources, lengths.data());;) {
    watch.check();
    for (std::int32_t zone = 0; zone < zones.count(); ++zone)
      zones.owner[zones.sources[zone]] = zone;
    for (const Node node : paths.settled()) {
      if (paths.parent(node).to >= 0) zones.owner[node] = zones.owner[paths.parent(node).to];
      odds[node] = contracted.mass[node] * degrees[node] * paths.distances()[node];
    }
    zones.weigh(contracted.mass);
    Vector fills(zones.count());
    for (Index zone = 0; zone < zones.count(); ++zone) {
      const double capacity = kFirstFill * goal.congestion * degrees[zones.sources[zone]];
      fills[zone] =
          zones.weights[zone] *
          std::max(2 / capacity, zones.count() < least ? static_cast<double>(least) / 2 : 0);
    }
    const auto overfull = highest(fills, 1, goal.most_sources - zones.count());
    const std::vector<Node> more =
        new_sources(zones, overfull, contracted.mass, odds, degrees, random);
    // The last few overfull zones would each cost a search of the whole graph.
    if (std::ssize(more) <= zones.count() / 32) break;
    zones.sources.insert(zones.sources.end(), more.begin(), more.end());
    paths.extend(more, lengths.data());
  }
  // Without a source of its own, a leaf would put twice its mass on its edge.
  for (Node node = 0; node < graph.nodes() && zones.count() < goal.most_sources; ++node) {
    if (graph.arcs(node).size() > 1 || zones.sources[zones.owner[node]] == node) continue;
    if (2 * contracted.mass[node] <= goal.congestion * degrees[node]) continue;
    zones.owner[node] = static_cast<std::int32_t>(zones.count());
    zones.sources.push_back(node);
  }
  zones.weigh(contracted.mass);
  return zones;
}

Zones split_zones(const ContractedGraph& contracted, const Goal& goal, const Zones& zones,
                  const Vector& lengths, const Vector& losses, const Vector& room, Random& random) {
  const EdgeList& graph = contracted.graph;
  const Vector degrees = node_sums(graph, graph.capacities);
  const Vector lost = zone_sums(zones.owner, zones.count(), losses);
  const double total = std::accumulate(lost.begin(), lost.end(), 0.0);
  const Index most = std::min(zones.count() / 2 + 2, goal.most_sources - zones.count());
  const auto worst =
      highest(lost, kWorthSplitting * total / static_cast<double>(zones.count()), most);

  Zones split{zones.sources, {}, {}};
  const auto more =
      new_sources(zones, worst, contracted.mass, losses, node_sums(graph, room), random);
  split.sources.insert(split.sources.end(), more.begin(), more.end());
  settle_both_sides(goal, degrees, split.sources);

  Vector allowances;
  for (const Node source : split.sources) {
    const double had =
        std::ssize(allowances) < zones.count() ? zones.weights[allowances.size()] : 0;
    allowances.push_back(std::max(had, kLaterFill * goal.congestion * degrees[source] / 2));
  }
  // Where all edges have room, the lengths are noise. A toll on the old borders keeps zones from
  // trading nodes for next to no gain, which would unsettle their flows.
  const double toll =
      goal.keeps_borders ? std::accumulate(lengths.begin(), lengths.end(), 0.0) : total / 2;
  Vector tolled = lengths;
  for (Edge edge = 0; edge < graph.edges(); ++edge) {
    if (zones.owner[graph.tails[edge]] != zones.owner[graph.heads[edge]]) tolled[edge] += toll;
  }
  grow_zones(contracted, goal, tolled, allowances, split);
  return split;
}

}  // namespace fastfw
