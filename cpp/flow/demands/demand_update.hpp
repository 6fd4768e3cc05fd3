// Chooses a cell's level, and how much of each node's demand it delivers.
//
// What it fails to deliver is dropped, at a fixed price. So it serves the nodes that are nearer
// than that price, and raises its level while a unit of that proves more than it costs.
#pragma once

#include "flow/demands/demands.hpp"
#include "flow/routing/approaches.hpp"
#include "flow/routing/prices.hpp"

namespace fastfw {

class DemandUpdate {
 public:
  struct Start {
    const Vector& demands;
    const Vector& delivered;
    double level;
    double stride;  // the most that the level may rise, and the size of a usual change
    bool fixed;     // whether the level must stay
    Worth worth;
    double drop_price;
  };

  struct Outcome {
    double level;
    double gain;  // in what the flow proves
  };

  // Inflows of less than this share of a usual change are not worth following.
  static constexpr double kTrickle = 1e-3;

  DemandUpdate(const EdgeList& graph, const Vector& mass);

  // One Newton step on the level and the deliveries, along these ways. It writes the new flow.
  // `supplies` has a label for each entry of its origin.
  Outcome step(const Start& start, std::span<const Approach> ways, std::span<const Label> supplies,
               const Prices& prices, Amounts flow);

 private:
  void price_ways(const Start& start, std::span<const Approach> ways,
                  std::span<const Label> supplies, const Prices& prices);
  [[nodiscard]] double best_rise(const Start& start) const;

  const EdgeList& graph_;
  const Vector& mass_;
  Vector amounts_;
  Vector margins_;    // the price of dropping, less the length of each node's ways
  Vector stiffness_;  // how fast the length grows with what the node receives
  Vector sizes_;
};

}  // namespace fastfw
