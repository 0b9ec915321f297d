#include "thalweg/io/read_observations.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

void visit_kind(const Table& table, const KindInfo& kind,
                const std::function<void(const Table&, const ObservedValue&)>& visit) {
  const Column* values = table.find(kind.name);
  if (values == nullptr) return;
  const Vector& x = table.require("x").values;
  const Column* times = table.find("t");
  const Column* errors = table.find(std::string{kind.name} + "_error");
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(values->values[row])) continue;
    const double t = times == nullptr ? NAN : times->values[row];
    if (std::isnan(x[row]) || (times != nullptr && std::isnan(t))) {
      throw InputError(table.where(row), "the row has a value, but no place or time",
                       "fill in x and t, or remove the row");
    }
    const double error = errors == nullptr ? NAN : errors->values[row];
    if (error <= 0) {
      throw InputError(table.where(row),
                       fmt::format("{}_error must be positive, got {}", kind.name, error),
                       "give a standard deviation, or leave the cell empty");
    }
    visit(table, {kind.kind, x[row], t, values->values[row], std::isnan(error) ? 0 : error});
  }
}

/// In one order, whatever the order of the files and their rows.
Observations sorted(const Observations& data) {
  std::vector<std::size_t> order(data.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) {
    return std::tie(data.t[i], data.kind[i], data.x[i], data.value[i], data.error[i]);
  });
  return data.pick(order);
}

Observations assemble(const Deck& deck, Sources& sources, const Model& model) {
  const Setting files = deck.get("observations.file");
  const std::vector<Kind> used = read_used_kinds(deck);
  const std::array<double, 4> errors = read_stated_errors(deck);
  Observations data;
  std::map<std::string_view, long> outside;
  for_each_observed_value(deck, files, sources, [&](const Table& table, const ObservedValue& at) {
    if (!used.empty() && std::ranges::count(used, at.kind) == 0) return;
    if (std::isnan(at.t) && !model.initial.is_steady) {
      throw InputError({table.file},
                       "it has no column t, so its flow is steady, but other files have times",
                       "add t, or set initial.state = steady to fit it to the start");
    }
    const double t = std::isnan(at.t) ? model.time.start : at.t;
    if (is_within(at.x, model.grid.x_min, model.grid.x_max) &&
        is_within(t, model.time.start, model.time.end)) {
      data.add(at.kind, at.x, t, at.value, at.error > 0 ? at.error : errors[index_of(at.kind)]);
    } else {
      ++outside[table.file];
    }
  });
  for (const auto& [file, count] : outside) {
    sources.warnings.insert(
        fmt::format("{}: left out {} values outside the channel or the time window", file, count));
  }
  for (const Kind kind : used) {
    if (std::ranges::count(data.kind, kind) > 0) continue;
    deck.get("observations.use")
        .refuse(fmt::format("names {}, but the files have none in the channel and the time window",
                            kinds[index_of(kind)].name),
                "remove it, or check the columns and their units");
  }
  if (data.size() == 0)
    files.refuse("has no values in the channel and the time window",
                 "check x and t, and their units");
  return sorted(data);
}

}  // namespace

void for_each_observed_value(const Deck& deck, const Setting& files, Sources& sources,
                             const std::function<void(const Table&, const ObservedValue&)>& visit) {
  for (const std::string& file : files.items()) {
    const Table& table = sources.table(deck, files, unquote(file));
    if (std::ranges::none_of(
            kinds, [&](const KindInfo& kind) { return table.find(kind.name) != nullptr; })) {
      throw InputError({table.file}, "there is no column of observations",
                       "name one u, w, h or Q (or velocity, level, depth or discharge)");
    }
    for (const KindInfo& kind : kinds) visit_kind(table, kind, visit);
  }
}

bool observes_steady_flow(const Deck& deck, Sources& sources) {
  const Setting* files = deck.find("observations.file");
  return files != nullptr && std::ranges::none_of(files->items(), [&](const std::string& file) {
           return sources.table(deck, *files, unquote(file)).find("t") != nullptr;
         });
}

std::vector<Kind> read_used_kinds(const Deck& deck) {
  std::vector<Kind> used;
  if (const Setting* use = deck.find("observations.use")) {
    for (const int index : use->choices()) used.push_back(kinds[index].kind);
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
  std::string id = fmt::format("{} {} {} {}", model.grid.x_min, model.grid.x_max, model.time.start,
                               model.time.end);
  for (const auto& [name, setting] : deck.settings()) {
    if (name.starts_with("observations.")) id += "\n" + name + "=" + setting.text;
  }
  if (sources.last_observations.first != id) {
    sources.last_observations = {id,
                                 std::make_shared<Observations>(assemble(deck, sources, model))};
  }
  return sources.last_observations.second;
}

}  // namespace thalweg
