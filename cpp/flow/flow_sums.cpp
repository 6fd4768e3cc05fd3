#include "flow/flow_sums.hpp"

#include <algorithm>
#include <cmath>

#include "base/tasks.hpp"
#include "base/watch.hpp"
#include "flow/rounding_errors.hpp"

namespace fastfw {

void FlowSums::place_nodes() {
  places_.resize(nodes());
  placed_shares_.resize(nodes());
  for (std::int32_t place = 0; place < nodes(); ++place) {
    places_[order_[place]] = place;
    placed_shares_[place] = shares_[order_[place]];
  }
}

Vector FlowSums::cell_weights(Index count, const std::int32_t* owner) const {
  std::vector<Sum> sums(count);
  // Each addition waits for the last one to its cell, so nodes from far apart take turns.
  const Index stride = ceil_div(nodes(), 8);
  for (Index first = 0; first < stride; ++first) {
    for (Index node = first; node < nodes(); node += stride) {
      sums[owner[node]].add(shares_[node]);
    }
  }
  Vector weights;
  for (const Sum& sum : sums) weights.push_back(sum.value());
  return weights;
}

Vector FlowSums::sums(std::span<const Node> sources, const std::int32_t* owner,
                      std::span<const std::int32_t> landmarks, View<const float> flows) const {
  const Index nodes = this->nodes();
  const Index count = std::ssize(landmarks);
  const Index chords = chord_count();
  const Vector weights = cell_weights(std::ssize(sources), owner);
  std::vector<std::int32_t> owners(nodes);
#pragma omp parallel for schedule(static) if (nodes > kParallelSize)
  for (Index place = 0; place < nodes; ++place) owners[place] = owner[order_[place]];

  const Index parts = count * nodes > kParallelSize ? std::min<Index>(thread_count(), count) : 1;
  std::vector<Vector> loads(parts);
  Watch watch;
  run_tasks(parts, true, watch, [&](Index part) {
    // Touching new memory is much of the cost, so each thread does its own.
    Vector& load = loads[part] = Vector(sums_size(std::ssize(sources)));
    Vector needs(nodes);
    for (Index row = part; row < count && !watch.expired(); row += parts) {
      const Index a = landmarks[row];
      const double weight = weights[a];
      for (Index place = 0; place < nodes; ++place) {
        needs[place] = (weight + (owners[place] == a ? 1 : 0)) * placed_shares_[place];
      }
      needs[places_[sources[a]]] -= 2 * weight;
      for (Index chord = 0; chord < chords; ++chord) {
        const double flow = flows[row][chord];
        if (flow == 0) continue;  // as on most edges of a dense graph
        needs[ends_[2 * chord]] += flow;
        needs[ends_[2 * chord + 1]] -= flow;
        load[nodes + chord] += std::abs(flow);
      }
      for (Index place = nodes - 1; place > 0; --place) {
        needs[parents_[place]] += needs[place];
        load[place] += std::abs(needs[place]);
      }
    }
  });
  Vector sums = std::move(loads.front());
#pragma omp parallel for schedule(static) if (parts > 1)
  for (Index n = 0; n < nodes + chords; ++n) {
    for (Index part = 1; part < parts; ++part) sums[n] += loads[part][n];
  }
  for (const Index landmark : landmarks) ++sums[nodes + chords + landmark];
  return sums;
}

}  // namespace fastfw
