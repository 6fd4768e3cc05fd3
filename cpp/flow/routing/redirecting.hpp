// Makes a flow meet other demands along the ways that it already takes.
#pragma once

#include "flow/routing/origin.hpp"

namespace fastfw {

// Each node then draws on its incoming edges in the same proportions as before. The demands sum to
// zero, and are used up. A source that has moved sends its supply backward to the old one.
void redirect(const EdgeList& graph, Vector& demands, Amounts flow);

// Removes all flow that runs in circles. Returns the nodes, each after all that feed it.
std::vector<Node> cancel_cycles(const EdgeList& graph, Amounts flow);

}  // namespace fastfw
