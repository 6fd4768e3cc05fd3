// How blocks follow a split: each starts from that of the cell which it was split from.
#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "flow/blocks.hpp"
#include "flow/routing/redirecting.hpp"

namespace fastfw {

namespace {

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

}  // namespace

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
    was.list_supplies(old, flow_.graph().nodes(), delivered);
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
  const Flow::Past past = std::move(*flow_.past);
  flow_.past.reset();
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
  if (!cells.are_apart()) flow_.reset_prices(flow_.hire());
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
