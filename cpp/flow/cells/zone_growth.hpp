// Draws the zones of given sources.
#pragma once

#include "flow/cells/zones.hpp"

namespace fastfw {

// Grows all zones at once along shortest paths. A zone that has used up its allowance of mass, or
// that would cross the cut, takes only the nodes that no other reaches.
void grow_zones(const ContractedGraph& contracted, const Goal& goal, const Vector& lengths,
                const Vector& allowances, Zones& zones);

}  // namespace fastfw
