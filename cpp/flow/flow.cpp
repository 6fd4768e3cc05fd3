#include "flow/flow.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/sequence.hpp"
#include "base/team.hpp"
#include "base/threads.hpp"
#include "base/watch.hpp"
#include "flow/redirecting.hpp"

namespace fastfw {

namespace {

constexpr double kNegligible = 0.1;  // of all flows' costs
constexpr double kNotable = 0.05;    // of the largest surcharge
constexpr Index kMostTurns = 4;      // of one landmark, before the costs are found anew
constexpr int kShortenings = 12;
constexpr double kShortening = 0.7;
constexpr double kOvershoot = 0.2;  // a step may end uphill, by this share of its first slope

struct Rise {
  Edge edge;
  double load;
};

// A worker's step was good by itself, but others have taken theirs since, perhaps in the same room.
// Its prices hold all of them in full.
double step_length(const Rerouter& worker, const Vector& flow) {
  const Prices& prices = worker.prices;
  const auto slope_at = [&](double step) {
    double slope = 0;
    for (const auto [edge, before] : worker.changes()) {
      const double rise = std::abs(flow[edge]) - std::abs(before);
      slope += rise * (step == 1 ? prices.length(edge)
                                 : prices.length_at(edge, prices.load(edge) - (1 - step) * rise));
    }
    return slope;
  };
  const double initial = slope_at(0);
  double step = 1;
  for (int tries = 0; initial < 0 && tries < kShortenings; ++tries, step *= kShortening) {
    if (slope_at(step) <= -kOvershoot * initial) return step;
  }
  return 0;
}

void shorten_turn(double step, Rerouter& worker, Vector& flow) {
  for (const auto [edge, before] : worker.changes()) {
    const double full = std::exchange(flow[edge], before + step * (flow[edge] - before));
    worker.prices.add_load(edge, std::abs(flow[edge]) - std::abs(full));
  }
}

void list_rises(const Rerouter& worker, const Vector& flow, std::vector<Rise>& rises) {
  for (const auto [edge, before] : worker.changes()) {
    rises.push_back({edge, std::abs(flow[edge]) - std::abs(before)});
  }
}

// The mean lengths pile up on the worst few edges, and cells that follow them alone would only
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

}  // namespace

void Flow::write_demands(Index landmark, Vector& demands) const {
  cells_.write_demands(landmark, trunk_.mass, demands);
}

void Flow::resume_flow(Index landmark, const double* flow) {
  Vector& own = flows_[landmark];
  if (!own.empty()) throw std::invalid_argument("the landmark has a flow already");
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) {
    own.push_back(trunk_.direction(e) * flow[trunk_.whole_edges[e]]);
  }
  Vector demands;
  write_demands(landmark, demands);
  redirect(trunk_.graph, demands, own);
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) loads_[e] += std::abs(own[e]);
}

Vector Flow::improve(std::span<const std::int32_t> landmarks, double sharpness, double goal) {
  require_held(landmarks);
  if (landmarks.empty()) return {};
  reset_prices(std::min(hire(), std::ssize(landmarks)), sharpness, reference());
  return take_turns(landmarks, goal);
}

Index Flow::relieve(Index turns, double sharpness, double goal) {
  reset_prices(std::min(hire(), turns), sharpness, reference());
  const std::vector<std::int32_t> landmarks = dearest_at(workers_[0].prices, turns);
  return landmarks.empty() ? 0 : std::ssize(take_turns(landmarks, goal));
}

// The workers take the turns in rotation, and finish them in order. A turn grows its tree without
// waiting for those just before it. It takes in the older half of their steps before it moves any
// flow, and the rest at its end. So the workers fall into step a part of a turn apart, and the
// result does not depend on their speeds.
Vector Flow::take_turns(std::span<const std::int32_t> landmarks, double goal) {
  const Index turns = std::ssize(landmarks);
  const Index threads = std::min(hire(), turns);
  Vector excesses(turns);
  std::vector<std::vector<Rise>> rises(threads);  // of each worker's latest finished turn
  std::atomic<Index> last = turns - 1;            // the last turn that counts
  Edge too_full = 0;
  Sequence sequence;
  Watch watch;
#pragma omp parallel for schedule(static, 1) num_threads(threads)
  for (Index turn = 0; turn < turns; ++turn) {
    Rerouter& worker = workers_[turn % threads];
    Vector& flow = flows_[landmarks[turn]];
    sequence.await(turn - threads);
    Index unseen = std::max<Index>(turn - threads + 1, 0);
    const auto take_in = [&](Index newest) {
      for (; unseen <= newest; ++unseen) {
        sequence.await(unseen);
        for (const auto [edge, load] : rises[unseen % threads]) worker.prices.add_load(edge, load);
      }
    };
    for (Index other = unseen; other < turn; ++other) {
      if (landmarks[other] == landmarks[turn]) take_in(other);
    }
    const bool taken = last >= unseen && !watch.expired();
    if (taken) excesses[turn] = worker.search(cells_.sources[landmarks[turn]], flow);
    take_in(turn - (threads + 1) / 2);
    if (taken) worker.mend(flow);
    const bool overtaken = unseen < turn;
    take_in(turn - 1);
    std::vector<Rise>& own = rises[turn % threads];
    own.clear();
    if (taken) {
      const double step = last < turn ? 0 : overtaken ? step_length(worker, flow) : 1;
      if (step < 1) shorten_turn(step, worker, flow);
      if (threads > 1) list_rises(worker, flow, own);
      if (last > turn && worker.prices.is_within(goal, too_full)) last = turn;
    }
    sequence.finish();
  }
  const Prices& prices = workers_[(turns - 1) % threads].prices;
#pragma omp parallel for schedule(static) if (trunk_.graph.edges() > kParallelSize)
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) loads_[e] = prices.load(e);
  watch.check();
  excesses.resize(last + 1);
  return excesses;
}

void Flow::split(const bool* side, double floor, Index most, std::uint64_t seed) {
  const EdgeList& graph = trunk_.graph;
  require_placed();
  // An edge that is full counts half: a landmark there would compete with the passing flow.
  const double largest = congestion();
  Vector congestions(graph.edges());
  Vector room(graph.edges());
  for (Edge e = 0; e < graph.edges(); ++e) {
    congestions[e] = loads_[e] / graph.capacities[e];
    room[e] = graph.capacities[e] / (1 + congestions[e] / largest);
  }
  const Vector lengths = drawing_lengths(graph, congestions, mean_lengths_, floor);
  Random random(seed);
  inherit(std::exchange(cells_, split_cells(trunk_, goal(side, floor, most), cells_, lengths,
                                            losses_, room, random)));
}

void Flow::inherit(const Cells& old) {
  const EdgeList& graph = trunk_.graph;
  const auto parent = [&](Index heir) { return old.owner[cells_.sources[heir]]; };
  std::vector<std::uint8_t> changed(cells_.count());
  for (Node node = 0; node < graph.nodes(); ++node) {
    if (old.owner[node] != cells_.owner[node])
      changed[old.owner[node]] = changed[cells_.owner[node]] = 1;
  }
  flows_.resize(cells_.count());
  for (Index heir = old.count(); heir < cells_.count(); ++heir) {
    flows_[heir].reserve(flows_[parent(heir)].size());
  }
  const Index heirs = cells_.count() - old.count();
  share_out(heirs,
            [&](Index n, Rerouter&) { flows_[old.count() + n] = flows_[parent(old.count() + n)]; });
  share_out(cells_.count(), [&](Index n, Rerouter& worker) {
    const Index landmark = cells_.count() - 1 - n;  // the heirs take longest
    if (changed[landmark] == 0 || !holds(landmark)) return;
    write_demands(landmark, worker.demands);
    redirect(graph, worker.demands, flows_[landmark]);
    if (n < heirs) cancel_cycles(graph, flows_[landmark]);
  });
  sum_loads();
}

const Prices& Flow::prices_at(double sharpness) {
  hire();
  reset_prices(1, sharpness, reference());
  return workers_[0].prices;
}

Vector Flow::costs_at(const Prices& prices) const {
  const Edge edges = trunk_.graph.edges();
  const Index parts = rows() * edges > kParallelSize ? thread_count() : 1;
  Vector scratch((parts - 1) * std::max<Index>(rows(), 1));
  double total = 0;
  sum_parts(parts, 1, scratch, &total, [&](Index part, double* own) {
    const Share share{part, parts};
    const Index first = share.begin(edges);
    *own = flow_length({loads_.data() + first, loads_.data() + share.end(edges)},
                       std::span(prices.lengths()).subspan(first));
  });
  const double least = kNegligible * total / edges;
  Vector costs(rows());
  sum_parts(parts, rows(), scratch, costs.data(), [&](Index part, double* own) {
    const Share share{part, parts};
    const Index end = share.end(edges);
    std::vector<Edge> dear;
    Vector lengths;
    for (auto e = static_cast<Edge>(share.begin(edges)); e < end; ++e) {
      if (loads_[e] * prices.length(e) < least) continue;
      dear.push_back(e);
      lengths.push_back(prices.length(e));
    }
    for (Index landmark = 0; landmark < rows(); ++landmark) {
      if (!holds(landmark)) continue;
      double cost = 0;
      const double* flow = flows_[landmark].data();
#pragma omp simd reduction(+ : cost) simdlen(8)
      for (std::size_t n = 0; n < dear.size(); ++n) cost += std::abs(flow[dear[n]]) * lengths[n];
      own[landmark] = cost;
    }
  });
  return costs;
}

std::vector<std::int32_t> Flow::dearest_at(const Prices& prices, Index turns) const {
  Vector surcharges = costs_at(prices);
  std::vector<std::int32_t> ranked;
  Vector rates;
  for (std::int32_t landmark = 0; landmark < rows(); ++landmark) {
    if (!holds(landmark)) continue;
    ranked.push_back(landmark);
    rates.push_back(surcharges[landmark] / cells_.weights[landmark]);
  }
  if (ranked.empty()) return {};
  const auto median = rates.begin() + std::ssize(rates) / 2;
  std::ranges::nth_element(rates, median);
  for (const Index landmark : ranked) surcharges[landmark] -= *median * cells_.weights[landmark];
  std::ranges::sort(ranked, {}, [&](Index n) { return std::pair(-surcharges[n], n); });
  const Index notable = std::ranges::count_if(
      ranked, [&](Index n) { return surcharges[n] >= kNotable * surcharges[ranked.front()]; });
  const Index count = std::min(std::max<Index>(notable, 2), std::ssize(ranked));
  std::vector<std::int32_t> order(std::min(turns, kMostTurns * count));
  for (Index turn = 0; turn < std::ssize(order); ++turn) order[turn] = ranked[turn % count];
  return order;
}

void Flow::write_flows(std::span<const std::int32_t> landmarks, std::span<const Edge> edges,
                       float* out) const {
  if (std::ranges::any_of(edges, [&](Edge edge) { return trunk_.edge_of[edge] < 0; })) {
    throw std::invalid_argument("an edge is not in the trunk");
  }
  const Index width = std::ssize(edges);
  std::vector<Edge> picks(width);
  std::vector<float> directions(width);
#pragma omp parallel if (std::ssize(landmarks) * width > kParallelSize)
  {
#pragma omp for schedule(static)
    for (Index column = 0; column < width; ++column) {
      picks[column] = trunk_.edge_of[edges[column]];
      directions[column] = static_cast<float>(trunk_.direction(picks[column]));
    }
#pragma omp for schedule(static)
    for (Index row = 0; row < std::ssize(landmarks); ++row) {
      const Vector& flow = flows_[landmarks[row]];
      float* written = out + row * width;
      if (flow.empty()) {
        std::fill_n(written, width, 0.0F);
        continue;
      }
#pragma omp simd
      for (Index column = 0; column < width; ++column) {
        written[column] = directions[column] * static_cast<float>(flow[picks[column]]);
      }
    }
  }
}

}  // namespace fastfw
