#include "flow/cells/grouping.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

#include "flow/cells/cells.hpp"

namespace fastfw {

namespace {

// The halos make the regions overlap, and small cells also lose less by sharing a flow.
constexpr double kInnerWeight = 3;
constexpr double kAcrossCut = 1e-9;

// For each zone, the capacity that joins it to each of its neighbours.
using Borders = std::vector<std::map<std::int32_t, double>>;

Borders borders_of(const EdgeList& graph, const Zones& zones, const Goal& goal) {
  Borders borders(zones.count());
  for (Edge e = 0; e < graph.edges(); ++e) {
    const std::int32_t a = zones.owner[graph.tails[e]];
    const std::int32_t b = zones.owner[graph.heads[e]];
    if (a == b) continue;
    const bool crosses = goal.side[graph.tails[e]] != goal.side[graph.heads[e]];
    borders[b][a] = borders[a][b] += graph.capacities[e] * (crosses ? kAcrossCut : 1);
  }
  return borders;
}

// Average-linkage clustering: it merges the two clusters with the most capacity between them for
// the product of their weights, until so many are left or none touch. They are numbered by their
// first zones.
std::vector<std::int32_t> agglomerate(Borders borders, Vector weights, Index count) {
  std::vector<std::int32_t> leaders(borders.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto linkage = [&](std::int32_t a, std::int32_t b) {
    return borders[a].at(b) / (weights[a] * weights[b]);
  };
  std::priority_queue<std::tuple<double, std::int32_t, std::int32_t>> pairs;
  const auto propose = [&](std::int32_t a) {
    for (const auto& [b, capacity] : borders[a]) {
      pairs.emplace(linkage(a, b), std::min(a, b), std::max(a, b));
    }
  };
  for (const std::int32_t zone : leaders) propose(zone);
  for (Index left = std::ssize(borders); left > count && !pairs.empty();) {
    const auto [proposed, a, b] = pairs.top();
    pairs.pop();
    if (!borders[a].contains(b) || linkage(a, b) < proposed * (1 - 1e-9)) continue;
    for (const auto& [other, capacity] : std::exchange(borders[b], {})) {
      borders[other].erase(b);
      if (other != a) borders[other][a] = borders[a][other] += capacity;
    }
    leaders[b] = a;
    weights[a] += weights[b];
    --left;
    propose(a);
  }
  std::int32_t clusters = 0;
  for (std::int32_t zone = 0; zone < std::ssize(leaders); ++zone) {
    leaders[zone] = leaders[zone] == zone ? clusters++ : leaders[leaders[zone]];
  }
  return leaders;
}

}  // namespace

Index cells_for(Index sources) {
  return static_cast<Index>(std::sqrt(kInnerWeight * static_cast<double>(sources)));
}

std::vector<std::int32_t> first_grouping(const EdgeList& graph, const Zones& zones,
                                         const Goal& goal, Index count) {
  return agglomerate(borders_of(graph, zones, goal), zones.weights, count);
}

void divide_cells(const EdgeList& graph, const Zones& zones, const Goal& goal, Index count,
                  std::vector<std::int32_t>& cell_of) {
  std::vector<std::vector<std::int32_t>> cells(std::ranges::max(cell_of) + 1);
  if (std::ssize(cells) >= count) return;
  for (std::int32_t zone = 0; zone < zones.count(); ++zone) cells[cell_of[zone]].push_back(zone);
  const Borders all = borders_of(graph, zones, goal);
  while (std::ssize(cells) < std::min(count, zones.count())) {
    auto& largest = *std::ranges::max_element(cells, {}, [](auto& cell) { return cell.size(); });
    Borders within(largest.size());
    Vector weights;
    for (const std::int32_t zone : largest) weights.push_back(zones.weights[zone]);
    for (std::size_t n = 0; n < largest.size(); ++n) {
      for (const auto& [other, capacity] : all[largest[n]]) {
        if (cell_of[other] != cell_of[largest[n]]) continue;
        within[n][static_cast<std::int32_t>(place_of(largest, other))] = capacity;
      }
    }
    const std::vector<std::int32_t> halves = agglomerate(std::move(within), weights, 2);
    std::array<std::vector<std::int32_t>, 2> parts;
    for (std::size_t n = 0; n < largest.size(); ++n) {
      parts[halves[n] == 0 ? 0 : 1].push_back(largest[n]);
    }
    for (const std::int32_t zone : parts[1])
      cell_of[zone] = static_cast<std::int32_t>(cells.size());
    largest = std::move(parts[0]);
    cells.push_back(std::move(parts[1]));
  }
}

}  // namespace fastfw
