// Cells that share a bottleneck can trade what they send through it only in small steps, since each
// meets the full stiffness of the prices. Those steps go the same way pass after pass.
#include <algorithm>
#include <utility>

#include "flow/blocks.hpp"
#include "flow/routing/inner_flows.hpp"

namespace fastfw {

namespace {

// Momentum leaves at least this much of a level, and of the flow along an edge.
constexpr double kLeastLevel = 0.3, kLeastFlow = 0.1;

// Of all levels since the last extrapolation. Scaling everything changes nothing, and must gather
// no speed.
double growth_of(const FlowTerms& terms) {
  double then = 0;
  double now = 0;
  for (std::size_t n = 0; n < terms.levels.size(); ++n) {
    then += terms.past_levels[n];
    now += terms.past_levels[n] > 0 ? terms.levels[n] : 0;
  }
  return then > 0 ? now / then : 1;
}

}  // namespace

void Blocks::extrapolate(double momentum, double scale) {
  require_current();
  flow_.require_assessed();
  const EdgeList& graph = flow_.graph();
  FlowTerms& terms = flow_.terms;
  const double growth = growth_of(terms);
  const double old_scale = std::exchange(terms.scale, scale);
  const double past_scale = growth * std::exchange(terms.past_scale, old_scale);
  if (!flow_.cells().are_apart()) flow_.reset_prices(flow_.hire());
  flow_.share_out(flow_.blocks(), [&](Index cell, Workspace& space) {
    if (!holds(cell)) return;
    const Cell& shape = flow_.cell(cell);
    Vector& block = blocks_[cell];
    std::vector<float>& past = past_blocks_[cell];
    const double level = terms.levels[cell];
    const double push = terms.past_levels[cell] > 0 && level > 0 && !past.empty() ? momentum : 0;
    const double past_level = growth * std::exchange(terms.past_levels[cell], level);

    // The deliveries go on in a straight line, and the flow only as far as it keeps its direction.
    Vector& straight = space.spare;
    straight.resize(block.size());
    past.resize(block.size());
    for (std::size_t n = 0; n < block.size(); ++n) {
      const double now = block[n];
      straight[n] = now + push * (now - growth * std::exchange(past[n], static_cast<float>(now)));
      block[n] = straight[n] * now > kLeastFlow * now * now ? straight[n] : kLeastFlow * now;
    }
    if (flow_.is_parting(cell)) return;
    Vector& dropped = space.delivered;
    const double onward = level + push * (level - past_level);
    write_deliveries(graph, shape.origin(), straight, dropped);
    flow_.write_demands(cell, onward, old_scale + push * (old_scale - past_scale), space.demands);
    for (Node v = 0; v < graph.nodes(); ++v)
      dropped[v] = std::max(space.demands[v] - dropped[v], 0.0);
    terms.levels[cell] = std::max(onward, kLeastLevel * level);
    flow_.write_demands(cell, space.demands);
    for (Node v = 0; v < graph.nodes(); ++v) {
      space.demands[v] = std::max(space.demands[v] - dropped[v], 0.0);
    }
    space.demands.push_back(0);
    space.approaches().trace(shape.origin(), block, flow_.contracted().mass, 0);
    send(space.approaches().all(), space.demands, shape.outer(block));
    if (!shape.region) return;
    InnerFlows inner(shape, *shape.region, space.rerouter.prices);
    inner.trace(block);
    inner.send(terms.home * scale, block);
  });
  sum_loads();
}

}  // namespace fastfw
