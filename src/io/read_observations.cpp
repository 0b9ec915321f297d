#include "thalweg/io/read_observations.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// Whether a value is in [first, last], give or take the rounding of a printed number.
bool within(double value, double first, double last) {
  const double rounding = 1e-9 * (last - first);
  return value >= first - rounding && value <= last + rounding;
}

/// Adds one kind from one table, and returns how many of its values lie outside the model.
long add_kind(Observations& data, const Table& table, const KindInfo& kind, double stated_error,
              const Model& model) {
  const Column* values = table.find(kind.name);
  if (values == nullptr) return 0;
  const Vector& x = table.require("x").values;
  const Vector& t = table.require("t").values;
  const Column* errors = table.find(std::string{kind.name} + "_error");
  long outside = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(values->values[row])) continue;
    if (std::isnan(x[row]) || std::isnan(t[row])) {
      throw InputError(table.where(row), "the row has a value, but no place or time",
                       "fill in x and t, or remove the row");
    }
    const double error = errors == nullptr ? NAN : errors->values[row];
    if (error <= 0) {
      throw InputError(table.where(row),
                       fmt::format("{}_error must be positive, got {}", kind.name, error),
                       "give a standard deviation, or leave the cell empty");
    }
    if (within(x[row], model.grid.x_min, model.grid.x_max) &&
        within(t[row], model.time.start, model.time.end)) {
      data.add(kind.kind, x[row], t[row], values->values[row],
               std::isnan(error) ? stated_error : error);
    } else {
      ++outside;
    }
  }
  return outside;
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
  for (const std::string& file : files.items()) {
    const Table& table = sources.table(deck, files, unquote(file));
    if (std::ranges::none_of(
            kinds, [&](const KindInfo& kind) { return table.find(kind.name) != nullptr; })) {
      throw InputError({table.file}, "there is no column of observations",
                       "name one u, w, h or Q (or velocity, level, depth or discharge)");
    }
    long outside = 0;
    for (const KindInfo& kind : kinds) {
      if (!used.empty() && std::ranges::count(used, kind.kind) == 0) continue;
      outside += add_kind(data, table, kind, errors[index_of(kind.kind)], model);
    }
    if (outside > 0) {
      sources.warnings.insert(fmt::format(
          "{}: left out {} values outside the channel or the time window", table.file, outside));
    }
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
