#include "flow/flow.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/threads.hpp"
#include "base/watch.hpp"
#include "flow/redirecting.hpp"

namespace fastfw {

namespace {

// A worker's step is good by itself, but another's may have taken the same room since.
double step_length(const Prices& prices, const Rerouter& worker, const Vector& flow) {
  const auto slope_at = [&](double step) {
    double slope = 0;
    for (const auto [edge, before] : worker.changes()) {
      const double rise = std::abs(flow[edge]) - std::abs(before);
      slope += rise * (step == 0 ? prices.length(edge)
                                 : prices.length_at(edge, prices.load(edge) + step * rise));
    }
    return slope;
  };
  const double initial = slope_at(0);
  for (int halvings = 0; initial < 0 && halvings < 7; ++halvings) {
    const double step = std::ldexp(1.0, -halvings);
    if (slope_at(step) <= -initial) return step;
  }
  return 0;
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

// Worker 0's prices take in the steps of the others, each shortened as far as it must be.
void Flow::merge(std::span<const std::int32_t> landmarks) {
  Prices& prices = workers_[0].prices;
  for (Index n = 1; n < std::ssize(landmarks); ++n) {
    Vector& flow = flows_[landmarks[n]];
    const double step = step_length(prices, workers_[n], flow);
    for (const auto [edge, before] : workers_[n].changes()) {
      if (step < 1) flow[edge] = before + step * (flow[edge] - before);
      prices.set_load(edge, prices.load(edge) + (std::abs(flow[edge]) - std::abs(before)));
    }
  }
}

Vector Flow::improve(std::span<const std::int32_t> landmarks, double sharpness) {
  require_held(landmarks);
  const Index threads = hire();
  const double reference = this->reference();
  Vector excesses(landmarks.size());
  Watch watch;
  std::size_t first = 0;
  std::span<const std::int32_t> batch;  // distinct landmarks, which take their steps side by side
  const auto next_batch = [&] {
    first += batch.size();
    const auto rest = landmarks.subspan(watch.expired() ? landmarks.size() : first);
    batch = rest.first(0);
    while (std::ssize(batch) < std::min(threads, std::ssize(rest)) &&
           std::ranges::count(batch, rest[batch.size()]) == 0) {
      batch = rest.first(batch.size() + 1);
    }
  };
  next_batch();
#pragma omp parallel num_threads(threads)
  {
#pragma omp for schedule(static, 1)
    for (Index n = 0; n < threads; ++n) workers_[n].prices.reset(loads_, sharpness, reference);
    while (!batch.empty()) {
      const Index count = std::ssize(batch);
#pragma omp for schedule(static, 1)
      for (Index n = 0; n < count; ++n) {
        excesses[first + n] = workers_[n].improve(cells_.sources[batch[n]], flows_[batch[n]]);
      }
#pragma omp master
      {
        merge(batch);
        next_batch();
      }
#pragma omp barrier
#pragma omp for schedule(static)
      for (Index n = 1; n < threads; ++n) {
        for (Index other = 0; other < count; ++other) {
          for (const auto [edge, before] : workers_[other].changes()) {
            workers_[n].prices.copy(edge, workers_[0].prices);
          }
        }
      }
    }
  }
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) loads_[e] = workers_[0].prices.load(e);
  watch.check();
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
  const auto adapt = [&](Index landmark, Rerouter& worker) {
    write_demands(landmark, worker.demands);
    redirect(graph, worker.demands, flows_[landmark]);
  };
  share_out(cells_.count() - old.count(), [&](Index n, Rerouter& worker) {
    const Index heir = old.count() + n;
    if (!holds(parent(heir))) return;
    flows_[heir] = flows_[parent(heir)];
    adapt(heir, worker);
    cancel_cycles(graph, flows_[heir]);
  });
  share_out(old.count(), [&](Index landmark, Rerouter& worker) {
    if (changed[landmark] != 0 && holds(landmark)) adapt(landmark, worker);
  });
  sum_loads();
}

Vector Flow::costs(double sharpness) {
  hire();
  Prices& prices = workers_[0].prices;
  prices.reset(loads_, sharpness, reference());
  return flow_lengths(prices.lengths());
}

void Flow::write_flows(std::span<const std::int32_t> landmarks, std::span<const Edge> edges,
                       float* out) const {
  std::vector<Edge> columns(whole_edges(), -1);
  for (Edge column = 0; column < std::ssize(edges); ++column) columns[edges[column]] = column;
  struct Pick {
    Edge edge;
    Edge column;
    double direction;
  };
  std::vector<Pick> picks;
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) {
    const Edge column = columns[trunk_.whole_edges[e]];
    if (column >= 0) picks.push_back({e, column, trunk_.direction(e)});
  }
  if (picks.size() != edges.size()) throw std::invalid_argument("an edge is not in the trunk");
  const Index width = std::ssize(edges);
#pragma omp parallel for schedule(static) if (std::ssize(landmarks) * width > kParallelSize)
  for (Index row = 0; row < std::ssize(landmarks); ++row) {
    const Vector& flow = flows_[landmarks[row]];
    for (const auto [edge, column, direction] : picks) {
      out[row * width + column] = flow.empty() ? 0 : static_cast<float>(direction * flow[edge]);
    }
  }
}

}  // namespace fastfw
