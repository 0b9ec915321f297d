#include "thalweg/setup/sources.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/core/hash.hpp"
#include "thalweg/io/checksum.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/series/curve.hpp"
#include "thalweg/series/reach_rows.hpp"
#include "thalweg/series/sections.hpp"
#include "thalweg/setup/auto_cells.hpp"
#include "thalweg/setup/project_rows.hpp"
#include "thalweg/setup/read_sections.hpp"

namespace thalweg {
namespace {

/// A file is told from a formula by existing, or by an ending such as .csv.
bool names_file(const Deck& deck, std::string_view text) {
  std::error_code ignored;
  const std::string ending = lower(fs::path{text}.extension().string());
  return fs::is_regular_file(deck.resolve(text), ignored) ||
         (ending.size() > 2 && ending[1] >= 'a' && !parse_number("1" + ending) &&
          ending.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789", 1) == std::string::npos);
}

void require_cover(const Setting& setting, const Curve& curve, double first, double last) {
  const double rounding = 1e-6 * (last - first);
  if (curve.knots.front() <= first + rounding && curve.knots.back() >= last - rounding) return;
  setting.refuse(fmt::format("needs {} from {:.10g} to {:.10g}, but {} covers {:.10g} to {:.10g}",
                             variable_of(setting), first, last, setting.text, curve.knots.front(),
                             curve.knots.back()),
                 variable_of(setting) == "x" ? "extend the table, or shorten the channel"
                                             : "extend the table, or shorten the time window");
}

/// Such as (0, 9.8), (500, 9.1), which only a rating and a survey take.
void refuse_pairs(const Setting& setting) {
  const auto is_pair = [&](const std::string& item) {
    const std::vector<std::string> parts = Setting{setting.name, item, setting.where}.items();
    return parts.size() == 2 && split_amount(parts[0]) && split_amount(parts[1]);
  };
  if (!setting.text.starts_with('(') && !setting.text.starts_with('[')) return;
  if (!is_pair(setting.text) && !std::ranges::all_of(setting.items(), is_pair)) return;
  setting.refuse(
      "takes a number, a formula or a table, but no pairs",
      fmt::format(
          "write them as rows under the header {0},{1} in a file, and give `{2} = {1}.csv`{3}",
          variable_of(setting), quantity_of(setting), leaf_of(setting.name),
          leaf_of(setting.name) == "bed" && !setting.name.starts_with("twin.")
              ? "; points that were surveyed go in prior.survey, which takes pairs"
              : ""));
}

/// Equal for decks that have the same stations and profiles.
std::string project_id(const Deck& deck) {
  std::string id;
  for (const char* key : {"channel.project", "channel.plan", "channel.profiles"})
    id += "\n" + (deck.find(key) != nullptr ? deck.find(key)->text : "");
  return id;
}

}  // namespace

std::optional<TableReference> table_reference(const Deck& deck, const Setting& setting) {
  const std::string_view text = unquote(setting.text);
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    const std::string_view file = unquote(trim(text.substr(0, colon)));
    if (names_file(deck, file))
      return TableReference{std::string{file}, std::string{unquote(trim(text.substr(colon + 1)))}};
  }
  if (!names_file(deck, text)) return std::nullopt;
  return TableReference{std::string{text}, ""};
}

std::size_t kept_channels(const Deck& deck) { return 10 + 3 * deck.names_of("reach").size(); }

std::string table_settings_id(const Deck& deck) {
  std::string id = deck.reach() + project_id(deck) + "\n";
  for (const auto& [name, setting] : deck.settings()) {
    if (name.starts_with("table.") || name == "channel.centreline" ||
        (name == "time.start" && !setting.is_number()))
      id += name + "=" + setting.text + "\n";
    if (name.ends_with(".x_direction"))
      id += fmt::format("{} {}\n", deck.number_if_set("channel.x_min").value_or(0),
                        deck.number_if_set("channel.x_max").value_or(0));
  }
  return id;
}

std::string flow_settings_id(const Deck& deck) {
  std::string id;
  for (const auto& [name, setting] : deck.settings()) {
    if (name != "twin.seed" && name != "twin.noise" && !name.starts_with("prior.") &&
        (!name.starts_with("inversion.") || name == "inversion.unknowns"))
      id += name + "=" + setting.text + "\n";
  }
  return id;
}

double table_slack(const Deck& deck, const Grid& grid) {
  const Setting cells = deck.get("channel.cells");
  const int fewest = deck.is_network() ? fewest_auto_cells_of_reach : fewest_auto_cells;
  return 0.5 * grid.length() / (cells.is_auto() ? fewest : cells.number());
}

const Table& Sources::parsed(const Deck& deck, const Setting& setting, std::string_view written,
                             std::string& id) {
  const fs::path path = deck.resolve(written);
  const TableSettings settings{deck, path};
  TableFormat format = settings.format();
  if (setting.key().type == Type::sections) format.worded = worded_section_titles;
  const Project* named = setting.key().type == Type::files ? project(deck) : nullptr;
  if (named != nullptr) format.worded = worded_station_titles;
  id = fmt::format("{}\n{} {}{}", path.string(), settings.format_id(), format.worded,
                   named != nullptr ? project_id(deck) : "");
  if (!tables_.contains(id)) {
    std::string bytes = read_input_file(path, setting.where, limits::table_bytes);
    checksums.insert(checksum_line(bytes, path.string()));
    std::error_code absent;
    Table table = named != nullptr && fs::equivalent(path, named->marks_file, absent)
                      ? marks_of(*named, path.string())
                      : parse_table(std::move(bytes), path.string(), format);
    tables_[id] =
        named != nullptr ? placed_in(*named, std::move(table), warnings) : std::move(table);
  }
  const Table& read = tables_[id];
  if (!read.caution.empty()) warnings.insert(read.file + ": " + read.caution);
  return read;
}

std::pair<const Table*, const Table*> Sources::rows_of(const Deck& deck, const Setting& setting,
                                                       std::string_view written) {
  std::string id;
  std::pair<const Table*, const Table*> rows{&parsed(deck, setting, written, id), nullptr};
  if (variable_of(setting) != "x") return rows;
  if (!deck.reach().empty()) {
    const TableSettings settings{deck, deck.resolve(written)};
    const Setting* column = settings.find("reach");
    id += fmt::format("\n{}\n{}", deck.reach(), column != nullptr ? column->text : "");
    if (!reach_tables_.contains(id))
      reach_tables_.emplace(id, rows_of_reach(deck, *rows.first, settings, warnings));
    if (const std::optional<Table>& own = reach_tables_[id]) rows.second = &*own;
  }
  const RiverMap* line = leaf_of(setting.name) == "centreline" ? nullptr : map(deck);
  if (line == nullptr) return rows;
  const Table*& used = rows.second != nullptr ? rows.second : rows.first;
  id += "\n" + deck.get("channel.centreline").text;
  if (!placed_tables_.contains(id)) {
    Vector points;
    placed_tables_.emplace(id, line->placed(*used, setting.key().type == Type::sections, points));
    if (!points.empty()) map_points[used->file + "\n" + deck.reach()] = std::move(points);
  }
  if (const std::optional<Table>& placed = placed_tables_[id]) used = &*placed;
  return rows;
}

const RiverMap* Sources::map(const Deck& deck) {
  const Setting* setting = deck.find("channel.centreline");
  if (setting == nullptr || (deck.is_network() && deck.reach().empty())) return nullptr;
  const std::string id = setting->text + "\n" + table_settings_id(deck);
  if (!maps_.contains(id)) {
    const auto [all, own] = rows_of(deck, *setting, unquote(setting->text));
    if (own != nullptr && own->rows == 0) return nullptr;
    const RiverMap& read = maps_.emplace(id, own != nullptr ? *own : *all).first->second;
    accounts[all->file] = {fmt::format("a centreline of {:.0f} m", read.length())};
  }
  return &maps_.at(id);
}

bool Sources::has_rows_in_reach(const Deck& deck, const Setting& setting,
                                std::string_view written) {
  const auto [all, own] = rows_of(deck, setting, written);
  if (own == nullptr && deck.names_of("reach").size() > 1)
    throw InputError({all->file, all->header_line},
                     "there is no column reach, which a network needs",
                     "add it, or give `reach = NAME` " + in_table_section(all->file));
  return own == nullptr || own->rows > 0;
}

TableSource Sources::table(const Deck& deck, const Setting& setting, std::string_view written) {
  const auto [all, own] = rows_of(deck, setting, written);
  if (own != nullptr && own->rows == 0)
    setting.refuse(
        fmt::format("names {}, which has no row of reach {}", written, deck.reach()),
        fmt::format("add some, or give that reach its own under [reach {}]", deck.reach()));
  return {
      deck,
      own != nullptr ? *own : *all,
      {deck, deck.resolve(written)},
      {accounts[all->file + (own != nullptr ? ", reach " + deck.reach() : "")], warnings, clock_},
      vocabulary_of(setting)};
}

std::shared_ptr<const Survey> Sources::survey(const Deck& deck) {
  if (deck.find("channel.sections") == nullptr && deck.find("channel.area") == nullptr)
    return nullptr;
  std::string id = table_settings_id(deck);
  for (const char* key : {"channel.sections", "channel.reach", "channel.units", "channel.area",
                          "channel.project", "channel.plan"})
    id += (deck.find(key) != nullptr ? deck.find(key)->text : "") + "\n";
  if (!surveys_.contains(id)) {
    if (surveys_.size() > kept_channels(deck)) surveys_.clear();
    auto read = std::make_shared<const Survey>(read_sections(deck, *this));
    surveys_[id] = std::move(read);
  }
  return surveys_[id];
}

const Project* Sources::project(const Deck& deck) {
  const Setting* named = deck.find("channel.project");
  if (named == nullptr) return nullptr;
  ProjectChoice choice{deck.resolve(unquote(named->text)), named->where};
  choice.replaced = replaced_;
  if (const Setting* plan = deck.find("channel.plan")) choice.plan = unquote(plan->text);
  if (const Setting* profiles = deck.find("channel.profiles")) choice.profiles = profiles->words();
  // A start that the project gave has its place.
  if (const Setting* start = deck.find("time.start");
      start != nullptr && start->where.text() != named->where.text())
    choice.start = start->date();
  const std::string id =
      fmt::format("{}\n{}\n{}\n{}", choice.path.string(), choice.plan,
                  fmt::join(choice.profiles, "\n"), choice.start.value_or(Stamp{}).seconds);
  if (const auto known = projects_.find(id); known != projects_.end()) return &known->second;
  const Project& read = projects_.emplace(id, read_project(choice)).first->second;
  warnings.insert(read.warnings.begin(), read.warnings.end());
  for (const auto& [path, bytes] : read.files) checksums.insert(checksum_line(bytes, path));
  return &read;
}

const Project::Reach* Sources::project_reach(const Deck& deck) {
  const Setting* sections = deck.find("channel.sections");
  if (sections == nullptr || sections->text != from_project || project(deck) == nullptr)
    return nullptr;
  const auto& reaches = project(deck)->reaches;
  const auto own = std::ranges::find(reaches, deck.reach(), &Project::Reach::name);
  if (own == reaches.end())
    sections->refuse("is the project's, which has no such reach", "name a file of sections");
  return &*own;
}

const GeometryFile* Sources::geometry_file(const Deck& deck) {
  if (project_reach(deck) != nullptr) return &project(deck)->geometry;
  const Setting* setting = deck.find("channel.sections");
  if (setting == nullptr) return nullptr;
  const std::string path = deck.resolve(unquote(setting->text));
  if (!geometry_files_.contains(path)) {
    if (const auto& read = geometry_files_[path] = open_geometry(path, setting->where)) {
      checksums.insert(checksum_line(read->bytes, path));
      if (const auto project = project_beside(path); project && !read->project.empty())
        checksums.insert(checksum_line(read->project, project->string()));
    }
  }
  const std::optional<GeometryFile>& file = geometry_files_[path];
  return file ? &*file : nullptr;
}

Sources Sources::with_geometry(const GeometryFile& file) const {
  Sources other;
  other.tables_ = tables_;
  other.geometry_files_ = geometry_files_;
  other.geometry_files_[file.path] = file;
  other.replaced_[file.path] = file.bytes;
  return other;
}

Record Sources::export_tables() const {
  Record tables;
  for (const auto& [id, table] : tables_) tables.put("t" + id, encode(table.to_record()));
  for (const auto& [path, file] : geometry_files_)
    tables.put("g" + path, file ? encode(file->to_record()) : "");
  return tables;
}

void Sources::import_tables(const Record& tables) {
  for (const auto& [field, bytes] : tables.texts) {
    const std::string id = field.substr(1);
    if (field.starts_with('t')) {
      tables_[id] = Table::from_record(decode(bytes));
    } else {
      geometry_files_[id] =
          bytes.empty() ? std::nullopt : std::optional{GeometryFile::from_record(decode(bytes))};
    }
  }
}

const Curve* Sources::table_curve(const Deck& deck, const Setting& setting) {
  if (const Project* own = setting.text == from_project ? project(deck) : nullptr) {
    if (own->refusals.contains(setting.name)) throw InputError{own->refusals.at(setting.name)};
    if (!own->curves.contains(setting.name))
      setting.refuse("is not in the project", "give its value");
    return &own->curves.at(setting.name);
  }
  const std::string id =
      fmt::format("{}\n{}\n{}", setting.name, setting.text, table_settings_id(deck));
  if (!table_curves_.contains(id)) {
    if (table_curves_.size() > 1000) table_curves_.clear();  // A sweep may never repeat.
    const auto reference = table_reference(deck, setting);
    table_curves_[id] =
        reference ? std::optional{read_curve(setting, table(deck, setting, reference->file),
                                             reference->column, warnings)}
                  : std::nullopt;
  }
  const std::optional<Curve>& curve = table_curves_[id];
  return curve ? &*curve : nullptr;
}

Curve Sources::points(const Deck& deck, const Setting& setting) {
  if (const Curve* curve = table_curve(deck, setting)) return *curve;
  CurveRows pairs{.where = [&](std::size_t) { return setting.where; }};
  for (const std::string& item : split_outside_brackets(setting.text, ',')) {
    const std::vector<std::string> pair = Setting{setting.name, item, setting.where}.items();
    const auto knot = parse_amount(pair.front(), Measure::length);
    const auto value = parse_amount(pair.back(), measure_of(setting.key().unit));
    if (pair.size() != 2 || !knot || !value) {
      setting.refuse("cannot be " + excerpt(setting.text),
                     fmt::format("give a table file, or pairs in brackets: ({}, {}), ...",
                                 variable_of(setting), quantity_of(setting)));
    }
    pairs.knots.push_back(*knot);
    pairs.values.push_back(*value);
  }
  return assemble_curve(setting, pairs, warnings);
}

Vector Sources::profile(const Deck& deck, const Setting& setting, const Grid& grid, double slack) {
  if (setting.is_number()) return Vector(grid.cells, setting.number());
  Vector values = grid.centres();
  if (const Curve* curve = table_curve(deck, setting)) {
    require_cover(setting, *curve, grid.x_min + slack, grid.x_max - slack);
    for (double& value : values) value = (*curve)(value);
    return values;
  }
  refuse_pairs(setting);
  const std::string text = expand_definitions(deck, setting);
  const std::string id = fmt::format("{}\n{}\n{} {} {} {}", setting.name, text, grid.x_min,
                                     grid.x_max, grid.cells, Hash{}.add(grid.points).value());
  if (const auto known = profiles_.find(id); known != profiles_.end()) return known->second;
  Formula formula{setting, text, "x"};
  for (double& value : values) {
    const double x = value;
    value = formula(x);
    if (const Range& range = setting.key().range; !range.holds(value)) {
      setting.refuse(fmt::format("must be {}, but is {:.6g} at x = {:.6g}", range.text(), value, x),
                     "correct the formula");
    }
  }
  if (profiles_.size() * values.size() > 10'000'000) profiles_.clear();
  return profiles_[id] = values;
}

Vector Sources::profile(const Deck& deck, std::string_view key, const Mesh& mesh, View otherwise) {
  Vector values;
  for (const Reach& reach : mesh.reaches) {
    const Deck own = deck.of_reach(reach.name);
    const Vector more =
        own.find(key) != nullptr || otherwise.empty()
            ? profile(own, own.get(key), reach.grid, table_slack(own, reach.grid))
            : Vector(otherwise.begin() + reach.first, otherwise.begin() + reach.cells().end());
    values.insert(values.end(), more.begin(), more.end());
  }
  return values;
}

std::optional<Curve> Sources::fine_profile(const Deck& deck, const Setting* setting,
                                           const Grid& grid) {
  if (setting == nullptr || setting->is_number()) return std::nullopt;
  if (const Curve* curve = table_curve(deck, *setting)) return *curve;
  // An odd count per cell puts one on its centre.
  const int per_cell = std::clamp(100'000 / grid.cells, 1, 31) | 1;
  const Grid fine{grid.x_min, grid.x_max, per_cell * grid.cells};
  try {
    return Curve{fine.centres(), profile(deck, *setting, fine, 0)};
  } catch (const InputError&) {  // A formula need only be valid at the centres.
    return std::nullopt;
  }
}

Curve Sources::series(const Deck& deck, const Setting& setting, const TimeGrid& time) {
  if (setting.is_number()) return Curve::constant(setting.number());
  if (const Curve* curve = table_curve(deck, setting)) {
    require_cover(setting, *curve, time.start, time.end);
    // The rows outside the window have no say, not even in the scales of the scheme.
    const auto first = static_cast<std::ptrdiff_t>(bracket(curve->knots, time.start).index);
    const auto last =
        std::clamp(std::ranges::lower_bound(curve->knots, time.end) - curve->knots.begin() + 1,
                   first + 1, std::ssize(curve->knots));
    return {{curve->knots.begin() + first, curve->knots.begin() + last},
            {curve->values.begin() + first, curve->values.begin() + last}};
  }
  refuse_pairs(setting);
  const std::string text = expand_definitions(deck, setting);
  if (time.is_instant()) return Curve::constant(Formula{setting, text, "t"}(time.start));
  const std::string id = fmt::format("{}\n{} {}\n", text, time.start, time.end);
  if (!series_.contains(id)) {
    if (series_.size() > 100) series_.clear();
    Curve curve = Formula{setting, text, "t"}.tabulate(time.start, time.end);
    series_[id] = std::move(curve);
  }
  return series_[id];
}

}  // namespace thalweg
