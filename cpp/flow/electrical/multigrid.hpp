// Solves a graph's Laplacian system roughly, for many right-hand sides at once.
//
// It is conjugate gradients, preconditioned by aggregation multigrid with Gauss-Seidel smoothing
// and over-correction (Braess, 1995).
#pragma once

#include <array>

#include "graph/edge_list.hpp"

namespace fastfw {

constexpr Index kLanes = 16;  // one cache line

// A number for each right-hand side.
struct alignas(kLanes * sizeof(float)) Lanes : std::array<float, kLanes> {};

class Multigrid {
 public:
  using Field = std::vector<Lanes>;  // for each node

  // The graph must be connected, and the conductances positive.
  Multigrid(const EdgeList& graph, const Vector& conductances);

  // Improves the potentials by so many steps. What the nodes supply must add up to zero.
  void improve(Field supplies, Field& potentials, int steps) const;

 private:
  struct Link {
    Node to;
    float conductance;
  };

  struct Level {
    std::vector<std::uint32_t> starts{0};
    std::vector<Link> links;
    std::vector<float> degrees;
    std::vector<Node> aggregates;  // each node's, in the next level

    [[nodiscard]] Node nodes() const { return static_cast<Node>(degrees.size()); }
    [[nodiscard]] std::span<const Link> of(Node node) const {
      return {links.data() + starts[node], links.data() + starts[node + 1]};
    }
    void end_node();
    Node aggregate();
    [[nodiscard]] Level coarsened(Node count) const;
  };

  struct Coarse {
    Field supplies, potentials;
  };

  void multiply(const Field& potentials, Field& outflows) const;
  void cycle(std::size_t depth, const Lanes* supplies, Lanes* potentials,
             std::span<Coarse> room) const;

  std::vector<Level> levels_;
};

}  // namespace fastfw
