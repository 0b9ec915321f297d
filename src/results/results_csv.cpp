#include <fmt/format.h>

#include <array>
#include <cmath>

#include "thalweg/formats/point_rows.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/results/csv.hpp"
#include "thalweg/results/results.hpp"
#include "thalweg/results/schema.hpp"

namespace thalweg {

namespace {

LastColumn map_columns(const Result& result) {
  if (result.map_cells[0].empty()) return {};
  return {result.map_has_degrees > 0 ? "longitude,latitude" : "easting,northing",
          [&](std::size_t i) {
            return csv_number(result.map_cells[0][i]) + "," + csv_number(result.map_cells[1][i]);
          }};
}

}  // namespace

void write_summary_csv(const fs::path& path, const ResultSet& results) {
  std::string header = "member,status";
  for (const FactorColumn& factor : results.factors) {
    header += "," + (factor.name.find_first_of(",\"") == std::string::npos ? factor.name
                                                                           : csv_text(factor.name));
  }
  header +=
      ",iterations,forward_solves,adjoint_solves,misfit,manning,manning_sd,bed_error_max,"
      "bed_error_rms,seconds,message,floodplain_manning,floodplain_manning_sd,manning_low,"
      "manning_high,doubt,bed_in_band";
  for (const OutcomeColumn& outcome : results.outcomes) header += "," + outcome.name;
  write_csv(path, header, results.count, [&](std::size_t i) {
    const Result member = results.member(i);
    std::vector<std::string> cells{std::to_string(i), std::string{name_of(member.status)}};
    for (const FactorColumn& factor : results.factors) cells.push_back(csv_text(factor.values[i]));
    for (const double number : {member.iterations, member.forward_solves, member.adjoint_solves,
                                member.misfit.all, member.manning, member.manning_sd,
                                member.bed_error_max, member.bed_error_rms, member.seconds})
      cells.push_back(csv_number(number));
    cells.push_back(csv_text(member.message));
    cells.push_back(csv_number(member.floodplain_manning));
    cells.push_back(csv_number(member.floodplain_manning_sd));
    std::ranges::move(csv_row({&member.mean_manning.low, &member.mean_manning.high}, 0),
                      std::back_inserter(cells));
    cells.push_back(csv_text(member.doubt));
    cells.push_back(csv_number(member.bed_in_band));
    for (const OutcomeColumn& outcome : results.outcomes)
      cells.push_back(csv_number(outcome.values[i]));
    return cells;
  });
}

void write_table_csv(const fs::path& path, const ResultTable& table) {
  std::string header;
  for (const Variable& column : table.columns())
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

void write_bed_csv(const fs::path& path, const Result& inversion) {
  const Estimate& manning = inversion.manning_profile;
  std::string header = "x,bed,bed_sd,manning,manning_sd";
  std::vector columns{&inversion.x, &inversion.bed.value, &inversion.bed.sd, &manning.value,
                      &manning.sd};
  if (!inversion.mean_bed.value.empty()) {
    header += ",mean_bed,mean_bed_sd";
    columns.insert(columns.end(), {&inversion.mean_bed.value, &inversion.mean_bed.sd});
  }
  header += ",bed_low,bed_high";
  columns.insert(columns.end(), {&inversion.bed.low, &inversion.bed.high});
  if (!inversion.mean_bed.value.empty()) {
    header += ",mean_bed_low,mean_bed_high";
    columns.insert(columns.end(), {&inversion.mean_bed.low, &inversion.mean_bed.high});
  }
  write_csv(
      path, with_units(header, inversion), inversion.x.size(),
      [&](std::size_t i) { return csv_row(columns, i); }, reach_column(inversion, inversion.reach),
      map_columns(inversion));
}

void write_zones_csv(const fs::path& path, const Result& inversion) {
  const Estimate& factor = inversion.zone_factor;
  const Vector& before = inversion.zone_manning_before;
  const auto manning = [&](const Vector& factors) {
    return factors.empty() ? factors : times(factors, before);
  };
  const std::array after{manning(factor.value), manning(factor.low), manning(factor.high)};
  const std::array names{cells_of_lines(inversion.zone_names), cells_of_lines(inversion.zone_parts),
                         cells_of_lines(inversion.zone_reaches)};
  write_csv(path, "zone,part,reach,from,to,manning_before,factor,manning,manning_low,manning_high",
            before.size(), [&](std::size_t i) {
              std::vector<std::string> cells =
                  csv_row({&inversion.zone_from, &inversion.zone_to, &before, &factor.value,
                           after.data(), &after[1], &after[2]},
                          i);
              cells.insert(cells.begin(), {names[0][i], names[1][i], names[2][i]});
              return cells;
            });
}

void write_plan_csv(const fs::path& path, const Plan& plan) {
  write_csv(
      path, "rank,kind,x,t,bed_sd_mean,manning_sd", plan.steps.size(),
      [&](std::size_t i) {
        const Plan::Step& step = plan.steps[i];
        return std::array{std::to_string(i + 1),        step.kind,
                          csv_number(step.x),           csv_number(step.t),
                          csv_number(step.bed_sd_mean), csv_number(step.manning_sd)};
      },
      plan.reach.empty() ? ReachColumn{} : [&](std::size_t i) { return plan.steps[i].reach; },
      std::isnan(plan.before.level_sd) ? LastColumn{}
                                       : LastColumn{"level_sd", [&](std::size_t i) {
                                                      return csv_number(plan.steps[i].level_sd);
                                                    }});
}

void write_plan_band_csv(const fs::path& path, const Plan& plan) {
  write_csv(
      path, "x,bed,bed_sd,bed_sd_planned", plan.x.size(),
      [&](std::size_t i) {
        return csv_row({&plan.x, &plan.bed, &plan.bed_sd, &plan.bed_sd_planned}, i);
      },
      plan.reach.empty() ? ReachColumn{} : [&](std::size_t i) { return plan.reach[i]; });
}

void write_inflow_csv(const fs::path& path, const Result& inversion) {
  const Estimate& inflow = inversion.inflow;
  write_csv(
      path, with_units("t,discharge,discharge_sd,discharge_low,discharge_high", inversion),
      inflow.value.size(),
      [&](std::size_t i) {
        std::vector<std::string> cells =
            csv_row({&inflow.value, &inflow.sd, &inflow.low, &inflow.high}, i);
        cells.insert(cells.begin(), own_time(inversion, inversion.inflow_t[i]));
        return cells;
      },
      {}, event_column(inversion, inversion.inflow_t));
}

void write_input_errors_csv(const fs::path& path, const Result& inversion) {
  const Estimate& bias = inversion.bias;
  std::string_view names = inversion.bias_names;
  write_csv(
      path, "input,kind,x,stated,value,sd,low,high", bias.value.size(),
      [&](std::size_t i) {
        std::vector<std::string> cells = csv_row({&inversion.bias_x, &inversion.bias_stated,
                                                  &bias.value, &bias.sd, &bias.low, &bias.high},
                                                 i);
        cells.insert(cells.begin(), {csv_text(take_line(names)),
                                     inversion.bias_is_factor[i] > 0 ? "factor" : "offset"});
        return cells;
      },
      reach_column(inversion, inversion.bias_reach),
      inversion.bias_t.empty() ? LastColumn{} : LastColumn{"t", [&](std::size_t i) {
                                                             return csv_number(inversion.bias_t[i]);
                                                           }});
}

void write_budget_csv(const fs::path& path, const Result& inversion) {
  const Vector& parts = inversion.budget;
  const std::string all = inversion.budget_names + inversion.exact_names;
  std::string_view names = all;
  write_csv(path, "source,bed_sd,share,in_band", parts.size() + inversion.exact_effects.size(),
            [&](std::size_t i) {
              const bool is_in = i < parts.size();
              return std::array<std::string, 4>{
                  csv_text(take_line(names)),
                  csv_number(is_in ? parts[i] : inversion.exact_effects[i - parts.size()]),
                  is_in ? csv_number(square(parts[i] / norm(parts))) : "", is_in ? "1" : "0"};
            });
}

void write_sections_csv(const fs::path& path, const Result& result) {
  const Survey& sections = result.sections;
  const PointRows rows = rows_of(sections);
  std::string header = "section,x,station,elevation,n,zone";
  std::vector<const Vector*> further;
  for (const auto& [title, column] : {std::pair{",waterline", &rows.waterline},
                                      {",contraction", &rows.contraction},
                                      {",expansion", &rows.expansion},
                                      {",ineffective", &rows.ineffective}}) {
    if (column->empty()) continue;
    header += title;
    further.push_back(column);
  }
  auto section = sections.begin();
  write_csv(
      path, header, rows.x.size(),
      [&](std::size_t i) {
        while (section->x != rows.x[i] || (!rows.reach.empty() && section->reach != rows.reach[i]))
          ++section;
        std::vector<std::string> cells =
            csv_row({&rows.x, &rows.station, &rows.elevation, &rows.manning}, i);
        cells.insert(cells.begin(), csv_text(section->name));
        cells.emplace_back(zone_names[static_cast<std::size_t>(rows.zone[i])]);
        std::ranges::move(csv_row(further, i), std::back_inserter(cells));
        return cells;
      },
      reach_column(result, rows.reach));
}

}  // namespace thalweg
