#include "thalweg/setup/read_observations.hpp"

#include <fmt/format.h>

#include "thalweg/core/hash.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/series/columns.hpp"
#include "thalweg/series/gauges.hpp"
#include "thalweg/setup/read_model.hpp"
#include "thalweg/setup/read_network.hpp"

namespace thalweg {
namespace {

/// In s: what comes before it is spin-up.
double first_observed(const Deck& deck, const Model& model) {
  return min(model.time.start + deck.number_if_set("time.spin_up").value_or(0), model.time.end);
}

std::optional<Kind> only_kind(std::span<const Kind> used) {
  return used.size() == 1 ? std::optional{used[0]} : std::nullopt;
}

/// Taken for means, they would make the river a seventh too shallow.
void question_surface_velocities(const TableSource& source) {
  const Deck& deck = source.deck;
  if (deck.find("observations.surface_factor") != nullptr ||
      lower(deck.get("inversion.unknowns").text).find("surface") != std::string::npos)
    return;
  for (const auto& [column, use] : source.account.uses) {
    const std::string& title = source.headings[column].title;
    if (use.starts_with("velocity") && (has_word(title + " " + source.parameter(column), "72322") ||
                                        as_identifier(title + source.table.columns[column].about +
                                                      source.headings[column].description)
                                                .find("surf") != std::string::npos))
      source.warn(excerpt(title) +
                  " is of the surface, but is taken as the mean of the section; give "
                  "observations.surface_factor = 0.85, or 1 if it is the mean");
  }
}

/// Where no file has times but the flow changes, a level can only be a high-water mark.
void take_as_peak(const TableSource& source, const std::string& changing, ObservedValue& at) {
  if (at.kind != Kind::level)
    source.refuse(fmt::format("its {} has no times, but {} changes until time.end",
                              kinds[index_of(at.kind)].name, changing),
                  "add a column t; or for a steady flow, leave time.end out");
  at.is_peak = true;
  source.warn(fmt::format(
      "its levels have no times, but {} changes, so they are fitted as the highest of the run; "
      "title them peak_level, or add a column t",
      changing));
}

/// In one order, whatever the order of the files and their rows, and without repeats.
std::vector<ObservedValue> read_file_values(const Deck& deck, const TableSource& source,
                                            const Model& model, int reach, const Survey* survey,
                                            const std::string& changing) {
  const Grid& grid = model.mesh.reaches[reach].grid;
  const std::vector<Kind> used = read_used_kinds(deck);
  std::vector<ObservedValue> values;
  values.reserve(source.table.rows);
  std::size_t gaps = 0;
  std::size_t outside = 0;
  const double first = first_observed(deck, model);
  const bool has_steps = !model.time.is_instant() && model.scheme.stepping != Stepping::steady;
  bool lacks_times = false;
  for (const KindInfo& kind : kinds) {
    if (!used.empty() && std::ranges::count(used, kind.kind) == 0) continue;
    gaps += for_each_observed_value(source, kind.kind, only_kind(used), {survey},
                                    [&](ObservedValue at) {
                                      if (!at.is_peak && std::isnan(at.t) && !changing.empty())
                                        take_as_peak(source, changing, at);
                                      // Of several steady flows, the row's own is its peak.
                                      at.is_peak = at.is_peak && (has_steps || std::isnan(at.t));
                                      if (at.is_peak) at.t = model.time.end;
                                      lacks_times = lacks_times || std::isnan(at.t);
                                      if (std::isnan(at.t)) at.t = first;
                                      at.place.reach = reach;
                                      if (is_within(at.place.x, grid.x_min, grid.x_max) &&
                                          is_within(at.t, first, model.time.end)) {
                                        values.push_back(at);
                                      } else {
                                        ++outside;
                                      }
                                    });
  }
  question_unused_columns(source, used);
  question_surface_velocities(source);
  if (lacks_times && !model.initial.is_steady) {
    source.refuse("there is no column t, so its flow is steady, but other files have times",
                  "add t, or set initial.state = steady to fit it to the start");
  }
  if (outside > 0)
    source.warn(fmt::format("left out {} values outside the channel or the time window", outside));
  const std::size_t inside = values.size();
  if (!std::is_sorted(values.begin(), values.end())) std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  source.account.tallies["observations.file"] = fmt::format(
      "{} values used; left out {} gaps, {} repeats and {} outside the channel or the time window",
      values.size(), gaps, inside - values.size(), outside);
  return values;
}

Observations assemble(const Deck& deck, Sources& sources, const Model& model) {
  const Setting files = deck.get("observations.file");
  std::vector<ObservedValue> values;
  Mistakes mistakes;
  const std::vector<Deck> decks = reach_decks(deck, model.mesh);
  const std::string changing =
      timing_of_files(deck, sources) != Timed::rows ? changing_series(deck, sources) : "";
  for (const std::string& file : files.words()) {
    mistakes.attempt([&] {
      for (int reach = 0; reach < std::ssize(decks); ++reach) {
        const Deck& own = decks[reach];
        if (!sources.has_rows_in_reach(own, files, file)) continue;
        std::vector<ObservedValue> more = read_file_values(
            own, sources.table(own, files, file), model, reach, model.survey(reach), changing);
        if (values.empty()) values.swap(more);
        const auto added = values.insert(values.end(), more.begin(), more.end());
        std::inplace_merge(values.begin(), added, values.end());
      }
    });
  }
  mistakes.raise();
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (static_cast<double>(values.size()) > limits::rows)
    files.refuse(fmt::format("has more than {:.0f} values", limits::rows), "thin them out");
  const std::array<double, 4> errors = read_stated_errors(deck);
  Observations data;
  const std::optional<double> of_peaks = deck.number_if_set("observations.peak_level_error");
  for (const ObservedValue& at : values) {
    const double stated = at.is_peak && of_peaks ? *of_peaks : errors[index_of(at.kind)];
    data.add(at.kind, at.place, at.t, at.value, at.error > 0 ? at.error : stated);
    if (at.is_peak) data.mark_peak(first_observed(deck, model));
  }
  if (data.size() == 0) {
    std::string why;
    for (const std::string& warning : sources.warnings)
      why += warning.find(" flags as ") != std::string::npos ? "; or " + warning : "";
    files.refuse("has no values in the channel and the time window",
                 "check x and t, and their units" + why);
  }
  const std::vector<Kind> used = read_used_kinds(deck);
  for (const Kind kind : used) {
    if (std::ranges::count(data.kind, kind) > 0) continue;
    deck.get("observations.use")
        .refuse(fmt::format("names {}, but the files have none in the channel and the time window",
                            kinds[index_of(kind)].name),
                "remove it, or check the columns and their units");
  }
  for (const KindInfo& kind : kinds) {
    if (errors[index_of(kind.kind)] > 0 && used.empty() &&
        std::ranges::count(data.kind, kind.kind) == 0)
      sources.warnings.insert(
          fmt::format("observations.{0}_error is set, but no {0} was read; name its column with "
                      "`{0} = TITLE` under [table FILE]",
                      kind.name));
  }
  return data;
}

}  // namespace

std::uint64_t digest_observations(const Deck& deck, const Setting& files, Sources& sources) {
  std::uint64_t sum = 0;
  for (const std::string& file : files.words()) {
    if (!sources.has_rows_in_reach(deck, files, file)) continue;
    const TableSource source = sources.table(deck, files, file);
    for (const KindInfo& kind : kinds) {
      try {
        for_each_observed_value(
            source, kind.kind, only_kind(read_used_kinds(deck)),
            {sources.survey(deck).get(), false}, [&](const ObservedValue& at) {
              sum += Hash{}
                         .add(std::uint64_t{at.is_peak ? kinds.size() : index_of(at.kind)})
                         .add(std::array{at.place.x, at.t, at.value, at.error})
                         .value();
            });
      } catch (const InputError&) {  // The deck has been validated, so no member uses this kind.
      }
    }
  }
  return sum;
}

Timed timing_of_files(const Deck& deck, Sources& sources) {
  const Setting* files = deck.find("observations.file");
  if (files == nullptr) return Timed::rows;
  const std::string id = files->text + "\n" + table_settings_id(deck);
  if (sources.last_timing.first != id) {
    Timed timed = Timed::nothing;
    for (const std::string& file : files->words()) {
      const TableSource source = sources.table(deck, *files, file);
      if (source.find("peak_level")) timed = std::min(timed, Timed::peaks);
      if (source.find("t")) timed = Timed::rows;
      if (deck.is_network())
        sources.accounts.erase(source.table.file);  // Each reach gives its own.
    }
    sources.last_timing = {id, static_cast<int>(timed)};
  }
  return static_cast<Timed>(sources.last_timing.second);
}

std::string changing_series(const Deck& deck, Sources& sources) {
  if (deck.find("time.end") == nullptr) return {};
  for (const auto& [name, setting] : deck.settings()) {
    if (setting.key().type != Type::series) continue;
    const Vector values = sources.series(deck, setting, read_window(deck, sources, false)).values;
    if (std::ranges::min(values) < std::ranges::max(values)) return name;
  }
  return {};
}

std::string doubt_untimed_levels(const Deck& deck, Sources& sources) {
  const Setting* files = deck.find("observations.file");
  if (files == nullptr || files->words().size() < 2 ||
      timing_of_files(deck, sources) != Timed::rows)
    return {};
  const auto accounts = sources.accounts;
  std::string untimed;
  for (const std::string& file : files->words()) {
    const TableSource source = sources.table(deck, *files, file);
    if (!source.find("t") && source.find("level") && !source.find("velocity")) untimed = file;
  }
  sources.accounts = accounts;
  const std::string changing = untimed.empty() ? "" : changing_series(deck, sources);
  if (changing.empty()) return {};
  return fmt::format(
      "the levels in {} have no times, so they are fitted to the start, but {} changes; add a "
      "column t, or if they are high-water marks, title them peak_level",
      untimed, changing);
}

std::vector<Kind> read_used_kinds(const Deck& deck) {
  std::vector<Kind> used;
  if (const Setting* use = deck.find("observations.use")) {
    for (const int index : use->choices()) {
      const Kind kind = index < std::ssize(kinds) ? kinds[index].kind : Kind::level;  // or its peak
      if (std::ranges::count(used, kind) == 0) used.push_back(kind);
    }
  }
  return used;
}

std::array<double, 4> read_stated_errors(const Deck& deck) {
  std::array<double, 4> errors{};
  for (const KindInfo& kind : kinds) {
    errors[index_of(kind.kind)] =
        deck.number_if_set(fmt::format("observations.{}_error", kind.name)).value_or(0);
  }
  return errors;
}

std::shared_ptr<const Observations> read_observations(const Deck& deck, Sources& sources,
                                                      const Model& model) {
  std::string id =
      fmt::format("{} {} {}", model.time.start, model.time.end, table_settings_id(deck));
  for (const Reach& reach : model.mesh.reaches)
    id += fmt::format("\n{} {} {}", reach.name, reach.grid.x_min, reach.grid.x_max);
  for (const auto& [name, setting] : deck.settings()) {
    if (name.starts_with("observations.") || is_one_of(leaf_of(name), "sections waterline shape") ||
        name == "time.spin_up")
      id += "\n" + name + "=" + setting.text;
  }
  if (sources.last_observations.first != id) {
    sources.last_observations = {id,
                                 std::make_shared<Observations>(assemble(deck, sources, model))};
  }
  return sources.last_observations.second;
}

}  // namespace thalweg
