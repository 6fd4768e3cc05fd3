// The soft maximum of the congestions, which the flow minimizes, and the edge lengths that are its
// gradient.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/threads.hpp"
#include "graph/edge_list.hpp"

namespace fastfw {

struct Marginal {
  double cost;
  double growth;  // the derivative of its logarithm
};

// The derivative of one edge's potential at level = sharpness * (congestion / reference - 1).
//
// It is exp(4 asinh(level / 4)): an exponential near zero, and a power far from it. Under a true
// exponential all edges with room to spare would look free, and paths would crowd onto them.
inline Marginal marginal_cost(double level) {
  level = std::clamp(level, -1e20, 1e20);  // so that no length overflows or vanishes
  const double root = std::sqrt(1 + level * level * (1.0 / 16));
  const double far = root + std::abs(level) / 4;
  const double inverse = 1 / (root * far);
  const double base = level > 0 ? far : root * inverse;
  return {base * base * (base * base), far * inverse};
}

inline double flow_length(std::span<const double> flow, std::span<const double> lengths) {
  double total = 0;
#pragma omp simd reduction(+ : total) simdlen(8)
  for (std::size_t e = 0; e < flow.size(); ++e) total += std::abs(flow[e]) * lengths[e];
  return total;
}

// The edges' loads, with the lengths that they give.
class Prices {
 public:
  explicit Prices(const EdgeList& graph) : states_(graph.edges()), lengths_(graph.edges()) {
    for (Edge edge = 0; edge < graph.edges(); ++edge) {
      states_[edge].inverse_capacity = 1 / graph.capacities[edge];
    }
  }

  // On all threads, unless it is called from one of several.
  void reset(const Vector& loads, double sharpness, double reference) {
    reset_all(std::array{this}, loads, sharpness, reference);
  }

  // At the sharpness and the reference of other prices.
  void reset_like(const Prices& model, const Vector& loads) {
    reset(loads, model.sharpness_, model.sharpness_ / model.rate_);
  }

  // Gives several the same prices, which are worked out once.
  static void reset_all(std::span<Prices* const> all, const Vector& loads, double sharpness,
                        double reference) {
    for (Prices* prices : all) {
      prices->sharpness_ = sharpness;
      prices->rate_ = sharpness / reference;
    }
    const Index edges = std::ssize(loads);
    Prices& model = *all.front();
#pragma omp parallel for schedule(static) if (edges > kParallelSize && team_size() == 1)
    for (Index first = 0; first < edges; first += kStretch) {
      const Index count = std::min(kStretch, edges - first);
      for (auto e = static_cast<Edge>(first); e < first + count; ++e) model.set_load(e, loads[e]);
      for (Prices* copy : all.subspan(1)) {
        std::copy_n(&model.states_[first], count, &copy->states_[first]);
        std::copy_n(&model.lengths_[first], count, &copy->lengths_[first]);
      }
    }
  }

  // Whether no edge is more congested than this. The search goes on from the edge that ended the
  // last one, which is likely to end it again.
  [[nodiscard]] bool is_within(double congestion, Edge& too_full) const {
    const auto edges = static_cast<Edge>(states_.size());
    for (Edge left = edges; left > 0; --left, too_full = too_full + 1 < edges ? too_full + 1 : 0) {
      if (states_[too_full].load * states_[too_full].inverse_capacity > congestion) return false;
    }
    return true;
  }

  [[nodiscard]] const Vector& lengths() const { return lengths_; }
  [[nodiscard]] double length(Edge edge) const { return lengths_[edge]; }
  [[nodiscard]] double load(Edge edge) const { return states_[edge].load; }
  // The derivative of log(length) in the load.
  [[nodiscard]] double slope(Edge edge) const { return states_[edge].slope; }

  void prefetch(Edge edge) const {
    __builtin_prefetch(&lengths_[edge]);
    __builtin_prefetch(&states_[edge].slope);
  }
  [[nodiscard]] double inverse_capacity(Edge edge) const { return states_[edge].inverse_capacity; }
  [[nodiscard]] double level(Edge edge) const {
    return rate_ * states_[edge].load * states_[edge].inverse_capacity - sharpness_;
  }
  // Of the level in the congestion.
  [[nodiscard]] double rate() const { return rate_; }

  void set_load(Edge edge, double load) {
    State& state = states_[edge];
    state.load = load;
    const auto [cost, growth] = marginal_cost(level(edge));
    state.slope = rate_ * state.inverse_capacity * growth;
    lengths_[edge] = state.inverse_capacity * cost;
  }

  void add_load(Edge edge, double rise) { set_load(edge, load(edge) + rise); }

 private:
  static constexpr Index kStretch = 512;  // edges, which stay in the nearest cache

  struct State {
    double load;
    double inverse_capacity;
    double slope;
  };

  std::vector<State> states_;
  Vector lengths_;
  double sharpness_ = 0;
  double rate_ = 0;
};

}  // namespace fastfw
