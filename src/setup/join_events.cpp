#include "thalweg/setup/join_events.hpp"

#include <fmt/format.h>

#include "thalweg/flow/channel.hpp"

namespace thalweg {
namespace {

bool has_steps(const Model& model) {
  return !model.time.is_instant() && model.scheme.stepping != Stepping::steady;
}

/// All that changes with time. The rules must be a copy of the model's, or null.
std::vector<Curve*> series_of(Model& model, StepRules* rules) {
  std::vector<Curve*> all;
  for (Node& node : model.nodes) all.insert(all.end(), {&node.discharge, &node.level});
  for (Lateral& lateral : model.laterals) all.push_back(&lateral.discharge);
  for (Structure& structure : model.structures) {
    for (Gate& gate : structure.gates) all.insert(all.end(), {&gate.opening, &gate.count});
  }
  for (std::size_t k = 0; rules != nullptr && k < rules->reaches.size(); ++k)
    all.insert(all.end(), {&rules->reaches[k].flow, &rules->reaches[k].pond_level});
  return all;
}

void append_window(const Curve& own, const Event& event, Curve& joined) {
  const auto add = [&](double time, double value) {
    joined.knots.push_back(time);
    joined.values.push_back(value);
  };
  if (own.knots.empty()) return;
  const double rounding = 1e-9 * (event.end - event.start);
  add(event.start, own(event.start - event.shift));
  for (std::size_t k = 0; k < own.knots.size(); ++k) {
    const double time = own.knots[k] + event.shift;
    if (time > event.start + rounding && time < event.end - rounding) add(time, own.values[k]);
  }
  if (event.end > event.start) add(event.end, own(event.end - event.shift));
}

/// `times` has their places on the one clock.
Model joined(std::vector<Model> models, std::vector<Event> times, const TimeGrid& window) {
  Model all = models[0];
  const auto copy_rules = [](const Model& model) {
    return model.rules ? std::make_shared<StepRules>(*model.rules) : nullptr;
  };
  const std::shared_ptr<StepRules> rules = copy_rules(all);
  const std::vector<Curve*> series = series_of(all, rules.get());
  for (Curve* curve : series) *curve = {};
  for (std::size_t k = 0; k < models.size(); ++k) {
    const std::shared_ptr<StepRules> own_rules = copy_rules(models[k]);
    const std::vector<Curve*> own = series_of(models[k], own_rules.get());
    for (std::size_t i = 0; i < series.size(); ++i) append_window(*own[i], times[k], *series[i]);
    times[k].initial = models[k].initial;
    if (models[k].scheme.depth > all.scheme.depth) all.scheme = models[k].scheme;
  }
  all.scheme.stepping = has_steps(models[0]) ? models[0].scheme.stepping : Stepping::steady;
  all.rules = rules;
  all.events = std::move(times);
  all.time = window;
  return all;
}

void require_same_river(const EventProblem& own, const EventProblem& first) {
  const Model& a = own.problem.model;
  const Model& b = first.problem.model;
  const auto refuse = [&](const char* what, const char* fix) {
    throw InputError(
        own.where,
        fmt::format("[event {}] and [event {}] differ in {}", own.name, first.name, what), fix);
  };
  if (!std::ranges::equal(a.nodes, b.nodes, [](const Node& one, const Node& other) {
        return one.law == other.law && one.slope == other.slope &&
               one.rating.knots == other.rating.knots && one.rating.values == other.rating.values;
      }))
    refuse("the type, the slope or the rating of an end", "let only discharges and levels differ");
  if (!std::ranges::equal(a.laterals, b.laterals, [](const Lateral& one, const Lateral& other) {
        return one.name == other.name && one.from == other.from && one.to == other.to;
      }))
    refuse("their side inflows", "give each in the deck, and a discharge of 0 where it is dry");
  if (a.structures.size() != b.structures.size())
    refuse("their structures", "let only the openings differ");
  if (has_steps(a) && (a.time.steps > 0) != (b.time.steps > 0))
    refuse("whether time.step is given", "give it in the deck, or nowhere");
  if (own.problem.twin && own.problem.twin->times.empty() && !a.time.is_instant())
    throw InputError(own.where, fmt::format("[event {}] has no twin.times", own.name),
                     "give them; only a single run can be observed at every step");
}

/// Each one's place on the one clock, and the window of them all. Steady flows are a second apart.
/// Other pauses are some steps long, and long enough for the series to be all but level beside
/// them.
std::pair<std::vector<Event>, TimeGrid> line_up(std::span<const EventProblem> events) {
  constexpr double share_of_longest = 0.1;
  constexpr double least_crossings = 10;  // of a cell, by a wave
  double pause = 1;
  double step = HUGE_VAL;
  for (const EventProblem& event : events) {
    const Model& model = event.problem.model;
    if (!has_steps(model)) continue;
    pause = std::max({pause, share_of_longest * (model.time.end - model.time.start),
                      least_crossings * model.mesh.dx() / celerity(depth_scale(model))});
    if (model.time.steps > 0) step = min(step, model.time.dt());
  }
  TimeGrid window = events[0].problem.model.time;
  const auto on_a_step = [&](double time) {
    return std::isfinite(step)
               ? window.start + step * std::ceil((time - window.start) / step - 1e-9)
               : time;
  };
  if (std::isfinite(step)) pause = max(pause, 3 * step);
  std::vector<Event> all;
  for (const EventProblem& event : events) {
    const TimeGrid& own = event.problem.model.time;
    const double start = all.empty() ? own.start : on_a_step(std::ceil(all.back().end + pause));
    all.push_back({event.name, start, own.end + (start - own.start), start - own.start});
  }
  window.end = on_a_step(all.back().end);
  if (std::isfinite(step))
    window.steps = static_cast<int>(std::lround((window.end - window.start) / step));
  return {std::move(all), std::move(window)};
}

const Curve* series_with(const Bias& bias, const Model& model) {
  if (bias.of == Bias::Of::lateral) return &model.laterals[bias.index].discharge;
  if (bias.of != Bias::Of::discharge && bias.of != Bias::Of::level) return nullptr;
  const Node& node = model.nodes[bias.index];
  return node.law.takes_rating        ? nullptr
         : bias.of == Bias::Of::level ? &node.level
                                      : &node.discharge;
}

/// Once an event states the error of a series, each has its own.
void add_own_errors(std::span<const EventProblem> events, Problem& all) {
  for (std::size_t k = 0; k < events.size(); ++k) {
    for (Bias bias : events[k].problem.biases) {
      const Curve* series = series_with(bias, all.model);
      if (series == nullptr || std::ranges::none_of(events, [&](const EventProblem& event) {
            return event.own_keys.contains(bias.name + "_error");
          }))
        continue;
      if (bias.of == Bias::Of::lateral ? all.unknowns.lateral()
                                       : bias.of == Bias::Of::discharge && all.unknowns.inflow() &&
                                             bias.index == all.unknowns.inflow_node)
        throw InputError(events[k].where,
                         bias.name + " is unknown, so its error cannot differ between events",
                         "state it once, in the deck");
      bias.part = all.model.events[k].among(series->knots);
      bias.name = fmt::format("event.{}.{}", events[k].name, bias.name);
      all.biases.push_back(std::move(bias));
    }
  }
}

}  // namespace

Problem join_events(std::vector<EventProblem> events) {
  // The first step of the run must be one within an event.
  std::ranges::stable_sort(events, {}, [](const EventProblem& event) {
    return std::pair{!has_steps(event.problem.model), event.problem.output.clocks[0]};
  });
  for (const EventProblem& event : events) require_same_river(event, events[0]);
  const auto line = line_up(events);
  const auto join = [&](auto model_of) {
    std::vector<Model> models;
    models.reserve(events.size());
    for (const EventProblem& event : events) models.push_back(model_of(event.problem));
    return joined(std::move(models), line.first, line.second);
  };
  Problem all = events[0].problem;
  all.model = join([](const Problem& own) { return own.model; });
  all.finer = std::ranges::all_of(
                  events, [](const EventProblem& own) { return own.problem.finer != nullptr; })
                  ? std::make_shared<Model>(join([](const Problem& own) { return *own.finer; }))
                  : nullptr;
  if (all.twin) {
    all.twin->truth = join([](const Problem& own) { return own.twin->truth; });
    all.twin->truth.scheme.stepping = all.model.scheme.stepping;
    all.model.scheme = all.twin->truth.scheme;
    all.twin->times.clear();
    all.twin->last_observed = nullptr;
  }
  OutputRequest& output = all.output;
  output.times.clear();
  output.clocks.clear();
  output.profile_names.clear();
  Observations data;
  for (std::size_t k = 0; k < events.size(); ++k) {
    const Problem& own = events[k].problem;
    const Event& event = line.first[k];
    if (own.observations) data.append(*own.observations, event.shift);
    for (const double time : own.output.times) output.times.push_back(time + event.shift);
    output.gauges.insert(output.gauges.end(), own.output.gauges.begin(), own.output.gauges.end());
    output.clocks.push_back(own.output.clocks[0]);
    output.profile_names += own.output.profile_names;
    if (own.twin && own.model.time.is_instant()) all.twin->times.push_back(event.start);
    for (std::size_t i = 0; own.twin && i < own.twin->times.size(); ++i)
      all.twin->times.push_back(own.twin->times[i] + event.shift);
    if (all.contradiction.empty()) all.contradiction = own.contradiction;
    if (all.omission.empty()) all.omission = own.omission;
  }
  std::sort(output.gauges.begin(), output.gauges.end());
  output.gauges.erase(std::unique(output.gauges.begin(), output.gauges.end()), output.gauges.end());
  if (all.observations) all.observations = std::make_shared<Observations>(std::move(data));
  all.biases.clear();
  add_own_errors(events, all);
  return all;
}

}  // namespace thalweg
