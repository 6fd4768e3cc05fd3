// Flows that may drop demand, and so prove a bound on cuts that keep a balance.
//
// Let a cut have at least the share p of the mass on each side. It parts each landmark from p to
// 1 - p of the mass, and it parts 2 p (1 - p) of all pairs. So landmark a offers node v
// (level_a + scale * home * [v is in its cell]) m_v, and all of them together prove
//
//   2 p (1 - p) scale + sum_a Worth(level_a) - what is dropped,
//
// where Worth (serving.hpp) has its kink at scale times the cell's weight. The flows that cross
// the cut amount to at least that much.
#pragma once

#include <array>

#include "flow/landmark_flow.hpp"
#include "flow/serving.hpp"

namespace fastfw {

class ElasticFlow final : public LandmarkFlow {
 public:
  // The inequalities that are summed.
  struct Rows {
    double least;  // a cut parts a landmark from at least this share of the mass,
    double most;   // and from at most this
    double home;   // 1 by the triangle inequality; for cuts alone, 1 - 2 p is enough
  };

  // What still holds the bound down. They are estimates.
  struct Survey {
    double blur;       // the share of the long edges' capacity that is not used
    double leak;       // the share of the mass that the lengths part from its landmark
    double violation;  // by what share of the mass the landmarks' own rows fail, on average
  };

  using LandmarkFlow::LandmarkFlow;

  // After `place` or `resume`, with a level for each landmark.
  void offer(Rows rows, double scale, std::span<const double> levels);

  // Instead of `route`: takes a landmark's earlier flow as it is.
  void resume_flow(Index landmark, const float* flow);

  // Adds a flow between two nodes that every cut parts, of which each unit proves one. The nodes
  // must have been kept.
  void resume_crossing(Node from, Node to, const float* flow);

  // What each flow adds to the proof.
  [[nodiscard]] Vector values();

  // About what the flows prove, given those. Also sets the prices for the steps that follow.
  double assess(std::span<const double> values, double sharpness);

  // What a step may change. Each includes the earlier ones.
  enum class Freedom : std::uint8_t { kRoutes, kDeliveries, kLevels };

  // Takes a step for each of these distinct landmarks in turn. The one after the last is the
  // crossing flow. `rounding` is the width of the kinks, as a share of their levels.
  // Returns the share of the bound that each step promised.
  Vector improve(std::span<const std::int32_t> landmarks, Freedom freedom, double rounding);

  // What those steps added to the proof, at the drop price.
  [[nodiscard]] double gained() const { return gained_; }

  // Each flow's part in the overload of the edges that are far too long, in shares of the bound.
  [[nodiscard]] Vector overcharges();

  // Goes on by `momentum` times the way since the last call, and takes a new scale.
  void extrapolate(double momentum, double scale);

  // Measures the cells in the mean lengths.
  Survey survey();

  // Adds landmarks where cells leak, and where a node's own row is violated.
  void split(const bool* side, Index most, double leak_weight, Index samples, std::uint64_t seed);

  // Writes a row for each of these flows, with a number for each edge of the whole graph. The most
  // congested edges, as last assessed, are cut down.
  void write_flows(std::span<const std::int32_t> landmarks, float* out);

  // The distances from a kept node under the mean lengths, in units of the drop price.
  [[nodiscard]] Vector separations(Node from);

  // What copies must agree on besides the loads: some numbers, and a few more for each landmark.
  static constexpr Index kCommonTerms = 11, kOwnTerms = 3;
  [[nodiscard]] Vector common_terms();
  [[nodiscard]] Vector own_terms();
  void agree(const double* common, const double* own);

  [[nodiscard]] double sharpness() const { return sharpness_; }
  // The congestion at which the prices stand at 1.
  [[nodiscard]] double reference() const { return reference_ / crowding_; }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] const Vector& levels() const { return levels_; }

 private:
  struct Turn;

  // A landmark at the last extrapolation.
  struct Trail {
    std::vector<float> flow;
    double level = 0;
  };

  void write_demands(Index landmark, Vector& demands) const override;
  void write_offers(Index landmark, double level, double scale, Vector& offers) const;
  [[nodiscard]] bool is_crossing(Index landmark) const { return landmark == cells_.count(); }
  [[nodiscard]] Node source(Index landmark) const;
  [[nodiscard]] Worth worth(Index landmark, double rounding) const;
  [[nodiscard]] double stride(Index landmark) const;
  [[nodiscard]] Node kept(Node node) const;
  void read_flow(const float* whole, Vector& flow);
  void share_out(Index tasks, const std::function<void(Index, Server&)>& task);
  void require_offers() const;
  void require_assessed() const;
  void propose(Index landmark, Freedom freedom, double rounding, Rerouter& worker, Server& server,
               Turn& turn);
  void inherit(const Cells& old) override;
  [[nodiscard]] std::array<double*, kCommonTerms> common_places();
  [[nodiscard]] Vector violations(Index samples, Random& random);
  [[nodiscard]] double mean_drop_price() const;

  Rows rows_{};
  double scale_ = 0;
  Vector levels_;
  double mean_level_ = 0;
  Vector parted_;  // the share of the mass that each landmark's latest lengths parted it from
  Node crossing_from_ = -1, crossing_to_ = -1;
  double crossing_offer_ = 0;

  double value_ = 0;  // what the flows prove, before the congestion is allowed for
  double sharpness_ = 0, reference_ = 0, threshold_ = 0, drop_price_ = 0;
  double gained_ = 0;
  std::vector<Trail> trails_;
  double trail_scale_ = 0;
  std::vector<Server> servers_;
};

}  // namespace fastfw
