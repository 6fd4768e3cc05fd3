// Nodes by their distance, which may fall while they wait.
#pragma once

#include <limits>

#include "graph/edge_list.hpp"

namespace fastfw {

// A binary heap whose root is at place 1, with infinite entries beyond its end.
class NodeHeap {
 public:
  struct Entry {
    double distance;
    Node node;
  };

  explicit NodeHeap(Node nodes) : places_(nodes), entries_(Index{nodes} + 2, {kNever, 0}) {}

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Index size() const { return size_; }
  // Infinite if there is none.
  [[nodiscard]] double nearest() const { return entries_[1].distance; }

  // The node is new, or nearer than it was.
  void push(Entry entry) { rise(places_[entry.node] == 0 ? ++size_ : places_[entry.node], entry); }

  // Sinks the hole to the bottom before filling it, which needs no branch that is hard to predict.
  Entry pop() {
    const Entry top = entries_[1];
    const Entry last = entries_[size_];
    entries_[size_--].distance = kNever;
    Index hole = 1;
    for (Index child = 2; child <= size_; child = 2 * hole) {
      child += static_cast<Index>(entries_[child + 1].distance < entries_[child].distance);
      put(hole, entries_[child]);
      hole = child;
    }
    if (size_ > 0) rise(hole, last);
    places_[top.node] = 0;
    return top;
  }

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  void put(Index place, Entry entry) {
    entries_[place] = entry;
    places_[entry.node] = static_cast<std::int32_t>(place);
  }

  void rise(Index place, Entry entry) {
    for (; place > 1 && entry.distance < entries_[place / 2].distance; place /= 2) {
      put(place, entries_[place / 2]);
    }
    put(place, entry);
  }

  std::vector<std::int32_t> places_;  // or 0
  std::vector<Entry> entries_;
  Index size_ = 0;
};

}  // namespace fastfw
