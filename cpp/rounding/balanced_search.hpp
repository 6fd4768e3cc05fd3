// The search for a light cut whose sides each have some least mass.
#pragma once

#include "rounding/cut.hpp"

namespace fastfw::rounding {

struct Bisection {
  Side side;
  double weight = kInfinity;  // as it stays if the balance is not kept
};

// What one kind of try has cost, and how well it has done of late.
struct Record {
  double steps = 0;  // each divided by the promise that the kind then had
  double promise = 1;
};

// Keeps the best cuts that it has met, also when a call is cancelled. What it finds does not depend
// on the number of threads.
class BalancedSearch {
 public:
  // The graph has two nodes or more, and must outlive the search.
  BalancedSearch(const SparseMatrix& adjacency, Vector mass, double least);

  // Cuts that keep the balance and differ from each other, the lightest first.
  [[nodiscard]] const std::vector<Bisection>& pool() const { return pool_; }
  [[nodiscard]] Node nodes() const { return graph().nodes(); }
  // The work so far, in visits to arcs.
  [[nodiscard]] Index steps() const { return steps_; }

  // Tries the cuts as they are. This takes one pass each, and is not cancelled.
  void offer(std::vector<Side> sides);

  // Rebalances each cut and refines it by moves. The best go on to flows.
  void refine(std::vector<Side> sides);

  // Sweeps every row, and refines the best cuts.
  void sweep(ConstMatrix scores);

  // Makes new cuts, and combines and perturbs those of the pool, for about so many steps.
  void explore(Index steps, std::uint64_t seed);

  // Finds the lightest cut of all, in exponential time.
  void enumerate();

 private:
  [[nodiscard]] WeightedGraph graph() const { return {adjacency_, mass_.data()}; }

  template <class Task>
  std::vector<Index> find_each(std::vector<Bisection>& cuts, Task task);
  void refine_best(std::vector<Bisection> cuts, Index flowed);
  void keep(const Bisection& cut);

  const SparseMatrix& adjacency_;
  Vector mass_;
  double least_;
  bool connected_ = true;
  std::vector<Bisection> pool_;
  std::vector<Record> records_;
  std::uint64_t seed_ = 0;
  Index steps_ = 0;
};

}  // namespace fastfw::rounding
