#include "flow/certificate/flow_sums.hpp"

#include <algorithm>
#include <cmath>

#include "base/tasks.hpp"
#include "base/watch.hpp"
#include "flow/certificate/rounding_errors.hpp"

namespace fastfw {

void FlowSums::place_nodes() {
  places_.resize(nodes());
  placed_shares_.resize(nodes());
  for (std::int32_t place = 0; place < nodes(); ++place) {
    places_[order_[place]] = place;
    placed_shares_[place] = shares_[order_[place]];
  }
}

Vector FlowSums::zone_weights(Index count, const std::int32_t* owner) const {
  std::vector<Sum> sums(count);
  // Each addition waits for the last one to its zone, so nodes from far apart alternate.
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

// One thread's sums.
//
// A source needs its zone's weight times each node's share, and some amounts near home: its zone's
// extra demand, less its own supply and what its inner flow delivers. The outer flow meets the
// needs of all members together. What a member's share of that fails to meet is sent along the
// tree.
class FlowSums::Adder {
 public:
  struct Zones {
    std::span<const Node> sources;
    Vector weights;
    std::vector<std::int32_t> owners;       // of each place
    std::vector<std::vector<Node>> places;  // of each zone, if there are inner flows
  };

  Adder(const FlowSums& tree, const Zones& zones)
      : tree_(tree),
        zones_(zones),
        loads_(tree.sums_size(std::ssize(zones.sources))),
        needs_(tree.nodes()),
        unmet_(zones.places.empty() ? 0 : tree.nodes()),
        own_(std::ssize(unmet_)),
        all_(std::ssize(unmet_)) {}

  void add_cell(const InnerRows& inner, const float* outer) {
    const Index nodes = tree_.nodes();
    const double factor = inner.is_alone() ? write_needs(inner.members[0]) : write_needs(inner);
    for (Index chord = 0; chord < tree_.chord_count(); ++chord) {
      const double flow = outer[chord];
      if (flow == 0) continue;  // as on most edges of a dense graph
      needs_[tree_.ends_[2 * chord]] += flow;
      needs_[tree_.ends_[2 * chord + 1]] -= flow;
      loads_[nodes + chord] += factor * std::abs(flow);
    }
    add_along_tree(needs_, factor);
    for (const Index member : inner.members) ++loads_[nodes + tree_.chord_count() + member];
  }

  Vector sums() && {
    if (!unmet_.empty()) add_along_tree(unmet_, 2);  // which covers the rounding in those sums
    return std::move(loads_);
  }

 private:
  void add_along_tree(Vector& amounts, double factor) {
    for (Index place = tree_.nodes() - 1; place > 0; --place) {
      amounts[tree_.parents_[place]] += amounts[place];
      loads_[place] += factor * std::abs(amounts[place]);
    }
  }

  // Both return how many times the outer flow is used.
  double write_needs(std::int32_t zone) {
    const double weight = zones_.weights[zone];
    for (Index place = 0; place < tree_.nodes(); ++place) {
      needs_[place] =
          (weight + (zones_.owners[place] == zone ? 1 : 0)) * tree_.placed_shares_[place];
    }
    needs_[tree_.places_[zones_.sources[zone]]] -= 2 * weight;
    return 1;
  }

  double write_needs(const InnerRows& inner) {
    Sum weight;
    Sum factor;
    all_.clear();
    for (Index member = 0; member < std::ssize(inner.members); ++member) {
      weight.add(zones_.weights[inner.members[member]]);
      factor.add(inner.shares[member]);
      read_own(inner, member);
      for (const Node place : own_.nodes()) all_.add(place, own_[place]);
      inner.along(member, [&](Edge edge, double amount) {
        loads_[tree_.slots_[edge]] += std::abs(amount);
      });
    }
    double uneven = 0;
    for (Index member = 0; member < std::ssize(inner.members); ++member) {
      const double share = inner.shares[member];
      uneven += std::abs(zones_.weights[inner.members[member]] - share * weight.value());
      read_own(inner, member);
      for (const Node place : all_.nodes())
        unmet_[place] += std::abs(own_[place] - share * all_[place]);
    }
    for (Node place = 0; place < tree_.nodes(); ++place) {
      needs_[place] = weight.value() * tree_.placed_shares_[place] + all_[place];
      unmet_[place] += uneven * tree_.placed_shares_[place];
    }
    return factor.value();
  }

  void read_own(const InnerRows& inner, Index member) {
    const std::int32_t zone = inner.members[member];
    own_.clear();
    for (const Node place : zones_.places[zone]) own_.add(place, tree_.placed_shares_[place]);
    own_.add(tree_.places_[zones_.sources[zone]], -2 * zones_.weights[zone]);
    inner.along(member, [&](Edge edge, double amount) {
      const auto [tail, head] = tree_.ends_of(edge);
      own_.add(tail, amount);
      own_.add(head, -amount);
    });
  }

  const FlowSums& tree_;
  const Zones& zones_;
  Vector loads_;
  Vector needs_, unmet_;     // of each place
  SparseAmounts own_, all_;  // near home, of one member and of all
};

std::pair<Node, Node> FlowSums::ends_of(Edge edge) const {
  const std::int32_t slot = slots_[edge];
  if (slot >= nodes()) return {ends_[2 * (slot - nodes())], ends_[2 * (slot - nodes()) + 1]};
  const std::int32_t parent = parents_[slot];
  return order_[slot] < order_[parent] ? std::pair(slot, parent) : std::pair(parent, slot);
}

Vector FlowSums::sums(std::span<const Node> sources, const std::int32_t* owner,
                      const CellRows& cells) const {
  const Index nodes = this->nodes();
  const Index count = cells.count();
  Adder::Zones zones{sources, zone_weights(std::ssize(sources), owner), Places(nodes), {}};
#pragma omp parallel for schedule(static) if (nodes > kParallelSize)
  for (Index place = 0; place < nodes; ++place) zones.owners[place] = owner[order_[place]];
  if (!std::ranges::all_of(cells.inner, &InnerRows::is_alone)) {
    zones.places = zone_lists(zones.owners, std::ssize(sources));
  }

  const Index parts = count * nodes > kParallelSize ? std::min<Index>(thread_count(), count) : 1;
  std::vector<Vector> loads(parts);
  Watch watch;
  run_tasks(parts, true, watch, [&](Index part) {
    Adder adder(*this, zones);  // touching new memory is much of the cost
    for (Index row = part; row < count && !watch.expired(); row += parts) {
      adder.add_cell(cells.inner[row], cells.outer[row]);
    }
    loads[part] = std::move(adder).sums();
  });
  Vector sums = std::move(loads.front());
#pragma omp parallel for schedule(static) if (parts > 1)
  for (std::size_t n = 0; n < sums.size(); ++n) {
    for (Index part = 1; part < parts; ++part) sums[n] += loads[part][n];
  }
  return sums;
}

}  // namespace fastfw
