// Which sources share a cell.
#pragma once

#include "flow/cells/zones.hpp"

namespace fastfw {

// The number of cells for so many sources. The work and the memory of a pass are about
// (cells + sources / cells) times the edges, which is least near the root of the sources.
Index cells_for(Index sources);

// The cell of each zone, for so many cells. They are compact, and keep to a side of the cut.
std::vector<std::int32_t> first_grouping(const EdgeList& graph, const Zones& zones,
                                         const Goal& goal, Index count);

// Divides the cells of most zones in two, until there are so many. New ones are numbered on.
void divide_cells(const EdgeList& graph, const Zones& zones, const Goal& goal, Index count,
                  std::vector<std::int32_t>& cell_of);

}  // namespace fastfw
