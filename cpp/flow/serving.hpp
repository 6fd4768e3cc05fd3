// Chooses how much a landmark offers to the nodes, and how much of that it delivers.
//
// What it fails to deliver is dropped, at a fixed price. So it serves the nodes that are nearer
// than that price, and offers more while a unit of offer proves more than it costs.
#pragma once

#include "flow/feeding.hpp"
#include "flow/prices.hpp"

namespace fastfw {

// What it proves to offer every node `level` times its mass, beyond what all pairs need.
//
// A cut parts the landmark from at least the share `least` of the mass, and from at most `most`.
// So the worth has a kink at the level that all pairs need, and that is rounded off by `width`.
struct Worth {
  double least;
  double most;
  double kink;
  double width;

  [[nodiscard]] double at(double level) const {
    return (least + most) / 2 * (level - kink) - (most - least) / 2 * radius(level);
  }
  [[nodiscard]] double slope(double level) const {
    return (least + most) / 2 - (most - least) / 2 * (level - kink) / radius(level);
  }
  [[nodiscard]] double bend(double level) const {
    const double share = width / radius(level);
    return (most - least) / 2 * share * share / radius(level);
  }

 private:
  [[nodiscard]] double radius(double level) const {
    return std::max(std::hypot(level - kink, width), 1e-100);
  }
};

// One thread's workspace.
class Server {
 public:
  struct Offer {
    Node source;
    double level;
    double stride;  // the most that the level may rise, and the size of a usual change
    bool fixed;     // whether the level must stay
    Worth worth;
  };

  struct Served {
    double level;
    double gain;  // in what the flow proves
  };

  Server(const EdgeList& graph, const Vector& mass);

  // One Newton step on the level and the deliveries, along the ways that the flow takes. The tree
  // must be the source's, and `offers` what it offers to each node.
  Served serve(const Offer& offer, double drop_price, const Prices& prices,
               const ShortestPaths& tree, Vector& flow);

  Feeding feeding;
  Vector offers;
  Vector delivered;
  Vector amounts;  // room for a number a node

 private:
  void price_ways(const Offer& offer, double drop_price, const Prices& prices);
  [[nodiscard]] double best_rise(const Offer& offer, double drop_price) const;

  const EdgeList& graph_;
  const Vector& mass_;
  Vector margins_;    // the drop price less the length of each node's ways
  Vector stiffness_;  // how fast the length grows with what the node receives
  Vector sizes_;
};

}  // namespace fastfw
