#include <array>
#include <ctime>
#include <set>

#include "thalweg/io/text.hpp"
#include "thalweg/results/dataset_file.hpp"
#include "thalweg/results/results.hpp"

namespace thalweg {
namespace {

/// A dimension, over all members.
struct Extent {
  const Dimension* dimension;
  std::size_t length = 0;  // the longest
  Vector coordinate;       // empty unless all members share it

  std::string name() const {
    return std::string{coordinate.empty() ? dimension->name : dimension->measure};
  }
  std::size_t length_in(const Record& member) const {
    return member.array(dimension->measure).size();
  }
};

struct Census {
  std::map<std::string_view, Extent> extents;
  std::set<std::string_view> present;  // the variables that some member has
};

Census take_census(const ResultSet& results) {
  Census census;
  for (const Dimension& dimension : result_dimensions())
    census.extents[dimension.name] = {&dimension};
  for (std::size_t i = 0; i < results.count; ++i) {
    const Record member = results.stored(i);
    for (auto& [name, extent] : census.extents) {
      const Vector& measure = member.array(extent.dimension->measure);
      if (measure.empty()) continue;
      if (extent.length == 0 && extent.dimension->measure_is_coordinate)
        extent.coordinate = measure;
      if (extent.coordinate != measure) extent.coordinate.clear();
      extent.length = std::max(extent.length, measure.size());
    }
    for (const Variable& variable : result_variables()) {
      if (member.numbers.contains(variable.name) || member.texts.contains(variable.name) ||
          !member.array(variable.name).empty()) {
        census.present.insert(variable.name);
      }
    }
  }
  return census;
}

/// One variable's values, gathered over members and written in large pieces.
struct Batch {
  const Variable* variable;
  const Extent* outer;  // null if it has no such dimension
  const Extent* inner;
  std::size_t first = 0;
  Vector values;
  std::vector<std::string> texts;

  void add(const Record& member) {
    if (variable->type == Variable::Type::text) {
      texts.push_back(member.text(variable->name));
    } else if (outer == nullptr) {
      const double value = member.number(variable->name);
      values.push_back(variable->type == Variable::Type::count && std::isnan(value) ? 0 : value);
    } else {
      const Vector& array = member.array(variable->name);
      const std::size_t row = inner == nullptr ? array.size() : inner->length_in(member);
      const std::size_t padded_row = inner == nullptr ? 1 : inner->length;
      const std::size_t start = values.size();
      values.resize(start + outer->length * padded_row, NAN);
      for (std::size_t i = 0; i * row < array.size(); ++i)
        std::copy_n(&array[i * row], row, &values[start + i * padded_row]);
    }
  }

  void flush(DatasetFile& file, std::size_t next_member) {
    if (!texts.empty()) file.write(variable->name, first, texts);
    if (!values.empty()) file.write(variable->name, first, values);
    first = next_member;
    texts.clear();
    values.clear();
  }
};

void add_dimensions(DatasetFile& file, Census& census) {
  for (const auto& [name, extent] : census.extents) {
    if (extent.length == 0) continue;
    if (extent.coordinate.empty()) {
      file.add_index(name, extent.length);
      continue;
    }
    file.add_dimension(
        *std::ranges::find(result_variables(), extent.dimension->measure, &Variable::name),
        extent.length);
    file.write(extent.dimension->measure, 0, extent.coordinate);
    census.present.erase(extent.dimension->measure);
  }
}

void write_factor(DatasetFile& file, const FactorColumn& factor) {
  const Vector numbers = factor.numbers();
  const bool numeric = !numbers.empty();
  file.add_variable({.name = factor.name,
                     .unit = numeric ? std::string_view{factor.unit} : "",
                     .long_name = "swept key",
                     .type = numeric ? Variable::Type::real : Variable::Type::text},
                    {"member"});
  if (numeric) {
    file.write(factor.name, 0, numbers);
  } else {
    file.write(factor.name, 0, factor.values);
  }
}

void write_table(DatasetFile& file, const ResultTable& table) {
  if (table.rows.empty()) return;
  const std::string dimension = table.name + "_row";
  file.add_index(dimension, table.rows.size());
  std::size_t index = 0;
  for (Variable column : table.columns()) {
    const std::string name = table.name + "_" + std::string{column.name};
    column.name = name;
    file.add_variable(column, {dimension});
    Batch batch{&column};
    for (const auto& row : table.rows) {
      if (const double* number = std::get_if<double>(&row[index])) {
        batch.values.push_back(*number);
      } else {
        batch.texts.push_back(std::get<std::string>(row[index]));
      }
    }
    batch.flush(file, 0);
    ++index;
  }
}

void write_members(DatasetFile& file, const ResultSet& results, const Census& census) {
  std::vector<Batch> batches;
  for (const Variable& variable : result_variables()) {
    if (!census.present.contains(variable.name)) continue;
    std::vector<std::string> dimensions;
    if (!results.is_simulation) dimensions.emplace_back("member");
    const auto extent = [&](std::string_view name) -> const Extent* {
      if (name.empty()) return nullptr;
      dimensions.push_back(census.extents.at(name).name());
      return &census.extents.at(name);
    };
    batches.push_back({&variable, extent(variable.outer), extent(variable.inner)});
    file.add_variable(variable, dimensions);
  }
  for (std::size_t i = 0; i < results.count; ++i) {
    const Record member = results.stored(i);
    for (Batch& batch : batches) {
      batch.add(member);
      if (batch.values.size() + batch.texts.size() >= 100'000 || i + 1 == results.count)
        batch.flush(file, i + 1);
    }
  }
}

void write_provenance(DatasetFile& file, const ResultSet& results) {
  Provenance::for_each(results.provenance, [&](const char* name, const std::string& text) {
    hdf5_put_attribute(file.root(), name, text);
  });
  const auto time =
      static_cast<std::time_t>(std::isnan(results.ended) ? unix_time() : results.ended);
  std::tm parts{};
  std::array<char, 32> date{};
  std::strftime(date.data(), date.size(), "%FT%TZ", gmtime_r(&time, &parts));
  hdf5_put_attribute(file.root(), "date", std::string{date.data()});
}

}  // namespace

Vector FactorColumn::numbers() const {
  Vector all;
  for (const std::string& text : values) {
    const auto number = parse_number(text);
    if (!number) return {};
    all.push_back(*number);
  }
  return all;
}

void write_results_h5(const fs::path& path, const ResultSet& results) {
  Census census = take_census(results);
  try {
    DatasetFile file{path};
    hdf5_put_attribute(file.root(), "format_version", H5T_NATIVE_INT, &result_format_version);
    hdf5_put_attribute(file.root(), "thalweg_version", THALWEG_VERSION);
    hdf5_put_attribute(file.root(), "command", results.is_simulation ? "simulate" : "invert");
    hdf5_put_attribute(file.root(), "deck", results.deck);
    write_provenance(file, results);
    if (!results.is_simulation) file.add_index("member", results.count);
    add_dimensions(file, census);
    for (const FactorColumn& factor : results.factors) write_factor(file, factor);
    write_members(file, results, census);
    for (const OutcomeColumn& outcome : results.outcomes) {
      file.add_variable({outcome.name, outcome.unit, outcome.meaning}, {"member"});
      file.write(outcome.name, 0, outcome.values);
    }
    for (const ResultTable& table : results.tables) write_table(file, table);
    file.commit();
  } catch (const std::runtime_error& error) {
    throw std::runtime_error("cannot write " + path.string() + ": " + error.what());
  }
}

}  // namespace thalweg
