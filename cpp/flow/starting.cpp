// Where blocks come from: shortest paths, an earlier run, or the cell that theirs was split from.
#include <algorithm>
#include <numeric>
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

// For each node.
void list_supplies(const Cell& cell, const Vector& block, Node nodes, Vector& supplies) {
  supplies.assign(nodes, 0.0);
  for (Index n = 0; const Node node : cell.origin().entries)
    supplies[node] = cell.supplies(block)[n++];
}

// The inner flows of the sources that both cells have, along the edges that both regions have.
void copy_inner(const Cell& from, const Vector& old, const Cell& to, Vector& block) {
  if (!from.region || !to.region) return;
  std::vector<std::pair<Index, Index>> common;
  for (Index e = 0; e < to.inner_edges(); ++e) {
    const Index place = place_of(from.region->edges, to.region->edges[e]);
    if (place >= 0) common.emplace_back(place, e);
  }
  for (Index member = 0; member < std::ssize(to.members); ++member) {
    const Index was = place_of(from.members, to.members[member]);
    if (was < 0) continue;
    for (const auto& [place, e] : common) to.inner(block, member)[e] = from.inner(old, was)[place];
  }
}

// An old cell's supplies may lie outside the region of one that follows it. So the new outer flow
// takes over what the inner flows of its own nodes have sent out there, and begins where they
// leave.
void extend_outer(const Flow& flow, const Flow::Past& past, Index parent, const Vector& old,
                  Index heir, Vector& block, Vector& supplies) {
  const Cell& from = past.cells.all[parent];
  const Cell& to = flow.cell(heir);
  if (!from.region) {
    supplies[from.first_source] = past.levels[parent];
    return;
  }
  const Region& region = *from.region;
  const auto entries = to.origin().entries;
  const auto is_inside = [&](Node node) { return std::ranges::binary_search(entries, node); };
  Vector weights(from.members.size());
  for (Index n = 0; const Node node : region.nodes) {
    if (region.owner[n] >= 0 && flow.cells().owner(node) == heir)
      weights[region.owner[n]] += region.mass[n];
    ++n;
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (Index n = 0; const Edge e : region.edges) {
    const Node tail = flow.graph().tails[e];
    const Node head = flow.graph().heads[e];
    if (!is_inside(tail) || !is_inside(head)) {
      double amount = 0;
      for (Index member = 0; member < std::ssize(weights); ++member) {
        amount += weights[member] / total / from.shares[member] * from.inner(old, member)[n];
      }
      block[e] += amount;
      supplies[tail] += amount;
      supplies[head] -= amount;
    }
    ++n;
  }
  for (const Node node : region.nodes) supplies[node] = std::max(supplies[node], 0.0);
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
    list_supplies(flow_.cell(cell), blocks_[cell], flow_.graph().nodes(), space.delivered);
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
    list_supplies(shape, block, flow_.graph().nodes(), space.delivered);
    fit(cell, flow_.reset_prices(1, flow_.terms.sharpness, flow_.floor()), space, block);
  } else if (!flow_.terms.is_elastic()) {
    balance(shape.first_source, space.demands);
    redirect(flow_.graph(), space.demands, block);
  }
  blocks_[cell] = std::move(block);
  add_loads(cell, 0, shape.edges);
}

// An elastic flow goes on delivering the same share of each node's demand.
void Blocks::inherit(Index cell, const Flow::Past& past, Workspace& space) {
  const FlowTerms& terms = flow_.terms;
  const Cell& shape = flow_.cell(cell);
  const bool is_new = cell >= past.cells.count();
  const Index parent = is_new ? past.cells.owner(shape.first_source) : cell;
  if (!holds(parent)) return;
  const Cell& was = past.cells.all[parent];
  const Vector& old = blocks_[parent];
  const Vector& mass = flow_.contracted().mass;
  Vector block(shape.size());
  Vector& delivered = space.delivered;
  flow_.write_demands(cell, space.demands);
  if (terms.is_elastic()) {
    write_deliveries(flow_.graph(), was.origin(), old, delivered);
    for (Node v = 0; v < flow_.graph().nodes(); ++v) {
      const bool is_home = !was.region && past.cells.owner(v) == parent;
      const double asked =
          (past.levels[parent] + (is_home ? terms.home * terms.scale : 0)) * mass[v];
      if (v == was.origin().source) continue;
      space.demands[v] *= asked > 0 ? std::clamp(delivered[v] / asked, 0.0, 1.0) : 0;
    }
  }
  std::copy_n(old.begin(), shape.edges, block.begin());
  if (!flow_.cells().are_apart()) {
    list_supplies(was, old, flow_.graph().nodes(), delivered);
    extend_outer(flow_, past, parent, old, cell, block, delivered);
    copy_inner(was, old, shape, block);
    fit(cell, space.rerouter.prices, space, block);
  } else if (const Node source = shape.first_source;
             is_new && terms.is_elastic() &&
             !(delivered[source] > 1e-9 * flow_.stride(parent) * mass[source])) {
    std::ranges::fill(block, 0.0);  // its parent's flow does not reach it
  } else {
    balance(source, space.demands);
    redirect(flow_.graph(), space.demands, block);
    if (is_new) cancel_cycles(flow_.graph(), block);
  }
  blocks_[cell] = std::move(block);
  past_blocks_[cell] = std::vector<float>();
}

void Blocks::follow_split() {
  if (!flow_.past || generation_ + 1 != flow_.generation()) {
    throw std::invalid_argument("there is no split to follow");
  }
  const Flow::Past past = *std::exchange(flow_.past, std::nullopt);
  const Cells& cells = flow_.cells();
  std::vector<std::uint8_t> changed(cells.count());
  for (Node v = 0; v < flow_.graph().nodes(); ++v) {
    if (past.cells.zones.owner[v] != cells.zones.owner[v] ||
        past.cells.owner(v) != cells.owner(v)) {
      changed[past.cells.owner(v)] = changed[cells.owner(v)] = 1;
    }
  }
  blocks_.resize(cells.count());
  past_blocks_.resize(cells.count());
  if (!cells.are_apart()) {
    flow_.reset_prices(flow_.hire());
  }
  const Index parents = past.cells.count();
  flow_.share_out(cells.count() - parents,
                  [&](Index n, Workspace& space) { inherit(parents + n, past, space); });
  flow_.share_out(parents, [&](Index n, Workspace& space) {
    if (changed[n] != 0) inherit(n, past, space);
  });
  ++generation_;
  if (!cells.are_apart()) tidy();
  sum_loads();
}

}  // namespace fastfw
