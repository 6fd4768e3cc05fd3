// The steps of an elastic flow: the landmarks' turns, and momentum between passes.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "base/watch.hpp"
#include "flow/elastic_flow.hpp"

namespace fastfw {

namespace {

constexpr int kHalvings = 8;
// Momentum leaves at least this much of a level, and of the flow along an edge.
constexpr double kLeastLevel = 0.3, kLeastFlow = 0.1;

double dot(const Vector& a, const Vector& b) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (std::size_t n = 0; n < a.size(); ++n) total += a[n] * b[n];
  return total;
}

}  // namespace

// A step that one thread has proposed.
struct ElasticFlow::Turn {
  Vector flow;
  Vector rise;  // of the loads
  Server::Served served{};
  double slope = 0;  // of the potential along the step, at its start
};

void ElasticFlow::propose(Index landmark, Freedom freedom, double rounding, Rerouter& worker,
                          Server& server, Turn& turn) {
  const Vector& before = flows_[landmark];
  turn.flow = before;
  turn.rise = worker.prices.lengths();
  worker.search(source(landmark), turn.flow);
  worker.mend(turn.flow);
  double parted = 0;
#pragma omp simd reduction(+ : parted)
  for (Node v = 0; v < trunk_.graph.nodes(); ++v) {
    parted += trunk_.mass[v] * std::min(worker.tree.distances()[v], drop_price_);
  }
  parted_[landmark] = parted / drop_price_;
  write_demands(landmark, server.offers);
  const Server::Offer offer{source(landmark), levels_[landmark], stride(landmark),
                            freedom != Freedom::kLevels || is_crossing(landmark),
                            worth(landmark, rounding)};
  turn.served = freedom == Freedom::kRoutes
                    ? Server::Served{offer.level, 0}
                    : server.serve(offer, drop_price_, worker.prices, worker.tree, turn.flow);
  double slope = -drop_price_ * turn.served.gain;
#pragma omp simd reduction(+ : slope)
  for (std::size_t e = 0; e < before.size(); ++e) {
    const double rise = std::abs(turn.flow[e]) - std::abs(before[e]);
    slope += rise * turn.rise[e];
    turn.rise[e] = rise;
  }
  turn.slope = slope;
}

// Each thread proposes one landmark's step. Then each finds the same length for their sum, and so
// brings its own prices up to date.
Vector ElasticFlow::improve(std::span<const std::int32_t> landmarks, Freedom freedom,
                            double rounding) {
  require_assessed();
  require_held(landmarks);
  gained_ = 0;
  std::vector<bool> seen(rows());
  for (const Index landmark : landmarks) {
    if (seen[landmark]) throw std::invalid_argument("a landmark has two turns");
    seen[landmark] = true;
  }
  share_out(0, {});
  const Index edges = trunk_.graph.edges();
  const Index threads = hire();
  std::vector<Turn> turns(threads, {Vector(edges), Vector(edges)});
  struct Loads {
    Vector now, rise, trial;
  };
  std::vector<Loads> all_loads(threads, {loads_, Vector(edges), Vector(edges)});
  Vector gains(landmarks.size());
  Watch watch;
  bool expired = false;
#pragma omp parallel num_threads(threads)
  {
    const Index own = thread_number();
    auto& [loads, rise, trial] = all_loads[own];
    Prices& prices = workers_[own].prices;
    Turn& turn = turns[own];
    prices.reset(loads, sharpness_, reference());
    workers_[own].longest = 2 * drop_price_;
    for (Index first = 0; first < std::ssize(landmarks); first += team_size()) {
      const Index count = std::min<Index>(team_size(), std::ssize(landmarks) - first);
      if (own < count)
        propose(landmarks[first + own], freedom, rounding, workers_[own], servers_[own], turn);
      if (own == 0) expired = watch.expired();
#pragma omp barrier
      const bool last = expired;
      double initial = 0;
      double gain = 0;
      std::ranges::fill(rise, 0.0);
      for (const Turn& other : std::span(turns).first(count)) {
        if (!(other.slope < 0)) continue;
        initial += other.slope;
        gain += drop_price_ * other.served.gain;
        for (Index e = 0; e < edges; ++e) rise[e] += other.rise[e];
      }
#pragma omp barrier
      double step = 1;
      for (int halvings = 1;; step = halvings++ < kHalvings ? step / 2 : 0) {
        for (Index e = 0; e < edges; ++e) trial[e] = loads[e] + step * rise[e];
        prices.reset(trial, sharpness_, reference());
        if (step == 0 || dot(rise, prices.lengths()) - gain <= -initial) break;
      }
      loads.swap(trial);
      if (own == 0) gained_ += step * gain;
      if (own < count && turn.slope < 0) {
        const Index landmark = landmarks[first + own];
        gains[first + own] = -turn.slope / drop_price_ / value_;
        Vector& flow = flows_[landmark];
        for (Index e = 0; e < edges; ++e) flow[e] = (1 - step) * flow[e] + step * turn.flow[e];
        levels_[landmark] = (1 - step) * levels_[landmark] + step * turn.served.level;
      }
      if (last) break;
    }
  }
  // A shortened step may have turned some flows round, and then these loads are a little high.
  loads_ = all_loads[0].now;
  watch.check();
  return gains;
}

// Landmarks that share a bottleneck can trade what they send through it only in small steps, since
// each meets the full stiffness of the prices. Those steps go the same way pass after pass.
void ElasticFlow::extrapolate(double momentum, double scale) {
  require_assessed();
  const EdgeList& graph = trunk_.graph;
  trails_.resize(rows());
  // Scaling everything changes nothing, and must gather no speed.
  double then = 0;
  double now = 0;
  for (Index landmark = 0; landmark < rows(); ++landmark) {
    then += trails_[landmark].level;
    now += trails_[landmark].level > 0 ? levels_[landmark] : 0;
  }
  const double growth = then > 0 ? now / then : 1;
  const double old_scale = std::exchange(scale_, scale);
  const double trail_scale = growth * std::exchange(trail_scale_, old_scale);
  share_out(rows(), [&](Index landmark, Server& server) {
    Vector& flow = flows_[landmark];
    Trail& trail = trails_[landmark];
    const double level = levels_[landmark];
    const double push = trail.level > 0 && level > 0 && !trail.flow.empty() ? momentum : 0;
    const double past_level = growth * std::exchange(trail.level, level);
    if (!holds(landmark)) {
      std::vector<float>().swap(trail.flow);
      return;
    }
    Vector& dropped = server.amounts;
    Vector& past = server.delivered;

    trail.flow.resize(graph.edges());
    write_deliveries(graph, flow, dropped);
    past.assign(graph.nodes(), 0.0);
    for (Edge e = 0; e < graph.edges(); ++e) {
      const double was = growth * std::exchange(trail.flow[e], static_cast<float>(flow[e]));
      const double onward = flow[e] + push * (flow[e] - was);
      flow[e] = onward * flow[e] > kLeastFlow * flow[e] * flow[e] ? onward : kLeastFlow * flow[e];
      past[graph.heads[e]] += was;
      past[graph.tails[e]] -= was;
    }
    if (is_crossing(landmark)) return;
    write_offers(landmark, level + push * (level - past_level),
                 old_scale + push * (old_scale - trail_scale), server.offers);
    for (Node v = 0; v < graph.nodes(); ++v) {
      dropped[v] = std::max(server.offers[v] - dropped[v] - push * (dropped[v] - past[v]), 0.0);
    }
    levels_[landmark] = std::max(level + push * (level - past_level), kLeastLevel * level);
    write_demands(landmark, server.offers);
    for (Node v = 0; v < graph.nodes(); ++v) {
      server.amounts[v] = std::max(server.offers[v] - dropped[v], 0.0);
    }
    server.feeding.trace(source(landmark), flow, trunk_.mass, 0);
    server.feeding.send(server.amounts, flow);
  });
  sum_loads();
}

}  // namespace fastfw
