// Sums over threads that round the same way in every run.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "base/threads.hpp"
#include "linalg/matrix.hpp"

namespace fastfw {

// One thread's share of some work.
struct Share {
  Index part;
  Index parts;

  [[nodiscard]] Index begin(Index size) const { return size * part / parts; }
  [[nodiscard]] Index end(Index size) const { return size * (part + 1) / parts; }

  // For the other shares. Only the members of a `Team` may do that.
  void wait() const {
    if (parts > 1) {
#pragma omp barrier
    }
  }
};

// Sets `out` to the sum of what add(part, vector) adds for each part.
// `scratch` holds (parts - 1) * size numbers.
template <class Add>
void sum_parts(Index parts, Index size, Vector& scratch, double* out, Add add) {
#pragma omp parallel for schedule(static, 1) if (parts > 1)
  for (Index part = 0; part < parts; ++part) {
    double* own = part == 0 ? out : &scratch[(part - 1) * size];
    std::fill_n(own, size, 0.0);
    add(part, own);
  }
  for (Index part = 1; part < parts; ++part) {
    for (Index n = 0; n < size; ++n) out[n] += scratch[(part - 1) * size + n];
  }
}

// Threads that run one function together, and meet wherever they need a sum.
class Team {
 public:
  class Member {
   public:
    Member(Team& team, Share share) : team_(team), share_(share) {}

    [[nodiscard]] Share share() const { return share_; }

    // Replaces each member's values by the sums over all members.
    void sum(std::span<double> values) {
      if (share_.parts == 1) return;
      // Two boards take turns, so nobody overwrites one that a slower member is still reading.
      std::vector<Vector>& board = team_.boards_[turn_ ^= 1U];
      board[share_.part].assign(values.begin(), values.end());
      share_.wait();
      std::ranges::fill(values, 0.0);
      for (Index part = 0; part < share_.parts; ++part) {
        for (std::size_t n = 0; n < values.size(); ++n) values[n] += board[part][n];
      }
    }

    double sum(double value) {
      sum({&value, 1});
      return value;
    }

   private:
    Team& team_;
    Share share_;
    unsigned turn_ = 0;
  };

  explicit Team(Index size) : boards_{std::vector<Vector>(size), std::vector<Vector>(size)} {}

  // OpenMP may grant fewer members than were asked for.
  template <class Function>
  void run(Function function) {
#pragma omp parallel num_threads(boards_[0].size())
    function(Member(*this, {thread_number(), team_size()}));
  }

 private:
  std::array<std::vector<Vector>, 2> boards_;
};

}  // namespace fastfw
