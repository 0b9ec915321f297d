#include "thalweg/cli/console.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string brief(double value) { return std::isnan(value) ? "" : fmt::format("{:.4g}", value); }

/// The stretch of a series from `first` on.
std::string discharges(const Estimate& series, std::size_t first, std::size_t knots) {
  const auto [least, most] = std::ranges::minmax(View{series.value}.subspan(first, knots));
  std::string text = fmt::format("{:.4g}", least);
  if (knots > 1) text += fmt::format(" to {:.4g}", most);
  if (!series.sd.empty())
    text += fmt::format(" +- {:.2g}", mean(View{series.sd}.subspan(first, knots)));
  return text + (knots > 1 ? " m3/s; the series is in results.h5" : " m3/s");
}

void print_laterals(const Result& result) {
  const std::size_t knots = result.lateral_t.size();
  std::string_view names = result.lateral_names;
  for (std::size_t first = 0; knots > 0 && first < result.lateral.value.size(); first += knots)
    fmt::print("  lateral    {}: {}\n", take_line(names), discharges(result.lateral, first, knots));
}

}  // namespace

void print_warning(std::string_view text) { fmt::print(stderr, "warning: {}\n", text); }

void print_warnings_of(const Result& result) {
  for (std::string_view lines = result.warnings; !lines.empty();) print_warning(take_line(lines));
}

std::string steps_text(const Result& result) {
  if (result.stepping != "steady")
    return fmt::format("{} {}{}steps", result.steps, result.stepping,
                       result.stepping.empty() ? "" : " ");
  return result.steps > 0 ? fmt::format("{} steady flows", result.steps + 1) : "a steady flow";
}

void print_iteration(const IterationLog& log) {
  fmt::print(
      "iteration {:4}  misfit {:.6e}  n {:.6f}{}\n", log.misfit.size() - 1, log.misfit.back(),
      log.manning.back(),
      log.bed_error.empty() ? "" : fmt::format("  bed error {:.3e} m", log.bed_error.back()));
}

void print_outcome(const Result& result) {
  fmt::print("\n{}: {}\n", name_of(result.status), result.message);
  fmt::print("  work       {} iterations, {} forward and {} adjoint solves of {}, {:.2f} s\n",
             result.iterations, result.forward_solves, result.adjoint_solves, steps_text(result),
             result.seconds);
  const auto if_there = [](fmt::format_string<double&> format, double value) {
    return std::isnan(value) ? "" : fmt::format(format, value);
  };
  for (const KindInfo& kind : kinds) {
    const std::size_t k = index_of(kind.kind);
    if (std::isnan(result.misfit.by_kind[k])) continue;
    fmt::print("  {:<11}rms misfit {:.4g} {}{}{}\n", kind.name, result.misfit.by_kind[k], kind.unit,
               if_there("; assumed error {:.3g}", result.assumed_error[k]),
               if_there("; held out {:.4g}", result.holdout_misfit.by_kind[k]));
  }
  const Estimate& bed = result.bed;
  if (!std::isnan(bed.prior_sd))
    fmt::print("  prior      bed_sd {:.3g} m, bed_length {:.3g} m\n", bed.prior_sd,
               bed.prior_length);
  if (!bed.sd.empty())
    fmt::print("  bed        standard deviation {:.2g} to {:.2g} m\n", std::ranges::min(bed.sd),
               std::ranges::max(bed.sd));
  fmt::print("  manning    {:.6g}{}\n", result.manning, if_there(" +- {:.2g}", result.manning_sd));
  if (!std::isnan(result.floodplain_manning))
    fmt::print("  plains     manning {:.6g}{}\n", result.floodplain_manning,
               if_there(" +- {:.2g}", result.floodplain_manning_sd));
  if (const Estimate& factor = result.surface_factor; !factor.value.empty())
    fmt::print("  surface    factor {:.4g}{}\n", factor.value[0],
               if_there(" +- {:.2g}", mean(factor.sd)));
  if (const std::size_t knots = result.inflow.value.size())
    fmt::print("  inflow     {}\n", discharges(result.inflow, 0, knots));
  print_laterals(result);
  if (!std::isnan(result.bed_error_max))
    fmt::print("  bed error  max {:.3e} m, rms {:.3e} m\n", result.bed_error_max,
               result.bed_error_rms);
}

void print_table(const ResultSet& results) {
  constexpr std::size_t most_rows = 40;
  std::vector numbers{"iterations", "misfit", "manning"};
  if (results.deck.find("[twin]") != std::string::npos) numbers.push_back("bed_error_rms");
  std::vector<std::vector<std::string>> rows{{"member", "status"}};
  for (const FactorColumn& factor : results.factors) rows[0].push_back(factor.name);
  rows[0].insert(rows[0].end(), numbers.begin(), numbers.end());
  for (std::size_t i = 0; i < std::min(results.count, most_rows); ++i) {
    const Result member = results.member(i);
    std::vector<std::string>& row =
        rows.emplace_back(std::vector{std::to_string(i), std::string{name_of(member.status)}});
    for (const FactorColumn& factor : results.factors)
      row.push_back(factor.values[i].substr(0, 32));
    for (const double number :
         {member.iterations, member.misfit.all, member.manning, member.bed_error_rms})
      row.push_back(brief(number));
    row.resize(rows[0].size());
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
