#include "flow/cells/cells.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <queue>
#include <stdexcept>

#include "base/tasks.hpp"

namespace fastfw {

namespace {

constexpr double kHalo = 8;  // nodes, times the root of the number in the zones

// A set of nodes that grows.
class Patch {
 public:
  Patch(const EdgeList& graph, std::vector<Node> first)
      : graph_(graph), nodes_(std::move(first)), is_in_(graph.nodes()) {
    for (const Node node : nodes_) is_in_[node] = true;
  }

  void surround(Node node) {
    for (const auto [to, edge] : graph_.arcs(node)) add(to);
  }

  // Those that are tied to it most strongly come first.
  void add_halo(Index count) {
    Vector ties(graph_.nodes());
    std::priority_queue<std::pair<double, Node>> rim;
    const Index most = std::ssize(nodes_) + count;
    for (Index scanned = 0; std::ssize(nodes_) < most;) {
      for (; scanned < std::ssize(nodes_); ++scanned) {
        for (const auto [to, edge] : graph_.arcs(nodes_[scanned])) {
          if (!is_in_[to]) rim.emplace(ties[to] += graph_.capacities[edge], to);
        }
      }
      if (rim.empty()) return;
      add(rim.top().second);
      rim.pop();
    }
  }

  // Joins its pieces by paths of the fewest outside nodes.
  void connect() {
    constexpr Node kUnseen = -1;
    std::vector<Node> parents(graph_.nodes(), kUnseen);
    std::deque<Node> waiting{nodes_.front()};
    parents[nodes_.front()] = nodes_.front();
    const std::vector<bool> was_in = is_in_;
    for (Index missing = std::ssize(nodes_); missing > 0;) {
      const Node node = waiting.front();
      waiting.pop_front();
      if (was_in[node]) {
        --missing;
        for (Node back = parents[node]; !is_in_[back]; back = parents[back]) add(back);
      }
      for (const auto [to, edge] : graph_.arcs(node)) {
        if (parents[to] != kUnseen) continue;
        parents[to] = node;
        was_in[to] ? waiting.push_front(to) : waiting.push_back(to);
      }
    }
  }

  [[nodiscard]] std::vector<Node> sorted() && {
    std::ranges::sort(nodes_);
    return std::move(nodes_);
  }

 private:
  void add(Node node) {
    if (!is_in_[node]) nodes_.push_back(node);
    is_in_[node] = true;
  }

  const EdgeList& graph_;
  std::vector<Node> nodes_;
  std::vector<bool> is_in_;
};

Region region_of(const ContractedGraph& contracted, const Zones& zones, const Cell& cell,
                 std::vector<Node> own) {
  const EdgeList& graph = contracted.graph;
  const auto halo = static_cast<Index>(kHalo * std::sqrt(static_cast<double>(own.size())));
  Patch patch(graph, std::move(own));
  for (const std::int32_t member : cell.members) patch.surround(zones.sources[member]);
  patch.add_halo(halo);
  patch.connect();
  std::vector<Node> nodes = std::move(patch).sorted();
  std::vector<Node> places(graph.nodes(), -1);
  for (Node place = 0; place < std::ssize(nodes); ++place) places[nodes[place]] = place;

  std::vector<Edge> edges;
  Vector mass;
  std::vector<std::int32_t> owner;
  for (const Node node : nodes) {
    owner.push_back(static_cast<std::int32_t>(place_of(cell.members, zones.owner[node])));
    mass.push_back(contracted.mass[node]);
    for (const auto [to, edge] : graph.arcs(node)) {
      if (to > node && places[to] >= 0) edges.push_back(edge);
    }
  }
  std::vector<Node> tails;
  std::vector<Node> heads;
  Vector capacities;
  for (const Edge edge : edges) {
    tails.push_back(places[graph.tails[edge]]);
    heads.push_back(places[graph.heads[edge]]);
    capacities.push_back(graph.capacities[edge]);
  }
  std::vector<Node> sources;
  sources.reserve(cell.members.size());
  for (const std::int32_t member : cell.members) sources.push_back(places[zones.sources[member]]);
  EdgeList local(std::ssize(nodes), std::move(tails), std::move(heads), std::move(capacities));
  return {std::move(nodes), std::move(edges), std::move(local),
          std::move(mass),  std::move(owner), std::move(sources)};
}

}  // namespace

void Cell::list_supplies(const Vector& block, Node nodes, Vector& out) const {
  out.assign(nodes, 0.0);
  for (Index n = 0; const Node node : origin().entries) out[node] = supplies(block)[n++];
}

Vector Cell::inner_loads(const Vector& block) const {
  Vector loads(inner_edges());
  for (Index member = 0; member < std::ssize(members); ++member) {
    const auto flow = inner(block, member);
    for (std::size_t e = 0; e < loads.size(); ++e) loads[e] += std::abs(flow[e]);
  }
  return loads;
}

Cells::Cells(const ContractedGraph& contracted, Zones given, std::vector<std::int32_t> grouping)
    : zones(std::move(given)), of_zone(std::move(grouping)), all(std::ranges::max(of_zone) + 1) {
  for (std::int32_t zone = 0; zone < zones.count(); ++zone) {
    all[of_zone[zone]].members.push_back(zone);
    all[of_zone[zone]].weight += zones.weights[zone];
  }
  for (Cell& cell : all) {
    if (cell.members.empty()) throw std::invalid_argument("a cell has no source");
    cell.first_source = zones.sources[cell.members.front()];
    cell.edges = contracted.graph.edges();
    for (const std::int32_t zone : cell.members) {
      cell.shares.push_back(cell.members.size() == 1 ? 1 : zones.weights[zone] / cell.weight);
    }
  }
  if (count() == zones.count()) return;
  std::vector<std::vector<Node>> own(count());
  for (Node node = 0; node < contracted.graph.nodes(); ++node) own[owner(node)].push_back(node);
  Watch watch;
  run_tasks(count(), true, watch, [&](Index n) {
    if (all[n].members.size() == 1) return;
    all[n].region = region_of(contracted, zones, all[n], std::move(own[n]));
  });
}

}  // namespace fastfw
