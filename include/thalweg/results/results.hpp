// The result files of a run.
#pragma once

#include <functional>
#include <variant>

#include "thalweg/forecast/forecast.hpp"
#include "thalweg/io/files.hpp"
#include "thalweg/plan/plan.hpp"
#include "thalweg/results/provenance.hpp"
#include "thalweg/results/schema.hpp"

namespace thalweg {

/// A swept key, and its value in each member.
struct FactorColumn {
  std::string name;
  std::string unit;
  std::vector<std::string> values;

  /// Empty unless all values are numbers.
  std::vector<double> numbers() const;
};

/// An outcome that the user has defined.
struct OutcomeColumn {
  std::string name;
  std::string unit;
  std::string meaning;
  Vector values;  // by member; NaN where it has none
};

/// A table about all members, with the columns that the schema gives its name.
struct ResultTable {
  using Cell = std::variant<double, std::string>;

  void add_row(std::vector<Cell> cells, const std::vector<Cell>& more) {
    cells.insert(cells.end(), more.begin(), more.end());
    rows.push_back(std::move(cells));
  }

  std::vector<Variable> columns() const {
    std::vector<Variable> all = table_columns(name);
    if (has_reaches)
      all.push_back({"reach", "", "name of the reach", "", "", Variable::Type::text});
    return all;
  }

  std::string name;
  std::vector<std::vector<Cell>> rows;
  bool has_reaches = false;  // in a last column
};

/// Members are fetched one at a time, so that a large ensemble never sits in memory.
struct ResultSet {
  std::string deck;  // resolved
  Provenance provenance;
  double ended = NAN;  // s since 1970: when the last member did, if that is known
  bool is_simulation = false;
  std::size_t count = 0;
  std::function<Record(std::size_t)> stored;
  std::vector<FactorColumn> factors;
  std::vector<OutcomeColumn> outcomes;
  std::vector<ResultTable> tables;
  std::function<void()> heartbeat = [] {};  // for long passes over them; it may throw

  Result member(std::size_t index) const { return to_result(stored(index)); }
};

void write_results_h5(const fs::path& path, const ResultSet& results);
void write_summary_csv(const fs::path& path, const ResultSet& results);
void write_table_csv(const fs::path& path, const ResultTable& table);
void write_bed_csv(const fs::path& path, const Result& inversion);
void write_inflow_csv(const fs::path& path, const Result& inversion);
void write_input_errors_csv(const fs::path& path, const Result& inversion);
void write_budget_csv(const fs::path& path, const Result& inversion);
void write_zones_csv(const fs::path& path, const Result& inversion);
void write_fit_csv(const fs::path& path, const Result& inversion);
void write_plan_csv(const fs::path& path, const Plan& plan);
void write_plan_band_csv(const fs::path& path, const Plan& plan);
void write_sections_csv(const fs::path& path, const Result& result);
void write_profiles_csv(const fs::path& path, const Result& result);
void write_structures_csv(const fs::path& path, const Result& result);
void write_flow_csv(const fs::path& path, const Result& simulation);

/// The lines of predictions.csv.
std::string predictions_header();
std::string prediction_rows(const FlowForecast& forecast, std::size_t member);

/// One cell of a CSV file. Text is quoted, and kept from being run as a spreadsheet formula.
std::string csv_text(std::string_view text);

}  // namespace thalweg
