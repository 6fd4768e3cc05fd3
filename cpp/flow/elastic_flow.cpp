// What the flows are, and what they prove.
#include "flow/elastic_flow.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace fastfw {

namespace {

constexpr double kLeastStride = 0.1;  // of the mean level
constexpr double kLongest = 2;        // times the drop price: a longer edge is about to be relieved

double shortfall(const Vector& offers, const Vector& delivered) {
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (std::size_t v = 0; v < offers.size(); ++v) total += std::max(offers[v] - delivered[v], 0.0);
  return total;
}

struct Carriers {
  double weight;
  double least_congestion;
};

// Edges that carry `value` between them weigh at least as much as the most congested ones.
Carriers lightest_carriers(const Vector& loads, const Vector& capacities, double value) {
  std::vector<std::pair<double, double>> edges(loads.size());
  for (std::size_t e = 0; e < loads.size(); ++e)
    edges[e] = {loads[e] / capacities[e], capacities[e]};
  std::ranges::make_heap(edges);
  Carriers found{0, 1};
  for (; value > 0 && !edges.empty() && edges[0].first > 0; edges.pop_back()) {
    std::ranges::pop_heap(edges);
    const auto [congestion, capacity] = edges.back();
    found = {found.weight + std::min(capacity, value / congestion), congestion};
    value -= congestion * capacity;
  }
  return found;
}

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
  return std::max(price, 1e-100);
}

}  // namespace

void ElasticFlow::offer(Rows rows, double scale, std::span<const double> levels) {
  if (std::ssize(levels) != cells_.count() || is_crossing(this->rows() - 1)) {
    throw std::invalid_argument("the levels are not those of the landmarks");
  }
  rows_ = rows;
  scale_ = scale;
  levels_.assign(levels.begin(), levels.end());
  parted_.assign(levels.size(), rows.least);
  trails_.clear();
  drop_price_ = 0;
}

void ElasticFlow::write_offers(Index landmark, double level, double scale, Vector& offers) const {
  const Vector& mass = trunk_.mass;
  offers.resize(mass.size());
  for (std::size_t v = 0; v < mass.size(); ++v) {
    offers[v] = (level + (cells_.owner[v] == landmark ? rows_.home * scale : 0)) * mass[v];
  }
  if (is_crossing(landmark)) offers[crossing_to_] = crossing_offer_;
}

void ElasticFlow::write_demands(Index landmark, Vector& demands) const {
  write_offers(landmark, levels_.at(landmark), scale_, demands);
}

Node ElasticFlow::source(Index landmark) const {
  return is_crossing(landmark) ? crossing_from_ : cells_.sources[landmark];
}

Worth ElasticFlow::worth(Index landmark, double rounding) const {
  const double kink = is_crossing(landmark) ? 0 : scale_ * cells_.weights[landmark];
  return {rows_.least, rows_.most, kink, rounding * kink};
}

double ElasticFlow::stride(Index landmark) const {
  if (is_crossing(landmark)) return 1e-6 * mean_level_;
  return std::max({levels_[landmark], worth(landmark, 0).kink, kLeastStride * mean_level_});
}

Node ElasticFlow::kept(Node node) const {
  if (trunk_.whole_nodes[trunk_.node_of[node]] != node) {
    throw std::invalid_argument("a node was not kept");
  }
  return trunk_.node_of[node];
}

void ElasticFlow::read_flow(const float* whole, Vector& flow) {
  if (!flow.empty()) throw std::invalid_argument("the landmark has a flow already");
  flow.resize(trunk_.graph.edges());
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) {
    flow[e] = trunk_.direction(e) * whole[trunk_.whole_edges[e]];
    loads_[e] += std::abs(flow[e]);
  }
}

void ElasticFlow::resume_flow(Index landmark, const float* flow) {
  read_flow(flow, flows_[landmark]);
}

void ElasticFlow::resume_crossing(Node from, Node to, const float* flow) {
  if (from == to || rows() != cells_.count() || std::ssize(levels_) != rows()) {
    throw std::invalid_argument("there can be one crossing flow, after the offers");
  }
  crossing_from_ = kept(from);
  crossing_to_ = kept(to);
  levels_.push_back(0);
  parted_.push_back(0);
  trails_.clear();
  drop_price_ = 0;
  read_flow(flow, flows_.emplace_back());
}

void ElasticFlow::share_out(Index tasks, const std::function<void(Index, Server&)>& task) {
  const Index count = hire();
  servers_.reserve(count);
  while (std::ssize(servers_) < count) servers_.emplace_back(trunk_.graph, trunk_.mass);
  LandmarkFlow::share_out(tasks, [&](Index n, Rerouter&) { task(n, servers_[thread_number()]); });
}

void ElasticFlow::require_assessed() const {
  require_placed();
  if (!(drop_price_ > 0) || std::ssize(levels_) != rows()) {
    throw std::invalid_argument("the flows must be assessed first");
  }
}

void ElasticFlow::require_offers() const {
  require_placed();
  if (std::ssize(levels_) != rows()) throw std::invalid_argument("there are no offers yet");
}

Vector ElasticFlow::values() {
  require_offers();
  Vector values(rows());
  share_out(rows(), [&](Index landmark, Server& server) {
    if (!holds(landmark)) return;
    write_deliveries(trunk_.graph, flows_[landmark], server.delivered);
    write_demands(landmark, server.offers);
    server.delivered[source(landmark)] = server.offers[source(landmark)];
    values[landmark] = worth(landmark, 0).at(levels_[landmark]) -
                       shortfall(server.offers, server.delivered) +
                       (is_crossing(landmark) ? crossing_offer_ : 0);
  });
  return values;
}

double ElasticFlow::assess(std::span<const double> values, double sharpness) {
  require_offers();
  hire();
  const double total_level = std::accumulate(levels_.begin(), levels_.end(), 0.0);
  const double value =
      std::accumulate(values.begin(), values.end(), 2 * rows_.least * rows_.most * scale_);
  mean_level_ = std::max(total_level, value) / static_cast<double>(cells_.count()) + 1e-100;

  // The prices need something to be proven, also while the flows prove nothing.
  value_ = std::max(value, 0.01 * rows_.least * mean_level_);
  const auto [weight, congestion] = lightest_carriers(loads_, trunk_.graph.capacities, value_);
  sharpness_ = sharpness;
  threshold_ = congestion;
  reference_ = weight > 0 ? value_ / weight : floor_;
  Prices& prices = workers_[0].prices;
  prices.reset(loads_, sharpness, reference_);
  drop_price_ = price_of_proof(loads_, prices.lengths(), value_);
  crossing_offer_ = 2 * value_;
  return value == value_ ? weight : 0;
}

Vector ElasticFlow::overcharges() {
  require_assessed();
  hire();
  Prices& prices = workers_[0].prices;
  prices.reset(loads_, sharpness_, reference_);
  std::vector<std::pair<Edge, double>> overloaded;
  for (Edge e = 0; e < trunk_.graph.edges(); ++e) {
    if (prices.length(e) > kLongest * drop_price_) {
      overloaded.emplace_back(e,
                              (1 - reference_ * trunk_.graph.capacities[e] / loads_[e]) / value_);
    }
  }
  Vector all(rows());
  for (Index landmark = 0; landmark < rows(); ++landmark) {
    if (!holds(landmark)) continue;
    for (const auto& [e, share] : overloaded)
      all[landmark] += std::max(share, 0.0) * std::abs(flows_[landmark][e]);
  }
  return all;
}

double ElasticFlow::mean_drop_price() const {
  return price_of_proof(loads_, mean_lengths_, value_);
}

Vector ElasticFlow::separations(Node from) {
  require_assessed();
  hire();
  ShortestPaths& tree = workers_[0].tree;
  tree.grow(kept(from), mean_lengths_.data());
  const double price = mean_drop_price();
  Vector all;
  for (const Node node : trunk_.node_of) all.push_back(tree.distances()[node] / price);
  return all;
}

// Cutting an overloaded edge down loses at most the excess, which is less than scaling all down.
void ElasticFlow::write_flows(std::span<const std::int32_t> landmarks, float* out) {
  require_assessed();
  const EdgeList& graph = trunk_.graph;
  Vector factors(graph.edges());
  for (Edge e = 0; e < graph.edges(); ++e) {
    factors[e] = trunk_.direction(e) / std::max(1.0, loads_[e] / graph.capacities[e] / threshold_);
  }
  share_out(std::ssize(landmarks), [&](Index n, Server& server) {
    const Index landmark = landmarks[n];
    float* row = out + n * whole_edges();
    if (!holds(landmark)) {
      std::fill_n(row, whole_edges(), 0.0F);
      return;
    }
    const Vector& flow = flows_[landmark];
    for (Edge e = 0; e < graph.edges(); ++e) {
      row[trunk_.whole_edges[e]] = static_cast<float>(factors[e] * flow[e]);
    }
    if (trunk_.stems.empty()) return;
    write_deliveries(graph, flow, server.delivered);
    write_demands(landmark, server.offers);
    server.delivered[source(landmark)] = server.offers[source(landmark)];
    for (const auto [edge, node, share] : trunk_.stems) {
      row[edge] = static_cast<float>(is_crossing(landmark) ? 0 : share * server.delivered[node]);
    }
  });
}

}  // namespace fastfw
