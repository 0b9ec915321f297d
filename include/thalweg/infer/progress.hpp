// The log of an inversion's iterates, and the state to resume it from.
#pragma once

#include "thalweg/infer/problem.hpp"
#include "thalweg/infer/result.hpp"
#include "thalweg/optimise/optimiser.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {

struct Monitor {
  /// Progress to continue from, with the numbers of an uninterrupted run; or empty.
  Record resume;
  std::function<void(const IterationLog&)> on_iteration = [](const IterationLog&) {};
  /// Is given a way to get the progress up to the last iteration, for use during the inversion.
  std::function<void(const std::function<Record()>&)> on_progress =
      [](const std::function<Record()>&) {};
  /// Is told of each long piece of work after the first fit, as it begins.
  std::function<void(const std::string&)> on_stage = [](const std::string&) {};
  /// Is told what concerns this run of the inversion, but not its result.
  std::function<void(const std::string&)> on_notice = [](const std::string&) {};
};

/// Iterates are read from the predictor's model.
class Progress {
 public:
  Progress(const Problem& problem, Predictor& predictor, const Monitor& monitor)
      : problem_{problem}, predictor_{predictor}, monitor_{monitor} {}

  /// To be called once the first or the resumed iterate is solved.
  void begin(View residuals, const Record& state);
  /// `state` is what the fit needs to go on.
  void log_iterate(View residuals, Record state);
  /// Iterations done: the first guess is iterate 0.
  int iterations() const { return static_cast<int>(log_.misfit.size()) - 1; }
  std::optional<Stop> limit_reached() const;

  /// With the stop and the log.
  Result result(const Stop& stop) const;

  /// The state to resume from the last iterate.
  Record checkpoint() const;

  Vector evaluations;  // of TAO's current round

 private:
  void mark(Record state);

  const Problem& problem_;
  Predictor& predictor_;
  const Monitor& monitor_;
  IterationLog log_;
  Record mark_;  // the checkpoint, less the logs
};

void save_counts(const Work& work, Record& state);
void restore_counts(const Record& state, Work& work);

/// A pending result, with the iterations that this progress holds, if any.
Result preview(const Record& progress);

}  // namespace thalweg
