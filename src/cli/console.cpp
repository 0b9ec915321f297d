#include "thalweg/cli/console.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string brief(double value) { return std::isnan(value) ? "" : fmt::format("{:.4g}", value); }

/// Empty without error bars.
std::string band(const Estimate& estimate, std::size_t k = 0) {
  if (estimate.low.empty())
    return estimate.sd.empty() ? "" : fmt::format(" +- {:.2g}", estimate.sd[k]);
  return fmt::format(" +- {:.2g}; 95% within {:.4g} to {:.4g}", estimate.sd[k], estimate.low[k],
                     estimate.high[k]);
}

/// The stretch of a series from `first` on.
std::string discharges(const Estimate& series, std::size_t first, std::size_t knots,
                       const char* file) {
  const auto [least, most] = std::ranges::minmax(View{series.value}.subspan(first, knots));
  if (knots == 1) return fmt::format("{:.4g} m3/s{}", least, band(series, first));
  const std::string sd =
      series.sd.empty() ? ""
                        : fmt::format(" +- {:.2g}", mean(View{series.sd}.subspan(first, knots)));
  return fmt::format("{:.4g} to {:.4g}{} m3/s; the series is in {}", least, most, sd, file);
}

/// Of gauges or passes, only the one that is farthest off.
void print_input_errors(const Result& result) {
  std::vector<std::string_view> names;
  for (std::string_view lines = result.bias_names; !lines.empty();)
    names.push_back(take_line(lines));
  const auto size = [&](std::size_t k) {
    return abs(result.bias.value[k] - result.bias_is_factor[k]);
  };
  for (std::size_t k = 0, worst = 0; k < names.size(); ++k) {
    if (names[worst] != names[k] || size(k) > size(worst)) worst = k;
    if (k + 1 < names.size() && names[k + 1] == names[k]) continue;
    const double x = result.bias_x[worst];
    const double t = result.bias_t.empty() ? NAN : result.bias_t[worst];
    fmt::print("  input      {}{}: {} {:.4g}{}\n", names[k],
               !std::isnan(t)  ? fmt::format(", most at t = {:.10g} s", t)
               : std::isnan(x) ? ""
                               : fmt::format(", most at x = {:g} m", x),
               result.bias_is_factor[worst] > 0 ? "times" : "plus", result.bias.value[worst],
               band(result.bias, worst));
  }
}

/// With their values, the largest first.
std::vector<std::pair<double, std::string_view>> ranked(std::string_view names, View values) {
  std::vector<std::pair<double, std::string_view>> all;
  for (const double value : values) all.emplace_back(value, take_line(names));
  std::ranges::sort(all, std::greater{});
  return all;
}

void print_budget(const Result& result) {
  std::vector<std::string> shares;
  for (const auto& [sd, name] : ranked(result.budget_names, result.budget)) {
    const double share = square(sd / norm(result.budget));
    if (share >= 0.005) shares.push_back(fmt::format("{} {:.0f}%", name, 100 * share));
  }
  if (!shares.empty()) fmt::print("  variance   of the bed: {}\n", fmt::join(shares, ", "));
  if (result.exact_effects.empty()) return;
  fmt::print(
      "  exact      These inputs are taken as exact. A usual error would move the bed by:\n");
  for (const auto& [effect, name] : ranked(result.exact_names, result.exact_effects))
    fmt::print("{:>21.2g} m  {}\n", effect, name);
}

void print_laterals(const Result& result) {
  const std::size_t knots = result.lateral_t.size();
  std::string_view names = result.lateral_names;
  for (std::size_t first = 0; knots > 0 && first < result.lateral.value.size(); first += knots)
    fmt::print("  lateral    {}: {}\n", take_line(names),
               discharges(result.lateral, first, knots, "results.h5"));
}

}  // namespace

void print_warning(std::string_view text) { fmt::print(stderr, "warning: {}\n", text); }

void print_warnings_of(const Result& result, const std::set<std::string>& printed) {
  for (std::string_view lines = result.warnings; !lines.empty();) {
    if (const std::string line{take_line(lines)}; !printed.contains(line)) print_warning(line);
  }
}

void print_warnings_of(const ResultSet& study) {
  constexpr std::size_t most_kinds = 12;
  const auto& rows = std::ranges::find(study.tables, "warned", &ResultTable::name)->rows;
  for (std::size_t k = 0; k < std::min(rows.size(), most_kinds); ++k) {
    const auto number = [&](int column) { return std::get<double>(rows[k][column]); };
    print_warning(fmt::format("{:.0f} of {} members{}, such as member {:.0f}: {}", number(0),
                              study.count, number(1) > 0 ? " are not to be trusted" : "", number(2),
                              std::get<std::string>(rows[k][3])));
  }
  if (rows.size() > most_kinds)
    print_warning(
        fmt::format("{} more kinds of warning are in results.h5", rows.size() - most_kinds));
}

std::string two_digits(double value) {
  const int decimals = value > 0 ? 1 - static_cast<int>(std::floor(std::log10(value))) : 0;
  const double unit = std::pow(10, -decimals);
  return fmt::format("{:.{}f}", std::round(value / unit) * unit, std::max(decimals, 0));
}

std::string clock_text(double seconds) {
  const long whole = std::lround(seconds);
  return fmt::format("{:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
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
  if (!result.doubt.empty()) fmt::print("\nNOT TO BE TRUSTED: {}", result.doubt);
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
  if (!std::isnan(result.holdout_in_band))
    fmt::print("  held out   {:.0f}% of the values lie in their 95% band\n",
               100 * result.holdout_in_band);
  const Estimate& bed = result.bed;
  if (!std::isnan(bed.prior_sd))
    fmt::print("  prior      bed_sd {:.3g} m, bed_length {:.3g} m\n", bed.prior_sd,
               bed.prior_length);
  if (!bed.sd.empty())
    fmt::print("  bed        standard deviation {:.2g} to {:.2g} m\n", std::ranges::min(bed.sd),
               std::ranges::max(bed.sd));
  fmt::print("  manning    {:.6g}{}\n", result.manning,
             band({.sd = std::isnan(result.manning_sd) ? Vector{} : Vector{result.manning_sd},
                   .low = result.mean_manning.low,
                   .high = result.mean_manning.high}));
  if (!std::isnan(result.floodplain_manning) && result.floodplain_manning != result.manning)
    fmt::print("  plains     manning {:.6g}{}\n", result.floodplain_manning,
               band(result.floodplain));
  if (const Vector& factors = result.zone_factor.value; !factors.empty())
    fmt::print("  zones      {} factors on n, from {:.3g} to {:.3g}; see zones.csv\n",
               factors.size(), std::ranges::min(factors), std::ranges::max(factors));
  for (const auto& [name, scalar] : result.scalars) {
    const std::string_view first = std::string_view{name}.substr(0, name.find('_'));
    if (!scalar.value.empty())
      fmt::print("  {:<10} {}{:.4g}{}\n", first,
                 first == name ? "" : name.substr(first.size() + 1) + " ", scalar.value[0],
                 band(scalar));
  }
  if (const std::size_t knots = result.inflow.value.size())
    fmt::print("  inflow     {}\n", discharges(result.inflow, 0, knots, "inflow.csv"));
  print_laterals(result);
  print_input_errors(result);
  print_budget(result);
  if (!std::isnan(result.sections_level_error))
    fmt::print("  copy       {} gives the fit's levels to {:.2g} m rms\n", result.geometry_name,
               result.sections_level_error);
  if (!std::isnan(result.bed_error_max))
    fmt::print("  bed error  max {:.3e} m, rms {:.3e} m\n", result.bed_error_max,
               result.bed_error_rms);
  if (!std::isnan(result.bed_in_band))
    fmt::print("  in band    {:.0f}% of the true bed\n", 100 * result.bed_in_band);
  if (!result.doubt.empty())
    fmt::print("These numbers are NOT TO BE TRUSTED; the reason is above.\n");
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
    if (!member.doubt.empty()) row[1] += ", NOT TRUSTED";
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
