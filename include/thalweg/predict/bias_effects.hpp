// What errors of the gauges and the passes, and of the width of plain rectangles, do to the
// residuals. The others are slices of the inputs, and have the flow's own derivatives.
#pragma once

#include "thalweg/predict/parameter_map.hpp"

namespace thalweg {

/// The biases of a set of columns, and the rows that they act on.
class BiasEffects {
 public:
  /// Both must outlive it.
  BiasEffects(const std::vector<Bias>& biases, const Observations& given);

  /// With the times and values that these deviations imply.
  Observations corrected(View deviations) const;
  bool changes_rows() const {
    return std::ranges::any_of(of_gauges_, [](const OfGauges& kind) { return !kind.bias.empty(); });
  }
  bool has(Bias::Of of) const { return std::ranges::count(biases_, of, &Bias::of) > 0; }

  /// At the corrected inputs and data. It costs two solves for the width of plain rectangles, and
  /// two for all clocks.
  void differentiate(const Inputs& inputs, const Observations& data);
  /// Calls visit(bias, slope) for each that acts on the row.
  template <class Visit>
  void for_each_slope(std::size_t row, Visit visit) const {
    for (const auto& [bias, slopes] : of_widths_) visit(bias, slopes[row]);
    for (const OfGauges& kind : of_gauges_) {
      if (!kind.slopes.empty() && kind.bias[row] >= 0) visit(kind.bias[row], kind.slopes[row]);
    }
  }

 private:
  struct OfGauges {
    std::vector<int> bias;  // by row; -1 for none. Empty if no row has one
    Vector slopes;
  };
  enum { datums, clocks, passes, tilts };

  void find_passes(int kind, Bias::Of of);

  const std::vector<Bias>& biases_;
  const Observations& given_;
  std::vector<std::pair<int, Vector>> of_widths_;
  std::array<OfGauges, 4> of_gauges_;
};

/// Predicted minus observed, by a solve of its own.
Vector residuals_of(const Inputs& inputs, const Observations& data);
/// What a change of the inputs does to these residuals, divided by its size.
Vector response_to(const Inputs& inputs, const Observations& data, View residuals, double size,
                   const std::function<void(Inputs&)>& change, const Observations* moved = nullptr);
/// What one standard deviation of a bias does to these residuals. Gauges err up or down at random,
/// unless the bias is of all together.
Vector effect_of(const Bias& bias, const Inputs& inputs, const Observations& data, View residuals);

}  // namespace thalweg
