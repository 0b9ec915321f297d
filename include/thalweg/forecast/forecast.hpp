// The flow of a fitted river under other boundary values, with its band. See docs/forecasts.md.
#pragma once

#include "thalweg/forecast/drawn_rivers.hpp"
#include "thalweg/forecast/scenario.hpp"

namespace thalweg {

/// What changes is time by place, and is kept by kind.
struct FlowForecast {
  struct Label {
    std::string river, reach, station;
  };

  std::string name;
  Vector x;  // m
  std::vector<Label> labels;
  Vector t;                           // s; NaN for a steady flow
  std::vector<std::string> profiles;  // of a project, by time
  FlowFields value, low, high;        // of the mean draw; and the 2.5% and 97.5% points
  /// The discharge over the largest that was fitted at its place; NaN where none was.
  Vector beyond;
  std::vector<std::string> warnings;
  std::string clock;        // the date of t = 0, or empty
  bool is_in_feet = false;  // its file
};

/// Of one scenario. All that it is given must outlive it. All but `solve` throw SolveError.
class Forecaster {
 public:
  /// `fit` is what the rivers were drawn from.
  Forecaster(const Problem& problem, const Result& fit, const DrawnRivers& rivers,
             const Scenario& scenario);

  /// The flow of one draw, or why it has none.
  Record solve(std::size_t draw) const;
  /// From what that returned for each.
  FlowForecast conclude(const std::function<Record(std::size_t)>& solved) const;

 private:
  /// The flows that were observed, at one place.
  struct FittedRange {
    // Logarithms of the depth [m].
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    double usual = 0;
    double largest_discharge = 0;  // m^3/s
  };

  void find_fitted_ranges(const Result& fit);
  /// On the steps of the mean draw, if they hold.
  FlowFields flow_of(Model model) const;
  FlowFields flow_of(Inputs river, Random* random, View unseen) const;
  FlowFields by_log_manning(bool of_plains_too) const;
  void doubt_losses(Model& model, Random& random) const;
  FlowFields with_model_errors(FlowFields flow, const Inputs& river, View unseen) const;
  void add_remainders(FlowFields& flow, Random& random) const;
  void add_places(FlowForecast& forecast) const;
  [[noreturn]] void fail(const std::string& why) const;

  const Problem& problem_;
  const Result& fit_;
  const DrawnRivers& rivers_;
  const Scenario& scenario_;
  OutputRequest request_;
  Inputs centre_;
  Model model_;  // of the mean draw under the scenario, with its steps
  std::vector<FittedRange> ranges_;
  Latent unseen_;
  Prior unseen_prior_;
  Result middle_;                   // that model's flow
  FlowFields by_channel_, by_all_;  // and its derivatives by log n
};

}  // namespace thalweg
