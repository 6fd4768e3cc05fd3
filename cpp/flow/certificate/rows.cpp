// Blocks as the rows of a certificate, which are along the whole graph's edges.
#include <algorithm>
#include <limits>
#include <stdexcept>

#include "base/freed_memory.hpp"
#include "flow/blocks.hpp"

namespace fastfw {

// Cutting an overloaded edge down loses at most the excess, which is less than scaling all down.
// The factors also turn the edges that the contraction has reversed.
Vector Blocks::cutting_factors() const {
  flow_.require_assessed();
  const EdgeList& graph = flow_.graph();
  const FlowTerms& terms = flow_.terms;
  Vector factors(graph.edges());
#pragma omp parallel for schedule(static) if (graph.edges() > kParallelSize)
  for (Edge e = 0; e < graph.edges(); ++e) {
    const double overload =
        terms.is_elastic() ? flow_.loads[e] / graph.capacities[e] / terms.threshold : 0;
    factors[e] = flow_.contracted().direction(e) / std::max(1.0, overload);
  }
  return factors;
}

void Blocks::write_outer(Numbers cells, std::span<const Edge> edges, float* out) {
  const ContractedGraph& contracted = flow_.contracted();
  const Index width = std::ssize(edges);
  const Vector all_factors = cutting_factors();
  std::vector<Edge> picks(width);
  Vector factors(width);
  std::vector<std::pair<Index, ContractedGraph::Stem>> stems;
  for (Index column = 0; column < width; ++column) {
    const Edge edge = contracted.edge_of[edges[column]];
    picks[column] = std::max(edge, 0);
    factors[column] = edge < 0 ? 0 : all_factors[edge];
    if (edge < 0) stems.emplace_back(column, contracted.stems[-1 - edge]);
  }
  for (const Index cell : cells) static_cast<void>(checked(cell));
  flow_.share_out(std::ssize(cells), [&](Index n, Workspace& space) {
    float* row = out + n * width;
    if (!holds(cells[n])) {
      std::fill_n(row, width, 0.0F);
      return;
    }
    const Vector& block = blocks_[cells[n]];
    for (Index column = 0; column < width; ++column) {
      row[column] = static_cast<float>(factors[column] * block[picks[column]]);
    }
    if (stems.empty() || flow_.is_parting(cells[n])) return;
    read_deliveries(cells[n], space);
    for (const auto& [column, stem] : stems) {
      row[column] = static_cast<float>(stem.share * space.delivered[stem.node]);
    }
  });
}

std::vector<InnerRows::Owned> Blocks::inner_rows(Numbers cells) {
  const ContractedGraph& contracted = flow_.contracted();
  const Zones& zones = flow_.cells().zones;
  if (flow_.cells().are_apart()) return {};
  release_freed_memory();
  const Vector factors = cutting_factors();
  const double home = flow_.terms.home * flow_.terms.scale;
  std::vector<std::vector<ContractedGraph::Stem>> stems(zones.count());
  for (const auto& stem : contracted.stems) stems[zones.owner[stem.node]].push_back(stem);
  for (const Index cell : cells) static_cast<void>(checked(cell));
  std::vector<InnerRows::Owned> all(cells.size());
  flow_.share_out(std::ssize(cells), [&](Index n, Workspace&) {
    const Cell& cell = flow_.cell(cells[n]);
    InnerRows::Owned rows{cell.members, cell.shares, {0}, {}, {}};
    const auto add = [&](Edge edge, double amount) {
      if (amount == 0) return;
      rows.edges.push_back(edge);
      rows.amounts.push_back(amount);
    };
    for (Index member = 0; member < std::ssize(cell.members); ++member) {
      if (cell.region && holds(cells[n])) {
        const auto flow = cell.inner(blocks_[cells[n]], member);
        for (Index e = 0; const Edge edge : cell.region->edges) {
          add(contracted.whole_edges[edge], factors[edge] * flow[e++]);
        }
        for (const auto& [edge, node, share] : stems[cell.members[member]]) {
          add(edge, share * home * contracted.mass[node]);
        }
      }
      if (std::ssize(rows.edges) > std::numeric_limits<std::int32_t>::max()) {
        throw std::length_error("a cell's inner flows are too long");
      }
      rows.starts.push_back(static_cast<std::int32_t>(rows.edges.size()));
    }
    all[n] = rows;  // a copy has no spare room
  });
  return all;
}

}  // namespace fastfw
