#include "thalweg/cli/console.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string brief(double value) { return std::isnan(value) ? "" : fmt::format("{:.4g}", value); }

}  // namespace

void print_warning(std::string_view text) { fmt::print(stderr, "warning: {}\n", text); }

void print_warnings_of(const Record& result) {
  for (std::string_view lines = result.text("warnings"); !lines.empty();)
    print_warning(take_line(lines));
}

void print_iteration(const IterationReport& report) {
  fmt::print(
      "iteration {:4}  misfit {:.6e}  n {:.6f}{}\n", report.iteration, report.misfit,
      report.manning,
      std::isnan(report.bed_error) ? "" : fmt::format("  bed error {:.3e} m", report.bed_error));
}

void print_outcome(const Record& result) {
  fmt::print("\n{}: {}\n", result.text("status"), result.text("message"));
  fmt::print("  work       {} iterations, {} forward and {} adjoint solves of {} steps, {:.2f} s\n",
             result.number("iterations"), result.number("forward_solves"),
             result.number("adjoint_solves"), result.number("steps"), result.number("seconds"));
  const auto if_there = [&](const char* format, const std::string& name) {
    return result.numbers.contains(name) ? fmt::format(fmt::runtime(format), result.number(name))
                                         : "";
  };
  for (const KindInfo& kind : kinds) {
    const std::string name = kind.name;
    if (!result.numbers.contains(name + "_misfit")) continue;
    fmt::print("  {:<11}rms misfit {:.4g} {}{}{}\n", name, result.number(name + "_misfit"),
               kind.unit, if_there("; assumed error {:.3g}", name + "_error"),
               if_there("; held out {:.4g}", "holdout_" + name + "_misfit"));
  }
  if (result.numbers.contains("bed_prior_sd")) {
    fmt::print("  prior      bed_sd {:.3g} m, bed_length {:.3g} m\n", result.number("bed_prior_sd"),
               result.number("bed_prior_length"));
  }
  if (const Vector& sd = result.array("bed_sd"); !sd.empty()) {
    fmt::print("  bed        standard deviation {:.2g} to {:.2g} m\n", std::ranges::min(sd),
               std::ranges::max(sd));
  }
  fmt::print("  manning    {:.6g}{}\n", result.number("manning"),
             if_there(" +- {:.2g}", "manning_sd"));
  fmt::print("{}{}", if_there("  surface    factor {:.4g}", "surface_factor"),
             result.numbers.contains("surface_factor")
                 ? if_there(" +- {:.2g}", "surface_factor_sd") + "\n"
                 : "");
  if (const Vector& inflow = result.array("inflow"); !inflow.empty()) {
    fmt::print("  inflow     {:.4g} to {:.4g} m3/s; the series is in results.h5\n",
               std::ranges::min(inflow), std::ranges::max(inflow));
  }
  if (result.numbers.contains("bed_error_max")) {
    fmt::print("  bed error  max {:.3e} m, rms {:.3e} m\n", result.number("bed_error_max"),
               result.number("bed_error_rms"));
  }
}

void print_table(const ResultSet& results) {
  constexpr std::size_t most_rows = 40;
  std::vector numbers{"iterations", "misfit", "manning"};
  if (results.deck.find("[twin]") != std::string::npos) numbers.push_back("bed_error_rms");
  std::vector<std::vector<std::string>> rows{{"member", "status"}};
  for (const FactorColumn& factor : results.factors) rows[0].push_back(factor.name);
  rows[0].insert(rows[0].end(), numbers.begin(), numbers.end());
  for (std::size_t i = 0; i < std::min(results.count, most_rows); ++i) {
    const Record member = results.member(i);
    std::vector<std::string>& row =
        rows.emplace_back(std::vector{std::to_string(i), member.text("status")});
    for (const FactorColumn& factor : results.factors)
      row.push_back(factor.values[i].substr(0, 32));
    for (const char* name : numbers) row.push_back(brief(member.number(name)));
  }
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k)
      fmt::print("{:>{}}{}", row[k], widths[k], k + 1 < row.size() ? "  " : "\n");
  }
  if (results.count > most_rows)
    fmt::print("... and {} more in summary.csv\n", results.count - most_rows);
}

}  // namespace thalweg
