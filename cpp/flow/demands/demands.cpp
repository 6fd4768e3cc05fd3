#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "flow/flow.hpp"

namespace fastfw {

namespace {

constexpr double kLeastStride = 0.1;  // of the mean level

// The length of all flow over what it proves.
double price_of_proof(const Vector& loads, const Vector& lengths, double value) {
  double price = flow_length(loads, lengths) / value;
  for (int step = 0; step < 30; ++step) {
    double length = 0;
#pragma omp simd reduction(+ : length)
    for (std::size_t e = 0; e < loads.size(); ++e) {
      length += loads[e] * std::min(lengths[e], kLongest * price);
    }
    if (length / value > 0.999 * price) break;
    price = length / value;
  }
  return std::clamp(price, 1e-100, 1e200);
}

}  // namespace

void Flow::make_elastic(double least, double home, double scale, std::span<const double> levels) {
  if (blocks() != cells().count()) throw std::invalid_argument("two nodes are parted already");
  terms.least = least;
  terms.home = home;
  terms.scale = scale;
  terms.drop_price = 0;
  terms.levels.assign(levels.begin(), levels.end());
  terms.past_levels.assign(levels.size(), 0.0);
  terms.parted.assign(levels.size(), least);
}

void Flow::part(Node from, Node to) {
  if (from == to || blocks() != cells().count() || !terms.is_elastic()) {
    throw std::invalid_argument("an elastic flow can part one pair of nodes");
  }
  const auto number = static_cast<std::int32_t>(cells_.zones.count());  // as if of one more source
  parting_ = {.members = {number},
              .shares = {1},
              .first_source = kept(from),
              .edges = graph().edges(),
              .region = {}};
  parted_from_it_ = kept(to);
  for (Vector* own : terms.own()) own->push_back(0);
  terms.drop_price = 0;
}

void Flow::require_assessed() const {
  if (!(terms.drop_price > 0)) throw std::invalid_argument("the flows must be assessed first");
}

// A source by itself meets its zone's extra demand by its outer flow.
void Flow::write_demands(Index cell, double level, double scale, Vector& demands) const {
  const Vector& mass = contracted_.mass;
  const bool is_alone = !is_parting(cell) && !cells_.all[cell].region;
  const std::int32_t zone = is_alone ? cells_.all[cell].members.front() : -1;
  demands.resize(mass.size());
  for (std::size_t v = 0; v < mass.size(); ++v) {
    demands[v] = (level + (cells_.zones.owner[v] == zone ? terms.home * scale : 0)) * mass[v];
  }
  if (is_parting(cell)) demands[parted_from_it_] = kPartedDemand * terms.value;
}

Worth Flow::worth(Index cell, double rounding) const {
  const double kink = terms.scale * this->cell(cell).weight;
  return {terms.least, kink, rounding * kink};
}

double Flow::stride(Index cell) const {
  if (is_parting(cell)) return 1e-6 * terms.mean_level;
  return std::max({terms.levels[cell], worth(cell, 0).kink, kLeastStride * terms.mean_level});
}

double Flow::assess(std::span<const double> values) {
  if (!terms.is_elastic()) throw std::invalid_argument("the flow is not elastic");
  const double all_pairs = 2 * terms.least * (1 - terms.least) * terms.scale;
  const double value = std::accumulate(values.begin(), values.end(), all_pairs);
  const double total_level = std::accumulate(terms.levels.begin(), terms.levels.end(), 0.0);
  terms.mean_level = std::max(total_level, value) / static_cast<double>(cells().count()) + 1e-100;

  // The prices need something to be proven, also while the flows prove nothing.
  terms.value = std::max(value, 0.01 * terms.least * terms.mean_level);
  const auto [weight, congestion] = lightest_carriers(loads, graph().capacities, terms.value);
  terms.threshold = congestion;
  terms.reference = weight > 0 ? terms.value / weight : floor_;
  const Prices& prices = reset_prices(1, terms.sharpness, terms.reference);
  terms.drop_price = price_of_proof(loads, prices.lengths(), terms.value);
  return value == terms.value ? weight : 0;
}

double Flow::mean_drop_price() const { return price_of_proof(loads, mean_lengths_, terms.value); }

}  // namespace fastfw
