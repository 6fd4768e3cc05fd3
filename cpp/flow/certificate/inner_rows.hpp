// A cell's inner flows as a certificate holds them: a sparse matrix in compressed rows, with a row
// for each of its sources and a column for each edge of the whole graph.
//
// A source's flow is its row, plus its share of the cell's outer flow.
#pragma once

#include <array>

#include "graph/edge_list.hpp"

namespace fastfw {

struct InnerRows {
  struct Owned {
    std::vector<std::int32_t> members;
    Vector shares;
    std::vector<std::int32_t> starts;
    std::vector<Edge> edges;
    Vector amounts;
  };

  std::span<const std::int32_t> members;  // places among the sources
  std::span<const double> shares;
  std::span<const std::int32_t> starts;
  std::span<const Edge> edges;
  std::span<const double> amounts;

  static InnerRows alone(const std::int32_t& source) {
    static constexpr double kAll = 1;
    static constexpr std::array<std::int32_t, 2> kEmpty{};
    return {{&source, 1}, {&kAll, 1}, kEmpty, {}, {}};
  }

  // Of a cell with one source, whose outer flow meets its zone's demand too.
  [[nodiscard]] bool is_alone() const {
    return members.size() == 1 && edges.empty() && shares[0] == 1;
  }

  // Calls visit(edge, amount) along one member's row.
  template <class Visit>
  void along(Index member, Visit visit) const {
    for (Index at = starts[member]; at < starts[member + 1]; ++at) visit(edges[at], amounts[at]);
  }
};

// Some cells of a certificate.
struct CellRows {
  View<const float> outer;  // a row for each
  std::vector<InnerRows> inner;

  [[nodiscard]] Index count() const { return outer.rows; }
};

// Numbers on some of many nodes.
class SparseAmounts {
 public:
  explicit SparseAmounts(Index nodes) : values_(nodes), is_listed_(nodes) {}

  void add(Node node, double amount) {
    if (!has(node)) nodes_.push_back(node);
    is_listed_[node] = 1;
    values_[node] += amount;
  }
  void clear() {
    for (const Node node : nodes_) {
      values_[node] = 0;
      is_listed_[node] = 0;
    }
    nodes_.clear();
  }

  [[nodiscard]] double operator[](Node node) const { return values_[node]; }
  [[nodiscard]] bool has(Node node) const { return is_listed_[node] != 0; }
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

 private:
  Vector values_;
  std::vector<std::uint8_t> is_listed_;
  std::vector<Node> nodes_;
};

// The nodes of each zone.
inline std::vector<std::vector<Node>> zone_lists(std::span<const std::int32_t> owner, Index count) {
  std::vector<std::vector<Node>> lists(count);
  for (Node node = 0; node < std::ssize(owner); ++node) lists[owner[node]].push_back(node);
  return lists;
}

}  // namespace fastfw
