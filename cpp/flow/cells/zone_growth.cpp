#include "flow/cells/zone_growth.hpp"

#include <algorithm>
#include <array>
#include <queue>
#include <utility>

#include "base/aligned.hpp"
#include "base/tasks.hpp"

namespace fastfw {

namespace {

// The claims of some zones on their neighbours.
class alignas(kCacheLine) Front {
 public:
  Front(const ContractedGraph& contracted, const Goal& goal, const Vector& lengths,
        Vector allowances, Zones& zones)
      : contracted_(contracted),
        side_(goal.side),
        lengths_(lengths),
        allowances_(std::move(allowances)),
        zones_(zones) {}

  // Grows the zones on one side of the cut. It neither reads nor writes an owner on the other.
  void fill(Index side) {
    for (std::int32_t zone = 0; zone < zones_.count(); ++zone) {
      if (side_[zones_.sources[zone]] == side) take({0, zones_.sources[zone], zone});
    }
    spread();
  }

  // Once both sides are filled: takes the pieces that have no source, from either.
  void cross_with(Front& other) {
    for (; !other.across_.empty(); other.across_.pop()) across_.push(other.across_.top());
    std::ranges::transform(allowances_, other.allowances_, allowances_.begin(), std::ranges::min);
    while (!across_.empty()) {
      const Claim claim = across_.top();
      across_.pop();
      if (zones_.owner[claim.node] >= 0) continue;
      take(claim);
      spread();
    }
  }

 private:
  struct Claim {
    double distance;
    Node node;
    std::int32_t zone;
    bool operator<(const Claim& other) const { return distance > other.distance; }
  };

  void take(const Claim& claim) {
    zones_.owner[claim.node] = claim.zone;
    allowances_[claim.zone] -= contracted_.mass[claim.node];
    for (const auto [to, edge] : contracted_.graph.arcs(claim.node)) {
      const bool crosses = side_[to] != side_[claim.node];
      if (!crosses && zones_.owner[to] >= 0) continue;
      (crosses ? across_ : fair_).push({claim.distance + lengths_[edge], to, claim.zone});
    }
  }

  void spread() {
    while (!fair_.empty() || !full_.empty()) {
      auto& queue = fair_.empty() ? full_ : fair_;
      const Claim claim = queue.top();
      queue.pop();
      if (zones_.owner[claim.node] >= 0) continue;
      if (&queue == &fair_ && allowances_[claim.zone] < contracted_.mass[claim.node]) {
        full_.push(claim);
      } else {
        take(claim);
      }
    }
  }

  const ContractedGraph& contracted_;
  const std::vector<std::uint8_t>& side_;
  const Vector& lengths_;
  Vector allowances_;
  Zones& zones_;
  std::priority_queue<Claim> fair_;
  std::priority_queue<Claim> full_;
  std::priority_queue<Claim> across_;
};

}  // namespace

void grow_zones(const ContractedGraph& contracted, const Goal& goal, const Vector& lengths,
                const Vector& allowances, Zones& zones) {
  zones.owner.assign(contracted.graph.nodes(), -1);
  const Front start(contracted, goal, lengths, allowances, zones);
  std::array fronts{start, start};
  Watch watch;
  run_tasks(2, contracted.graph.edges() > kParallelSize, watch,
            [&](Index side) { fronts[side].fill(side); });
  fronts[0].cross_with(fronts[1]);
  zones.weigh(contracted.mass);
}

}  // namespace fastfw
