// Where blocks come from: shortest paths, electrical flows, or an earlier run.
#include <algorithm>
#include <ranges>
#include <stdexcept>
#include <utility>

#include "base/freed_memory.hpp"
#include "flow/blocks.hpp"
#include "flow/routing/inner_flows.hpp"
#include "flow/routing/redirecting.hpp"

namespace fastfw {

namespace {

// Adds the flow that meets these demands along the tree, and uses them up.
void add_tree_flow(const ShortestPaths& tree, Vector& demands, Amounts flow) {
  for (const Node node : std::views::reverse(tree.settled())) {
    const EdgeList::Arc up = tree.parent(node);
    if (up.to >= 0) demands[up.to] += demands[node];
    if (up.edge >= 0) flow[up.edge] += inward(node, up) * demands[node];
  }
}

// Sets a block's inner flows, and its supplies to what those bring beyond their zones' own demands.
void read_inner(const ContractedGraph& contracted, const Cell& cell, const InnerRows& rows,
                double home, Vector& block) {
  if (!cell.region) return;
  const Region& region = *cell.region;
  const Amounts supplies = cell.supplies(block);
  Vector delivered;
  for (Index member = 0; member < std::ssize(cell.members); ++member) {
    const Amounts flow = cell.inner(block, member);
    rows.along(member, [&](Edge whole, double amount) {
      const Edge edge = contracted.edge_of[whole];
      const Index place = place_of(region.edges, edge);
      if (place >= 0) flow[place] = contracted.direction(edge) * amount;
    });
    write_deliveries(region.graph, {}, flow, delivered);
    const Node source = region.sources[member];
    for (Node node = 0; node < region.graph.nodes(); ++node) {
      const double own = region.owner[node] == member ? home * region.mass[node] : 0;
      if (node != source) supplies[node] += std::max(delivered[node] - own, 0.0);
    }
  }
  // A source's share of the supply at its own node passes along no edge.
  for (Index member = 0; member < std::ssize(cell.members); ++member) {
    supplies[region.sources[member]] /= std::max(1 - cell.shares[member], 1e-9);
  }
}

}  // namespace

// Makes a block meet the workspace's demands, along the ways that its flows take or else along
// shortest paths. `space.delivered` has the outer flow's supplies, which may lie at any nodes.
void Blocks::fit(Index cell, const Prices& prices, Workspace& space, Vector& block) const {
  const Cell& shape = flow_.cell(cell);
  std::optional<InnerFlows> inner;
  Vector entry_lengths;
  if (shape.region) {
    inner.emplace(shape, *shape.region, prices).trace(block);
    for (const Label& label : inner->labels(block)) entry_lengths.push_back(label.cost);
  }
  ShortestPaths& tree = space.rerouter.tree;
  shape.origin().grow(tree, entry_lengths.data(), prices.lengths().data());
  const Amounts outer = shape.outer(block);
  for (Index n = 0; const Node node : shape.origin().entries) {
    shape.supplies(block)[n++] = std::exchange(space.delivered[node], 0);
  }
  add_tree_flow(tree, space.delivered, outer);
  Approaches& ways = space.approaches();
  ways.trace(shape.origin(), outer, flow_.contracted().mass, 0);
  ways.complete(tree);
  space.demands.push_back(0);
  send(ways.all(), space.demands, outer);
  if (inner) inner->send(flow_.terms.home * flow_.terms.scale, block);
}

// Wide flows need approaches over the whole graph only to be fitted.
void Blocks::tidy() {
  for (const auto& space : flow_.workspaces()) space->forget_approaches();
  release_freed_memory();
}

void Blocks::route(Numbers cells) {
  std::vector<bool> routed(blocks_.size());
  double share = 0;
  for (const Index cell : cells) {
    if (holds(checked(cell)) || routed[cell]) throw std::invalid_argument("a cell is routed twice");
    routed[cell] = true;
  }
  for (Index cell = 0; cell < flow_.blocks(); ++cell) {
    share += routed[cell] || holds(cell) ? flow_.cell(cell).weight : 0;
  }
  const FlowTerms& terms = flow_.terms;
  const Index threads = flow_.hire();
  const Edge edges = flow_.graph().edges();
  flow_.reset_prices(1, terms.sharpness, std::max(flow_.congestion(), share * flow_.floor()));
  Prices& prices = flow_.workspaces().front()->rerouter.prices;
  for (Index first = 0; first < std::ssize(cells); first += threads) {
    const auto batch = cells.subspan(first, std::min(threads, std::ssize(cells) - first));
    std::vector<Vector> made(batch.size());
    flow_.share_out(std::ssize(batch), [&](Index n, Workspace& space) {
      const Cell& cell = flow_.cell(batch[n]);
      made[n].resize(cell.size());
      if (cell.region) {
        InnerFlows(cell, *cell.region, prices)
            .start(terms.levels[batch[n]], terms.home * terms.scale, made[n]);
      } else if (flow_.cells().are_apart()) {
        flow_.write_demands(batch[n], space.demands);
        space.rerouter.tree.grow(cell.first_source, prices.lengths().data());
        add_tree_flow(space.rerouter.tree, space.demands, made[n]);
      }
    });
    for (std::size_t n = 0; n < batch.size(); ++n) blocks_[batch[n]] = std::move(made[n]);
#pragma omp parallel for schedule(static) if (edges > kParallelSize)
    for (Index begin = 0; begin < edges; begin += kStretch) {
      const Index end = std::min<Index>(begin + kStretch, edges);
      for (const Index cell : batch) add_loads(cell, begin, end);
      for (auto e = static_cast<Edge>(begin); e < end; ++e) {
        if (flow_.loads[e] != prices.load(e)) prices.set_load(e, flow_.loads[e]);
      }
    }
  }
}

void Blocks::electrify() {
  require_current();
  if (!electrical_) electrical_.emplace(flow_);
  electrical_->step(blocks_);
  sum_loads();
}

void Blocks::conserve() {
  require_current();
  electrical_.reset();
  flow_.reset_prices(flow_.hire());
  flow_.share_out(flow_.cells().count(), [&](Index cell, Workspace& space) {
    if (!holds(cell)) return;
    flow_.write_demands(cell, space.demands);
    flow_.cell(cell).list_supplies(blocks_[cell], flow_.graph().nodes(), space.delivered);
    fit(cell, space.rerouter.prices, space, blocks_[cell]);
  });
  tidy();
  sum_loads();
}

void Blocks::resume(Index cell, const double* outer, const InnerRows& inner) {
  if (holds(checked(cell))) throw std::invalid_argument("a cell is routed twice");
  const ContractedGraph& contracted = flow_.contracted();
  const Cell& shape = flow_.cell(cell);
  if (shape.region && !std::ranges::equal(inner.members, shape.members)) {
    throw std::invalid_argument("the inner flows are not those of the cell's sources");
  }
  Vector block(shape.size());
  for (Edge e = 0; e < shape.edges; ++e) {
    block[e] = contracted.direction(e) * outer[contracted.whole_edges[e]];
  }
  flow_.hire();
  Workspace& space = *flow_.workspaces().front();
  flow_.write_demands(cell, space.demands);
  if (shape.region) {
    read_inner(contracted, shape, inner, flow_.terms.home * flow_.terms.scale, block);
    if (flow_.terms.is_elastic()) {
      write_deliveries(flow_.graph(), shape.origin(), block, space.delivered);
      for (Node v = 0; v < flow_.graph().nodes(); ++v) {
        space.demands[v] = std::clamp(space.delivered[v], 0.0, space.demands[v]);
      }
    }
    shape.list_supplies(block, flow_.graph().nodes(), space.delivered);
    fit(cell, flow_.reset_prices(1, flow_.terms.sharpness, flow_.floor()), space, block);
  } else if (!flow_.terms.is_elastic()) {
    balance(shape.first_source, space.demands);
    redirect(flow_.graph(), space.demands, block);
  }
  blocks_[cell] = std::move(block);
  add_loads(cell, 0, shape.edges);
}

}  // namespace fastfw
