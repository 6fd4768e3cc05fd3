// Routes each landmark's demands (cells.hpp) with as little congestion as it can.
//
// Summing the triangle inequalities along the paths gives sum m_u m_v D_uv <= sum load_e D_e, for
// masses that add up to 1. So congestion c proves that the sparsest-cut SDP's optimum is at least
// 1 / c. With every node a landmark, this is the flow between all pairs.
#pragma once

#include "flow/landmark_flow.hpp"

namespace fastfw {

// Every demand is met in full.
class Flow final : public LandmarkFlow {
 public:
  using LandmarkFlow::LandmarkFlow;

  // After `resume`: adapts a landmark's earlier flow to its demands.
  void resume_flow(Index landmark, const double* flow);

  // Takes a step for each of these landmarks in turn, until the congestion is down to the goal.
  // Returns, for each step, by how much the flow was longer than its tree.
  Vector improve(std::span<const std::int32_t> landmarks, double sharpness, double goal = 0);

  // Why the congestion is above the least that any flow between all pairs can have, in shares of
  // it.
  struct Survey {
    double blur;     // some long edges are not full: the soft maximum is too blunt
    double excess;   // the flows are longer than their trees
    double detours;  // pairs meet by way of a landmark
  };

  // Measures the flow in the mean lengths, from some random landmarks. `costs` has the length of
  // each landmark's flow in them.
  Survey survey(std::span<const double> costs, Index samples, std::uint64_t seed);

  // Adds landmarks where the survey found the longest detours. They inherit their cells' flows.
  void split(const bool* side, double floor, Index most, std::uint64_t seed);

  // The length of each landmark's flow at this sharpness, without the edges that together make up
  // less than a tenth of them all. That is often nearly every edge.
  [[nodiscard]] Vector costs(double sharpness) { return costs_at(prices_at(sharpness)); }

  // At most so many turns, for the few held landmarks whose flows cost far more than their share.
  [[nodiscard]] std::vector<std::int32_t> dearest(Index turns, double sharpness) {
    return dearest_at(prices_at(sharpness), turns);
  }

  // Improves those, at the prices that picked them. Returns the number of steps.
  Index relieve(Index turns, double sharpness, double goal);

  // The congestion at which the prices stand at 1.
  [[nodiscard]] double reference() const { return std::max(congestion(), floor_ / crowding_); }

  // Writes a row for each of some landmarks, with its flow along each of some edges of the trunk.
  void write_flows(std::span<const std::int32_t> landmarks, std::span<const Edge> edges,
                   float* out) const;

 private:
  void write_demands(Index landmark, Vector& demands) const override;
  void inherit(const Cells& old) override;

  const Prices& prices_at(double sharpness);
  [[nodiscard]] Vector costs_at(const Prices& prices) const;
  [[nodiscard]] std::vector<std::int32_t> dearest_at(const Prices& prices, Index turns) const;
  // The workers' prices must be those of the loads.
  Vector take_turns(std::span<const std::int32_t> landmarks, double goal);
};

}  // namespace fastfw
