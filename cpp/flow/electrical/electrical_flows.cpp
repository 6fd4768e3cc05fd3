#include "flow/electrical/electrical_flows.hpp"

#include <algorithm>

#include "base/team.hpp"

namespace fastfw {

namespace {

// Resistances rise above this share of the mean congestion of the edges that spend the energy.
constexpr double kEasy = 0.9;
// Single precision tells no larger ratios apart.
constexpr double kResistanceRange = 1e3, kCapacityRange = 1e4;
constexpr int kFirstSteps = 4, kLaterSteps = 2;  // of conjugate gradients
constexpr Edge kStretch = 512;                   // edges whose potentials stay in the nearest cache

}  // namespace

void ElectricalFlows::reweigh() {
  const Vector& capacities = flow_.graph().capacities;
  const Vector& loads = flow_.loads;
  double length = 0;
  double energy = 0;
  for (std::size_t e = 0; e < loads.size(); ++e) {
    length += resistances_[e] * loads[e];
    energy += resistances_[e] * loads[e] * (loads[e] / capacities[e]);
  }
  const double easy = kEasy * energy / length;
  for (std::size_t e = 0; easy > 0 && e < loads.size(); ++e) {
    resistances_[e] =
        std::clamp(resistances_[e] * (loads[e] / capacities[e] / easy), 1.0, kResistanceRange);
  }
}

Vector ElectricalFlows::conductances() const {
  const Vector& capacities = flow_.graph().capacities;
  Vector all = capacities;
  std::ranges::nth_element(all, all.begin() + std::ssize(all) / 2);
  const double usual = all[all.size() / 2];
  for (std::size_t e = 0; e < all.size(); ++e) {
    all[e] =
        std::clamp(capacities[e] / usual, 1 / kCapacityRange, kCapacityRange) / resistances_[e];
  }
  return all;
}

Multigrid::Field ElectricalFlows::supplies(std::span<const Index> cells,
                                           const std::vector<Vector>& blocks,
                                           Vector& demands) const {
  Multigrid::Field field(flow_.graph().nodes());
  for (Index lane = 0; lane < std::ssize(cells); ++lane) {
    const Cell& cell = flow_.cell(cells[lane]);
    flow_.write_demands(cells[lane], demands);
    for (Index n = 0; const Node node : cell.origin().entries)
      demands[node] -= cell.supplies(blocks[cells[lane]])[n++];
    balance(cell.first_source, demands);
    for (std::size_t v = 0; v < field.size(); ++v) field[v][lane] = static_cast<float>(-demands[v]);
  }
  return field;
}

void ElectricalFlows::step(std::vector<Vector>& blocks) {
  const EdgeList& graph = flow_.graph();
  const bool is_first = resistances_.empty();
  resistances_.resize(graph.edges(), 1);
  if (!is_first) reweigh();
  const Vector conductances = this->conductances();
  const Multigrid multigrid(graph, conductances);

  std::vector<Index> held;
  for (Index cell = 0; cell < flow_.cells().count(); ++cell) {
    if (!blocks[cell].empty()) held.push_back(cell);
  }
  const Index count = std::ssize(held);
  const Index threads = flow_.hire();
  potentials_.resize(threads * ceil_div(count, threads * kLanes));
  flow_.share_out(std::ssize(potentials_), [&](Index batch, Workspace& space) {
    const Share share{batch, std::ssize(potentials_)};
    const std::span cells(held.begin() + share.begin(count), held.begin() + share.end(count));
    Multigrid::Field& potentials = potentials_[batch];
    potentials.resize(graph.nodes());
    multigrid.improve(supplies(cells, blocks, space.demands), potentials,
                      is_first ? kFirstSteps : kLaterSteps);
    for (Index first = 0; first < graph.edges(); first += kStretch) {
      const Index end = std::min<Index>(first + kStretch, graph.edges());
      for (Index lane = 0; lane < std::ssize(cells); ++lane) {
        Vector& flow = blocks[cells[lane]];
        for (Index e = first; e < end; ++e) {
          const float drop = potentials[graph.tails[e]][lane] - potentials[graph.heads[e]][lane];
          flow[e] = std::isfinite(drop) ? conductances[e] * drop : 0;
        }
      }
    }
  });
}

}  // namespace fastfw
