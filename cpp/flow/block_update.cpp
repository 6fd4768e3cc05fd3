// One block's step, and how threads take theirs side by side.
#include <algorithm>
#include <atomic>
#include <exception>
#include <stdexcept>

#include "base/sequence.hpp"
#include "flow/blocks.hpp"
#include "flow/routing/inner_flows.hpp"

namespace fastfw {

namespace {

// Of the loads, from one state of a block to another.
void list_rises(const Cell& cell, const Vector& from, const Vector& to, std::vector<Rise>& rises) {
  rises.clear();
  Edge e = 0;
  const auto list_up_to = [&](Edge end, double more) {
    for (; e < end; ++e) {
      const double rise = std::abs(to[e]) - std::abs(from[e]) + (e + 1 == end ? more : 0);
      if (rise != 0) rises.push_back({e, rise});
    }
  };
  if (cell.region) {
    const Vector before = cell.inner_loads(from);
    const Vector after = cell.inner_loads(to);
    for (std::size_t n = 0; n < after.size(); ++n) {
      list_up_to(cell.region->edges[n] + 1, after[n] - before[n]);
    }
  }
  list_up_to(cell.edges, 0);
}

}  // namespace

// It changes the block in place, and keeps the workspace's prices up to date with that.
class Blocks::Update {
 public:
  Update(Blocks& blocks, Index number, Workspace& space)
      : blocks_(blocks),
        flow_(blocks.flow_),
        number_(number),
        cell_(flow_.cell(number)),
        block_(blocks.blocks_[number]),
        space_(space),
        rerouter_(space.rerouter),
        outcome_{flow_.terms.levels[number], 0} {}

  // Prices the outer flow's ways. Those begin with what the inner flows cost, once rerouted.
  void search() {
    const Prices& prices = rerouter_.prices;
    const double longest = kLongest * flow_.terms.drop_price;
    for (Edge e = 0; e < cell_.edges; ++e)
      space_.summed_lengths[e] += std::min(prices.length(e), longest);
    if (!is_wide_) {
      space_.before = block_;
      excess_ = rerouter_.search(cell_.first_source, block_);
      return;
    }
    if (cell_.region) {
      InnerFlows& inner = inner_.emplace(cell_, *cell_.region, prices);
      rerouted_ = change_inner([&] { excess_ = inner.reroute(block_); });
      supplies_ = inner.labels(block_);
    }
    space_.before = block_;
    excess_ += space_.equilibration().price(cell_.origin(), supplies_, prices, cell_.outer(block_));
  }

  // Moves the outer flow, and has the inner flows follow its supplies.
  void move(Freedom freedom) {
    const Amounts outer = cell_.outer(block_);
    Vector& moved = space_.spare;
    if (flow_.terms.is_elastic()) measure_parted();
    if (is_wide_) {
      moved.resize(outer.size());
      space_.equilibration().step(moved);
    } else {
      rerouter_.mend(outer);
      if (freedom == Freedom::kRoutes) return;
      moved.assign(outer.begin(), outer.end());
    }
    if (freedom != Freedom::kRoutes) update_demands(freedom, moved);
    take_outer(moved);
    if (inner_) change_inner([&] { inner_->send(flow_.terms.home * flow_.terms.scale, block_); });
  }

  // Keeps a part of the step, and lists the rises of that. Rerouting alone needs no line search,
  // unless others have taken steps meanwhile, perhaps in the same room.
  double finish(bool is_wanted, bool is_overtaken, std::vector<Rise>& rises) {
    const FlowTerms& terms = flow_.terms;
    const double gain = terms.is_elastic() ? terms.drop_price * outcome_.gain : 0;
    list_rises(cell_, space_.before, block_, rises);
    double step = is_wanted ? 1 : 0;
    if (is_wanted && (is_overtaken || is_wide_ || terms.is_elastic())) {
      space_.line_search.begin(rerouter_.prices, rises, gain);
      step = space_.line_search.step(terms.overshoot());
    }
    if (step < 1) shorten(step, rises);
    rises.insert(rises.end(), rerouted_.begin(), rerouted_.end());
    flow_.terms.levels[number_] += step * (outcome_.level - terms.levels[number_]);
    blocks_.gained_ += step * gain;
    if (!terms.is_elastic()) return excess_;
    return std::max(-space_.line_search.first_slope(), 0.0) / terms.drop_price / terms.value;
  }

 private:
  template <class Change>
  std::vector<Rise> change_inner(Change change) {
    const Vector before = cell_.inner_loads(block_);
    change();
    const Vector after = cell_.inner_loads(block_);
    std::vector<Rise> rises;
    for (std::size_t e = 0; cell_.region && e < after.size(); ++e) {
      if (after[e] != before[e]) rises.push_back({cell_.region->edges[e], after[e] - before[e]});
    }
    for (const auto [edge, load] : rises) rerouter_.prices.add_load(edge, load);
    return rises;
  }

  void measure_parted() {
    const Vector& mass = flow_.contracted().mass;
    const double price = flow_.terms.drop_price;
    double parted = 0;
    for (Node v = 0; v < std::ssize(mass); ++v) {
      const double way = is_wide_ ? space_.equilibration().cost(v) : rerouter_.tree.distances()[v];
      parted += mass[v] * std::min(way, price);
    }
    flow_.terms.parted[number_] = parted / price;
  }

  void update_demands(Freedom freedom, Amounts outer) {
    const FlowTerms& terms = flow_.terms;
    const double stride = flow_.stride(number_);
    blocks_.read_deliveries(number_, space_);
    const DemandUpdate::Start start{space_.demands,
                                    space_.delivered,
                                    outcome_.level,
                                    stride,
                                    freedom != Freedom::kLevels || flow_.is_parting(number_),
                                    flow_.worth(number_, terms.rounding()),
                                    terms.drop_price};
    std::span<const Approach> ways;
    if (is_wide_) {
      ways = space_.equilibration().approaches(outer);
    } else {
      Approaches& traced = space_.approaches();
      traced.trace(cell_.origin(), outer, flow_.contracted().mass, DemandUpdate::kTrickle * stride);
      traced.complete(rerouter_.tree);
      ways = traced.all();
    }
    outcome_ = space_.demand_update().step(start, ways, supplies_, rerouter_.prices, outer);
  }

  void take_outer(const Vector& moved) {
    for (Edge e = 0; e < cell_.edges; ++e) {
      if (moved[e] != block_[e])
        rerouter_.prices.add_load(e, std::abs(moved[e]) - std::abs(block_[e]));
    }
    std::ranges::copy(moved, block_.begin());
  }

  void shorten(double step, std::vector<Rise>& rises) {
    space_.spare = block_;
    blocks_.shorten(number_, space_.before, step);
    list_rises(cell_, space_.spare, block_, rises);
    for (const auto [edge, load] : rises) rerouter_.prices.add_load(edge, load);
    list_rises(cell_, space_.before, block_, rises);
  }

  Blocks& blocks_;
  Flow& flow_;
  Index number_;
  const Cell& cell_;
  Vector& block_;
  Workspace& space_;
  Rerouter& rerouter_;
  bool is_wide_ = !flow_.cells().are_apart();
  std::optional<InnerFlows> inner_;
  std::vector<Label> supplies_;
  std::vector<Rise> rerouted_;  // of the inner flows. That is kept, whatever becomes of the rest
  DemandUpdate::Outcome outcome_;
  double excess_ = 0;
};

// The threads take the updates in rotation, and finish them in order. One grows its tree without
// waiting for those just before it. It takes in the older half of their steps before it moves its
// outer flow, and the rest at its end. So the threads fall into step a part of an update apart, and
// the result does not depend on their speeds.
Vector Blocks::update(Numbers cells, Freedom freedom, double goal) {
  require_held(cells);
  flow_.require_assessed();
  if (freedom != Freedom::kRoutes && !flow_.terms.is_elastic()) {
    throw std::invalid_argument("the flow is not elastic");
  }
  gained_ = 0;
  const Index count = std::ssize(cells);
  if (count == 0) return {};
  const Index threads = std::min(flow_.hire(), count);
  flow_.reset_prices(threads);
  Vector promises(count);
  std::vector<std::vector<Rise>> rises(threads);  // of each thread's latest finished update
  std::atomic<Index> last = count - 1;            // the last one that counts
  Edge too_full = 0;
  Sequence sequence;
  Watch watch;
  const auto take = [&](Index n) {
    Workspace& space = *flow_.workspaces()[n % threads];
    Prices& prices = space.rerouter.prices;
    sequence.await(n - threads);
    Index unseen = std::max<Index>(n - threads + 1, 0);
    const auto take_in = [&](Index newest) {
      for (; unseen <= newest; ++unseen) {
        sequence.await(unseen);
        for (const auto [edge, load] : rises[unseen % threads]) prices.add_load(edge, load);
      }
    };
    for (Index other = unseen; other < n; ++other) {
      if (cells[other] == cells[n]) take_in(other);
    }
    std::optional<Update> update;
    if (last >= unseen && !watch.expired()) update.emplace(*this, cells[n], space).search();
    take_in(n - (threads + 1) / 2);
    if (update) update->move(freedom);
    const bool is_overtaken = unseen < n;
    take_in(n - 1);
    rises[n % threads].clear();
    if (update) {
      promises[n] = update->finish(last >= n, is_overtaken, rises[n % threads]);
      if (last > n && prices.is_within(goal, too_full)) last = n;
    }
  };
  std::exception_ptr error;  // such as a want of memory, which must not leave a thread
#pragma omp parallel for schedule(static, 1) num_threads(threads)
  for (Index n = 0; n < count; ++n) {
    try {
      take(n);
    } catch (...) {
      sequence.await(n - 1);
      error = std::current_exception();
      rises[n % threads].clear();
      last = -1;
    }
    sequence.finish();
  }
  if (error) std::rethrow_exception(error);
  const Prices& prices = flow_.workspaces()[(count - 1) % threads]->rerouter.prices;
  const Edge edges = flow_.graph().edges();
#pragma omp parallel for schedule(static) if (edges > kParallelSize)
  for (Edge e = 0; e < edges; ++e) flow_.loads[e] = prices.load(e);
  watch.check();
  promises.resize(last + 1);
  return promises;
}

}  // namespace fastfw
