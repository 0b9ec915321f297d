#include "thalweg/infer/runs.hpp"

namespace thalweg {

std::unique_ptr<Attempt> Runs::next(const Problem& problem, const Experiment& experiment,
                                    const UnknownSpace& space, const Record& start,
                                    ColumnHelpers* helpers) {
  const bool is_first = count_ == 0;
  const std::string name = space.columns.latents.empty()
                               ? "run " + std::to_string(count_++)
                               : "whole run " + std::to_string(whole_count_++);
  const auto joined = [this, is_first, name](Record own) {
    if (is_first) return own;
    Record all = finished_;
    all.put("iterations", all.number("iterations") + own.number("iterations"));
    all.put(name, encode(own));
    return all;
  };
  Monitor own = monitor;
  own.helpers = helpers;
  if (!is_first) {
    own.resume = monitor.resume.texts.contains(name) ? decode(monitor.resume.text(name)) : start;
    own.on_iteration = [](const IterationLog&) {};
  }
  own.on_progress = [this, joined](const std::function<Record()>& progress) {
    monitor.on_progress([joined, progress] { return joined(progress()); });
  };
  const auto keep_finished = [&] { monitor.on_progress([all = finished_] { return all; }); };
  try {
    auto attempt = std::make_unique<Attempt>(problem, experiment, space, std::move(own));
    finished_ = joined(attempt->progress.checkpoint());
    keep_finished();
    return attempt;
  } catch (const SolveError&) {
    keep_finished();
    throw;
  }
}

}  // namespace thalweg
