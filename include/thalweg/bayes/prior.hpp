// What is believed of the unknowns before the data: a Gaussian about the first guess.
#pragma once

#include <array>

#include "thalweg/bayes/judgements.hpp"
#include "thalweg/core/record.hpp"
#include "thalweg/optimise/objective.hpp"

namespace thalweg {

/// The prior of one part of the unknowns.
struct PriorField {
  struct Scale {
    double value;
    double usual;  // what the value is drawn to where the data says little
    bool is_free;  // to be chosen from the data
    /// How far its logarithm is expected to stray above the usual one, and below.
    double upward_spread = 1.5;
    double downward_spread = 1.5;
  };

  std::string name;
  Part part;
  double spacing;  // of its values on average, in the unit of the length
  Scale sd;
  Scale length;
  /// Empty for a Matern 3/2 field. Otherwise the field is exponentially correlated, and these are
  /// relative variances: of its steps, large at edges; and of its values, large on sills.
  Vector edges;
  Vector heights;
  /// If not empty, the standard deviation of each value relative to `sd`.
  Vector envelope;
  /// It may be rough: like a random walk from its length down to this one, and smooth only below.
  double grain = HUGE_VAL;
  bool is_rough = false;
  /// Whether it is held near the first guess at both ends, as when that joins two known sections.
  bool is_anchored = false;
  bool may_be_anchored = false;  // to be chosen from the data
  /// The standard deviation of a shift of the whole field, as when the guess is too deep
  /// throughout.
  double shift_sd = 0;
  double free_shift = 0;       // what it is unless the data favours none
  bool may_lose_shift = true;  // if not, it goes only with the choice of anchors
  /// If not empty, the share that each value has in that shift.
  Vector shift_shares;
  /// Further changes of the whole field that come and go with the shift, at one standard deviation.
  std::vector<Vector> other_moves;

  /// From each value to the one before it, in units of `spacing`; empty if they are evenly spaced.
  Vector gaps;

  /// Runs of its values that know nothing of each other, such as a river and its tributary.
  std::vector<Part> paths = {{0, part.count}};

  double calmest_in_band = judged::calmest_in_rigid_band;  // the least of the envelope
  bool starts_at_zero = false;                             // at its upstream end
  bool is_latent = false;  // an error of the model, which nobody asked for
  /// Whether the data cannot tell it from the bed. The scales of the others are then chosen as if
  /// it were absent, or the smoother of the two would be given all the signal.
  bool passes_for_bed = false;

  bool starts_path(std::size_t value) const {
    return std::ranges::binary_search(paths, static_cast<int>(value), {}, &Part::first);
  }
  double short_length() const { return is_rough ? min(grain, length.value) : length.value; }
  double gap(std::size_t value) const { return gaps.empty() ? 1 : gaps[value]; }
  /// The ways in which it may move as a whole, at one standard deviation.
  std::vector<Vector> whole_moves() const;
  Vector shares_of_shift() const {
    return shift_shares.empty() ? Vector(part.count, 1.0) : shift_shares;
  }
};

/// Its inverse covariance is L'L, where L is a lower triangle of three diagonals, followed by a
/// shrinking of the directions in which a whole field moves.
class Prior : public Penalty {
 public:
  /// The fields cover the unknowns, in order.
  Prior(Vector centre, std::vector<PriorField> fields);

  const Vector& centre() const { return centre_; }
  const std::vector<PriorField>& fields() const { return fields_; }
  bool has_latent_terms() const { return std::ranges::any_of(fields_, &PriorField::is_latent); }
  void set_scales(std::size_t field, double sd, double length);
  void set_rough(std::size_t field, bool is_rough);
  /// Of that field alone: about zero, with a standard deviation of 1, and without its whole moves.
  Prior only(std::size_t field) const;
  void set_anchored(std::size_t field, bool is_anchored);
  void set_shifted(std::size_t field, bool is_shifted);
  /// Moves the edges and sills to where x has them, or spreads them evenly.
  void follow_edges(View x);
  void even_out_edges();
  /// For error bars, which must not take for certain what was read from the data itself: where the
  /// bed is flat, and that its ends and its mean height are right.
  Prior cautious() const;
  /// Widens the prior where x departs from the first guess, or may, and narrows it elsewhere.
  void follow_activity(View x, View variances);
  /// Widens it only where x bends far more than it usually does. That is the same all along a
  /// ridge, as the departure from the guess is not.
  void follow_detail(View x);

  /// Adds slope . (x - origin) to the value, in place of any earlier tilt.
  void tilt(Vector slope, View origin);

  double value(View x) const;
  Vector gradient(View x) const override {
    return plus(precision_times(plus(x, -1, centre_)), 1, tilt_);
  }
  Vector precision_times(View change) const override { return whiten_transposed(whiten(change)); }
  void add_precision(Matrix& matrix) const override;
  BlockMatrix precision_in(std::vector<Part> parts) const override;
  /// Of that matrix.
  double log_determinant() const;
  Vector variances() const;

  Vector whiten(View change) const override;
  Vector whiten_transposed(View white) const;
  Vector colour(View white) const override;
  Vector colour_transposed(View gradient) const override;
  /// The inverses of L and L', on every column.
  void colour_columns(Matrix& matrix) const;
  void colour_columns_transposed(Matrix& matrix) const;

  void save(Record& state) const;
  /// The standard deviations and the lengths alone.
  void save_scales(Record& state) const;
  void restore(const Record& state);

 private:
  /// A way in which some paths move as a whole. It is zero beyond them.
  struct Shift {
    /// Multiplies the part of each column that lies along it by a power of its standard deviation.
    void stretch(std::span<double> rows, int columns, double power) const;

    Part part;
    Vector values;
    double size;  // its variance is 1 more than this
  };

  void build(const PriorField& field);
  void build_shifts(const PriorField& field);
  Vector triangle_times(View change) const;
  Vector triangle_transposed_times(View white) const;
  /// With each shift in turn, from the first to the last or back.
  void stretch_shifts(Matrix& matrix, double power, bool backwards) const;
  /// The precision is the triangle's less the outer product of each of these over its variance.
  std::vector<Shift> pulls() const;
  void add_variances_of_shifts(Vector& variances) const;

  Vector centre_;
  std::vector<PriorField> fields_;
  std::vector<std::array<double, 3>> rows_;  // of L: on the diagonal, and one and two to its left
  std::vector<Shift> shifts_;  // each is whitened by the triangle, and by those before it
  Vector tilt_;
  double tilt_origin_ = 0;
};

}  // namespace thalweg
