#include "rounding/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "rounding/bridge.hpp"
#include "rounding/refine.hpp"
#include "rounding/sweep.hpp"
#include "rounding/tasks.hpp"

namespace fastfw::rounding {

namespace {

constexpr double kNearMiss = 2;  // times the best sparsity
constexpr Index kPromising = 2;  // cuts at a time
constexpr Widths kNarrow{1.0 / 64, 1.0 / 4};
constexpr Widths kWide{1, 1};

bool alike(double a, double b) { return std::abs(a - b) <= kAlike * std::min(a, b); }

// Leaves at most so many distinct cuts, the sparsest first.
void keep_sparsest(std::vector<Cut>& cuts, Index count) {
  std::erase_if(cuts, [](const Cut& cut) { return !(cut.sparsity < kInfinity); });
  std::ranges::sort(cuts, {}, &Cut::sparsity);
  const auto repeats = std::ranges::unique(cuts, alike, &Cut::sparsity);
  cuts.resize(std::min(count, std::ssize(cuts) - std::ssize(repeats)));
}

std::vector<Cut> priced(const WeightedGraph& graph, std::vector<Side> sides) {
  std::vector<Cut> cuts;
  cuts.reserve(sides.size());
  for (Side& side : sides) {
    const Partition partition(graph, std::move(side));
    cuts.push_back({partition.side(), partition.sparsity()});
  }
  return cuts;
}

}  // namespace

CutSearch::CutSearch(const SparseMatrix& adjacency, Vector mass)
    : adjacency_(adjacency), mass_(std::move(mass)) {}

void CutSearch::keep_best(const std::vector<Cut>& cuts) {
  for (const Cut& cut : cuts) {
    if (cut.sparsity < best_.sparsity * (1 - kAlike)) best_ = cut;
  }
}

// Has task(n, watch) find cuts[n]. If that is cancelled, the best of what is there is kept.
template <class Task>
void CutSearch::find_each(std::vector<Cut>& cuts, Task task) {
  Watch watch;
  try {
    const bool parallel = graph().size() > kParallelGraph;
    run_tasks(std::ssize(cuts), parallel, watch, [&](Index n) { task(n, watch); });
  } catch (...) {
    keep_best(cuts);
    throw;
  }
}

// Applies step(partition, watch) to each cut. A step that is cancelled leaves what it had reached.
template <class Step>
void CutSearch::refine_each(std::vector<Cut>& cuts, Step step) {
  const WeightedGraph weighted = graph();
  find_each(cuts, [&](Index n, Watch& watch) {
    Partition partition(weighted, cuts[n].side);
    try {
      if (partition.sparsity() < kInfinity) step(partition, watch);
    } catch (...) {
      cuts[n] = {partition.side(), partition.sparsity()};
      throw;
    }
    cuts[n] = {partition.side(), partition.sparsity()};
  });
  keep_best(cuts);
}

void CutSearch::try_bridges() {
  std::vector<Cut> cuts(1);
  find_each(cuts, [&](Index n, Watch& watch) { cuts[n] = sparsest_bridge(graph(), watch); });
  keep_best(cuts);
}

void CutSearch::sweep(ConstMatrix scores, Index refined) {
  const double before = best_.sparsity;
  const WeightedGraph weighted = graph();
  std::vector<Cut> cuts(scores.rows);
  {
    std::vector<Sweeper> sweepers(thread_count(), Sweeper(weighted));
    find_each(cuts, [&](Index row, Watch& watch) {
      Pulse pulse(watch);
      cuts[row] = sweepers[thread_number()].sweep(scores[row], pulse);
    });
  }
  keep_sparsest(cuts, refined);
  refine_each(cuts, refine_by_moves);

  keep_promising(cuts, kNarrow);
  const double moved = best_.sparsity;
  if (cuts.empty() || (moved == before && passed_++ < patience_)) return;
  flow_each(cuts, kNarrow);
  passed_ = 0;
  patience_ = best_.sparsity < moved ? 0 : 2 * patience_ + 1;
}

void CutSearch::offer(std::vector<Side> sides) { keep_best(priced(graph(), std::move(sides))); }

void CutSearch::refine(std::vector<Side> sides) {
  std::vector<Cut> cuts = priced(graph(), std::move(sides));
  refine_each(cuts, refine_by_moves);
  keep_sparsest(cuts, std::ssize(cuts));
  flow_each(cuts, kNarrow);
  refined_ = std::move(cuts);
}

void CutSearch::widen() {
  std::vector<Cut> cuts = std::exchange(refined_, {});
  keep_promising(cuts, kWide);
  flow_each(cuts, kWide);
  keep_promising(cuts, kNarrow);
  flow_each(cuts, kNarrow);
}

void CutSearch::flow_each(std::vector<Cut>& cuts, Widths widths) {
  for (const Cut& cut : cuts) flowed_.emplace_back(cut.sparsity, widths.widest);
  refine_each(cuts, [widths](Partition& partition, Watch& watch) {
    const double before = partition.sparsity();
    refine_by_flows(partition, widths, watch);
    if (partition.sparsity() < before) refine_by_moves(partition, watch);
  });
  for (const Cut& cut : cuts) flowed_.emplace_back(cut.sparsity, widths.widest);
}

// Leaves the few best cuts that are near the best so far, and new to such corridors.
void CutSearch::keep_promising(std::vector<Cut>& cuts, Widths widths) const {
  std::erase_if(cuts, [&](const Cut& cut) {
    const auto same = [&](std::pair<double, double> known) {
      return alike(known.first, cut.sparsity) && known.second == widths.widest;
    };
    return cut.sparsity > kNearMiss * best_.sparsity || std::ranges::any_of(flowed_, same);
  });
  keep_sparsest(cuts, kPromising);
}

}  // namespace fastfw::rounding
