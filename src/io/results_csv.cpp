#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>

#include "thalweg/io/results.hpp"
#include "thalweg/io/schema.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string csv_number(double value) { return std::isfinite(value) ? format_number(value) : ""; }

/// Writes the header, and then row(i) for each i below `rows`.
template <class Row>
void write_csv(const fs::path& path, const std::string& header, std::size_t rows, Row row) {
  replace_file_with(path, [&](OutputFile& file) {
    file.write(header + "\n");
    for (std::size_t i = 0; i < rows; ++i) file.write(fmt::format("{}\n", fmt::join(row(i), ",")));
  });
}

}  // namespace

std::string csv_text(std::string_view text) {
  if (text.empty() || parse_number(text)) return std::string{text};
  std::string cell = "\"";
  if (std::string_view{"=+-@\t\r"}.find(text.front()) != std::string_view::npos) cell += '\'';
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

void write_summary_csv(const fs::path& path, const ResultSet& results) {
  constexpr std::array numbers{"iterations",    "forward_solves", "adjoint_solves",
                               "misfit",        "manning",        "manning_sd",
                               "bed_error_max", "bed_error_rms",  "seconds"};
  std::string header = "member,status";
  for (const FactorColumn& factor : results.factors) {
    header += "," + (factor.name.find_first_of(",\"") == std::string::npos ? factor.name
                                                                           : csv_text(factor.name));
  }
  write_csv(path, fmt::format("{},{},message", header, fmt::join(numbers, ",")), results.count,
            [&](std::size_t i) {
              const Record member = results.member(i);
              std::vector<std::string> cells{std::to_string(i), member.text("status")};
              for (const FactorColumn& factor : results.factors)
                cells.push_back(csv_text(factor.values[i]));
              for (const char* name : numbers) cells.push_back(csv_number(member.number(name)));
              cells.push_back(csv_text(member.text("message")));
              return cells;
            });
}

void write_table_csv(const fs::path& path, const ResultTable& table) {
  std::string header;
  for (const Variable& column : table_columns(table.name))
    header.append(header.empty() ? "" : ",").append(column.name);
  write_csv(path, header, table.rows.size(), [&](std::size_t i) {
    std::vector<std::string> cells;
    for (const ResultTable::Cell& cell : table.rows[i]) {
      const double* number = std::get_if<double>(&cell);
      cells.push_back(number != nullptr ? csv_number(*number)
                                        : csv_text(std::get<std::string>(cell)));
    }
    return cells;
  });
}

void write_bed_csv(const fs::path& path, const Record& inversion) {
  write_csv(
      path, "x,bed,bed_sd,manning,manning_sd", inversion.array("x").size(), [&](std::size_t i) {
        std::vector<std::string> cells;
        for (const char* name : {"x", "bed", "bed_sd", "manning_profile", "manning_profile_sd"}) {
          const std::vector<double>& column = inversion.array(name);
          cells.push_back(column.empty() ? "" : csv_number(column[i]));
        }
        return cells;
      });
}

void write_flow_csv(const fs::path& path, const Record& simulation) {
  const std::vector<double>& x = simulation.array("gauge_x");
  const std::vector<double>& t = simulation.array("t");
  const std::array fields{&simulation.array("w"), &simulation.array("h"), &simulation.array("u"),
                          &simulation.array("Q")};
  write_csv(path, "x,t,w,h,u,Q", x.size() * t.size(), [&](std::size_t i) {
    return std::array{x[i % x.size()], t[i / x.size()], (*fields[0])[i],
                      (*fields[1])[i], (*fields[2])[i], (*fields[3])[i]};
  });
}

}  // namespace thalweg
