// One step length for the changes that several copies of a flow have proposed side by side.
#pragma once

#include <span>

#include "graph/edge_list.hpp"

namespace fastfw {

// The share of the rise, up to all of it, that about minimizes the potential (prices.hpp) less the
// same share of `gain`.
double joint_step(const Vector& capacities, const Vector& loads, std::span<const double> rise,
                  double gain, double sharpness, double reference);

}  // namespace fastfw
