// The files that hold a flow: as simulated, as fitted to the observations, and as forecast.
#include "thalweg/flow/structure_flow.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/results/csv.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {
namespace {

constexpr std::array forecast_order{Kind::level, Kind::depth, Kind::velocity, Kind::discharge};

/// Rows by time and place. Each has its profile, river, reach and river station, and then
/// rest(row, place, t), where t is empty for a steady profile.
template <class Rest>
void write_by_station(const fs::path& path, const std::string& header, const Result& result,
                      const Profiles::Places& places, Rest rest) {
  std::vector<std::string> profiles = cells_of_lines(result.profiles.names);
  const bool has_times = profiles.empty() || result.stepping != "steady";
  profiles.resize(result.t.size());
  const std::array names{cells_of_lines(places.rivers), cells_of_lines(places.reaches),
                         cells_of_lines(places.names)};
  write_csv(
      path, "profile,river,reach,river_station," + header, places.discharge.size(),
      [&](std::size_t row) {
        const std::size_t time = row / places.x.size();
        const std::size_t place = row % places.x.size();
        std::vector<std::string> cells =
            rest(row, place, has_times ? own_time(result, result.t[time]) : "");
        cells.insert(cells.begin(),
                     {profiles[time], names[0][place], names[1][place], names[2][place]});
        return cells;
      },
      {}, event_column(result, result.t, places.x.size()));
}

/// `clock` is the date of t = 0, or empty.
std::string date_at(const std::string& clock, double time) {
  const std::optional<Stamp> start = parse_evident_date(clock);
  if (!start || std::isnan(time)) return {};
  return instant_text(start->seconds + std::lround(time)) + (start->has_zone ? "Z" : "");
}

}  // namespace

void write_profiles_csv(const fs::path& path, const Result& result) {
  const Profiles& all = result.profiles;
  write_by_station(path, "x,t,discharge,bed,level,energy,velocity,froude", result, all.stations,
                   [&](std::size_t row, std::size_t place, const std::string& t) {
                     std::vector<std::string> cells =
                         csv_row({&all.level, &all.energy, &all.velocity, &all.froude}, row);
                     cells.insert(cells.begin(), {csv_number(all.stations.x[place]), t,
                                                  csv_number(all.stations.discharge[row]),
                                                  csv_number(all.bed[place])});
                     return cells;
                   });
}

void write_structures_csv(const fs::path& path, const Result& result) {
  const Profiles& all = result.profiles;
  const std::vector<std::string> types = cells_of_lines(all.types);
  write_by_station(
      path, "t,type,regime,discharge,level_above,level_below", result, all.structures,
      [&](std::size_t row, std::size_t place, const std::string& t) {
        std::vector<std::string> cells =
            csv_row({&all.structures.discharge, &all.level_above, &all.level_below}, row);
        cells.insert(
            cells.begin(),
            {t, types[place], csv_text(Regime{static_cast<unsigned>(all.regime[row])}.name())});
        return cells;
      });
}

void write_flow_csv(const fs::path& path, const Result& simulation) {
  const Vector& x = simulation.gauge_x;
  write_csv(
      path, with_units("x,t,w,h,u,Q", simulation), x.size() * simulation.t.size(),
      [&](std::size_t i) {
        const auto at = [&](Kind kind) { return simulation.flow_of(kind)[i]; };
        const double time = simulation.t[i / x.size()];
        const double shift =
            simulation.event_shift.empty() ? 0 : simulation.event_shift[simulation.event_at(time)];
        return std::array{x[i % x.size()], time - shift,       at(Kind::level),
                          at(Kind::depth), at(Kind::velocity), at(Kind::discharge)};
      },
      reach_column(simulation, simulation.gauge_reach),
      event_column(simulation, simulation.t, x.size()));
}

void write_fit_csv(const fs::path& path, const Result& inversion) {
  const auto& rows = inversion.rows;
  const Profiles::Places& stations = inversion.profiles.stations;
  const ReachColumn reach = reach_column(inversion, rows.reach);
  const std::vector<std::string> events = cells_of_lines(inversion.event_names);
  const std::array labels{cells_of_lines(stations.rivers), cells_of_lines(stations.reaches),
                          cells_of_lines(stations.names)};
  const std::vector<std::string> profiles = cells_of_lines(inversion.profiles.names);
  const bool is_steady = inversion.stepping == "steady";
  write_csv(
      path,
      "river,reach,river_station,x,t,profile,event,kind,observed,before,fitted,fitted_low,"
      "fitted_high,held_out",
      rows.x.size(), [&](std::size_t i) {
        const auto time = static_cast<std::size_t>(
            std::ranges::lower_bound(inversion.t, rows.t[i]) - inversion.t.begin());
        const auto label = [&](std::size_t k) {
          return rows.station.empty() || std::isnan(rows.station[i])
                     ? ""
                     : labels[k][std::lround(rows.station[i])];
        };
        std::vector<std::string> cells = csv_row(
            {&rows.observed, &rows.before, &rows.fitted, &rows.low, &rows.high, &rows.held_out}, i);
        cells.insert(
            cells.begin(),
            {label(0), label(1).empty() && reach ? csv_text(reach(i)) : label(1), label(2),
             csv_number(rows.x[i]), own_time(inversion, rows.t[i]),
             is_steady && time < profiles.size() && inversion.t[time] == rows.t[i] ? profiles[time]
                                                                                   : "",
             events.empty() ? "" : events[inversion.event_at(rows.t[i])],
             !rows.is_peak.empty() && rows.is_peak[i] > 0 ? "peak_level"
                                                          : kinds[std::lround(rows.kind[i])].name});
        return cells;
      });
}

std::string predictions_header() {
  std::string header = "name,river,reach,river_station,x,t";
  for (const Kind kind : forecast_order)
    header += fmt::format(",{0},{0}_low,{0}_high", kinds[index_of(kind)].name);
  return header + ",profile,beyond,date,member\n";
}

std::string prediction_rows(const FlowForecast& forecast, std::size_t member) {
  const auto number = [&](double value, std::string_view unit) {
    return csv_number(forecast.is_in_feet ? in_feet(value, unit) : value);
  };
  std::string rows;
  for (std::size_t row = 0; row < forecast.beyond.size(); ++row) {
    const std::size_t place = row % forecast.x.size();
    const std::size_t time = row / forecast.x.size();
    const FlowForecast::Label& label = forecast.labels[place];
    std::vector cells{csv_text(forecast.name),        csv_text(label.river),
                      csv_text(label.reach),          csv_text(label.station),
                      number(forecast.x[place], "m"), csv_number(forecast.t[time])};
    for (const Kind kind : forecast_order) {
      for (const FlowFields* fields : {&forecast.value, &forecast.low, &forecast.high})
        cells.push_back(number((*fields)[index_of(kind)][row], kinds[index_of(kind)].unit));
    }
    rows += fmt::format("{},{},{},{},{}\n", fmt::join(cells, ","),
                        csv_text(forecast.profiles[time]), csv_number(forecast.beyond[row]),
                        date_at(forecast.clock, forecast.t[time]), member);
  }
  return rows;
}

}  // namespace thalweg
