#include "thalweg/infer/runs.hpp"

namespace thalweg {

std::unique_ptr<Attempt> Runs::next(const Problem& problem, const Experiment& experiment,
                                    const UnknownSpace& space, const Record& start) {
  const bool is_first = count_ == 0;
  // Release d18f50c has "run N" for further starts of other kinds, so those begin again.
  const std::string name = space.columns.latents.empty()
                               ? "rigid run " + std::to_string(count_++)
                               : "whole run " + std::to_string(whole_count_++);
  const auto joined = [this, is_first, name](Record own) {
    if (is_first) return own;
    Record all = *finished_;
    all.put("iterations", all.number("iterations") + own.number("iterations"));
    all.put(name, encode(own));
    return all;
  };
  Monitor own = monitor;
  if (!is_first) {
    own.resume = monitor.resume.texts.contains(name) ? decode(monitor.resume.text(name)) : start;
    own.on_iteration = [](const IterationLog&) {};
  }
  own.on_progress = [this, joined](const std::function<Record()>& progress) {
    monitor.on_progress([joined, progress] { return joined(progress()); });
  };
  try {
    auto attempt = std::make_unique<Attempt>(problem, experiment, space, std::move(own));
    *finished_ = joined(attempt->progress.checkpoint());
    keep_finished();
    return attempt;
  } catch (const SolveError&) {
    keep_finished();
    throw;
  }
}

Record Runs::once(const std::function<Record()>& work) {
  const std::string name = "piece " + std::to_string(piece_count_++);
  Record answer = monitor.resume.texts.contains(name) ? decode(monitor.resume.text(name)) : work();
  finished_->put("iterations", finished_->number("iterations") + 1);
  finished_->put(name, encode(answer));
  keep_finished();
  return answer;
}

void Runs::keep_finished() const {
  monitor.on_progress([all = finished_] { return *all; });
}

}  // namespace thalweg
