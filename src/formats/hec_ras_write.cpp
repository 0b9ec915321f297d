// Puts another bed and n into the text of a HEC-RAS reach.
#include <fmt/format.h>

#include <algorithm>

#include "thalweg/core/number.hpp"
#include "thalweg/formats/hec_ras.hpp"
#include "thalweg/formats/survey_builder.hpp"
#include "thalweg/formats/written_points.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

// What HEC-RAS takes in one section.
constexpr std::size_t most_ras_points = 500;
constexpr std::size_t most_ras_values_of_n = 20;

using Fields = std::vector<std::string>;

/// With as many decimals as fit, and as HEC-RAS writes it: no zero before the point or at the end.
std::string field_of(double value) {
  for (int decimals = ras_field_width - 1; decimals >= 0; --decimals) {
    std::string text = fmt::format("{:.{}f}", value, decimals);
    if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    if (text.starts_with("0.") || text.starts_with("-0.")) text.erase(text.find('0'), 1);
    if (text.size() <= ras_field_width) return fmt::format("{:>{}}", text, ras_field_width);
  }
  return fmt::format("{:{}.1e}", value, ras_field_width);
}

std::string field_of(const RasField& field) {
  return std::string{field.text}.append(ras_field_width - field.text.size(), ' ');
}

std::string block_body(const Fields& fields, RasBlock::Form form, std::string_view line_end) {
  std::string body;
  for (std::size_t k = 0; k < fields.size(); ++k)
    body.append(k % form.per_line == 0 ? line_end : "").append(fields[k]);
  return body;
}

void edit_block(const RasBlock& block, RasBlock::Form form, const Fields& fields,
                std::vector<Edit>& edits) {
  if (std::ranges::equal(fields, block.fields, {}, {},
                         [](const RasField& old) { return field_of(old); }))
    return;
  if (fields.size() != block.fields.size())
    edits.push_back({block.count, std::to_string(fields.size() / form.per_entry)});
  edits.push_back({block.body, block_body(fields, form, block.line_end)});
}

Fields ground_fields(const RasBlock& ground, std::span<const WrittenPoint> points) {
  Fields fields;
  for (const WrittenPoint& point : points) {
    const std::size_t k = 2 * point.source.value_or(0);
    fields.push_back(point.source ? field_of(ground.fields[k]) : field_of(point.station));
    fields.push_back(point.is_unchanged ? field_of(ground.fields[k + 1])
                                        : field_of(point.elevation));
  }
  return fields;
}

/// The file's entries with their new values, and further ones where n now changes.
class ManningEntries {
 public:
  ManningEntries(const RasBlock& block, const SurveyedSection& found,
                 std::span<const WrittenPoint> points, Unit unit, double steps)
      : found_{found}, unit_{unit}, steps_{steps} {
    keep_entries(block.fields);
    const std::size_t kept = entries_.size();
    add_entries(points);
    is_changed = is_changed || entries_.size() > kept;
    has_other_stations = entries_.size() > kept || 3 * kept < block.fields.size();
    std::ranges::stable_sort(entries_, {}, &Entry::station);
  }

  Fields fields() const {
    Fields all;
    for (const Entry& entry : entries_)
      all.insert(all.end(), entry.fields.begin(), entry.fields.end());
    return all;
  }

  bool is_changed = false;
  bool has_other_stations = false;

 private:
  struct Entry {
    double station;  // m
    Fields fields;
    bool has_width;
  };

  double written_manning(double manning) const { return rounded(manning, steps_at(manning)); }
  /// A smooth channel's n keeps as many digits.
  double steps_at(double manning) const {
    constexpr double smooth = 0.02;
    return manning < smooth ? 10 * steps_ : steps_;
  }

  void keep_entries(std::span<const RasField> fields) {
    const std::vector<GroundPoint>& ground = found_.points;
    const auto station_of = [&](std::size_t k) {
      return std::clamp(unit_.to_si(fields[k].value), ground.front().station,
                        ground.back().station);
    };
    std::vector<std::size_t> given;
    for (std::size_t k = 0; k < fields.size(); k += 3) {
      if (!std::isnan(fields[k + 1].value)) given.push_back(k);
    }
    for (std::size_t n = 0; n < given.size(); ++n) {
      const std::size_t k = given[n];
      const double from = n == 0 ? ground.front().station : station_of(k);
      const double to = n + 1 < given.size() ? station_of(given[n + 1]) : ground.back().station;
      Entry entry{
          from, {field_of(fields[k]), field_of(fields[k + 1]), field_of(fields[k + 2])}, to > from};
      if (entry.has_width) {
        const GroundPoint& point =
            std::ranges::upper_bound(ground, from, {}, &GroundPoint::station)[-1];
        const bool has_other_value =
            abs(point.manning - fields[k + 1].value) > 0.5 / steps_at(point.manning);
        is_changed = is_changed || has_other_value || point.station != from;
        if (point.station != from) continue;  // A new shape has taken its point away.
        if (has_other_value) entry.fields[1] = field_of(written_manning(point.manning));
      }
      entries_.push_back(std::move(entry));
    }
  }

  void add_entries(std::span<const WrittenPoint> points) {
    const std::vector<GroundPoint>& ground = found_.points;
    double before = NAN;
    for (std::size_t i = 0; i + 1 < ground.size(); ++i) {
      const double station = ground[i].station;
      const double manning = written_manning(ground[i].manning);
      if (ground[i + 1].station == station || manning == before) continue;
      before = manning;
      if (std::ranges::any_of(entries_, [&](const Entry& entry) {
            return entry.has_width && entry.station == station;
          }))
        continue;
      const auto point = std::ranges::find(points, i, &WrittenPoint::index);
      entries_.push_back(
          {station,
           {field_of(point != points.end() ? point->station : station / unit_.to_si(1)),
            field_of(manning), field_of(0.0)},
           true});
    }
  }

  const SurveyedSection& found_;
  Unit unit_;
  double steps_;  // of n, in 1
  std::vector<Entry> entries_;
};

void edit_manning(const RasSection& source, const ManningEntries& entries,
                  std::vector<Edit>& edits) {
  const Fields fields = entries.fields();
  const RasBlock& block = source.manning;
  // The flag -1 lets n change at any station, and not just at the banks.
  if (block.count.empty()) {
    const RasBlock& ground = source.ground;
    edits.push_back({ground.body.substr(ground.body.size()),
                     fmt::format("{}#Mann= {} ,-1 , 0 {}", ground.line_end, fields.size() / 3,
                                 block_body(fields, RasBlock::triples, ground.line_end))});
    return;
  }
  if (entries.has_other_stations && block.flag == "0") edits.push_back({block.flag, "-1"});
  edit_block(block, RasBlock::triples, fields, edits);
}

/// HEC-RAS stops to ask if its tables start below the ground.
void move_table_start(const RasSection& source, std::span<const WrittenPoint> points,
                      std::vector<Edit>& edits) {
  const std::optional<double> start = parse_number(source.table_start);
  double lowest = HUGE_VAL;
  for (std::size_t k = 1; k < source.ground.fields.size(); k += 2)
    lowest = min(lowest, source.ground.fields[k].value);
  const double rise = std::ranges::min(points, {}, &WrittenPoint::elevation).elevation - lowest;
  constexpr double written = 1e-3;  // the last decimal that is
  if (start && abs(rise) >= written)
    edits.push_back({source.table_start, fmt::format("{:.3f}", *start + rise)});
}

/// `lengths` are by zone, in the file's unit.
std::string lengths_text(const std::array<double, 3>& lengths) {
  std::string text;
  for (const double length : lengths)
    text += "," + (std::isnan(length) ? "" : format_number(rounded(length, 1e6)));
  return text;
}

/// All but its first line.
std::string new_section_text(const SurveyedSection& section, Unit unit, double steps,
                             std::string_view line_end) {
  const auto from_si = [&](double value) { return rounded(value / unit.to_si(1), 1e3); };
  std::vector<WrittenPoint> points;
  points.reserve(section.points.size());
  for (const GroundPoint& point : section.points)
    points.push_back({from_si(point.station), from_si(point.elevation), points.size()});
  const std::array banks{points[section.left_bank].station, points[section.right_bank].station};
  thin_points(points, section, most_ras_points);
  std::string text = fmt::format("{}#Sta/Elev= {} {}", line_end, points.size(),
                                 block_body(ground_fields({}, points), RasBlock::pairs, line_end));
  if (!std::isnan(section.channel_manning())) {
    const Fields fields = ManningEntries{{}, section, points, unit, steps}.fields();
    text += fmt::format("{}#Mann= {} ,-1 , 0 {}", line_end, fields.size() / 3,
                        block_body(fields, RasBlock::triples, line_end));
  }
  text +=
      fmt::format("{}Bank Sta={},{}", line_end, trim(field_of(banks[0])), trim(field_of(banks[1])));
  if (!std::isnan(section.expansion + section.contraction))
    text += fmt::format("{}Exp/Cntr={},{}", line_end, section.expansion, section.contraction);
  return text.append(line_end).append(line_end);
}

/// Those of `found` that lie between section k and the next. They share out its reach lengths.
void add_sections_after(const RasReach& reach, std::size_t k, const Survey& found, double steps,
                        std::vector<Edit>& edits) {
  constexpr double nearest = 1e-3;  // m: to a section of the file's
  const RasNode& upper = reach.sources[k].node;
  const RasNode& lower = reach.sources[k + 1].node;
  const double from = reach.survey[k].x;
  const double to = reach.survey[k + 1].x;
  std::array<double, 3> left = upper.lengths;
  double last_x = from;
  double last_station = ras_station(upper.name);
  std::vector<std::string> lengths;
  std::vector<const SurveyedSection*> added;
  for (const SurveyedSection& section : found) {
    const double station = ras_station(section.name);
    if (section.x < from + nearest || section.x > to - nearest ||
        !(station < last_station && station > ras_station(lower.name)))
      continue;
    std::array<double, 3> own{};
    for (std::size_t zone = 0; zone < 3; ++zone)
      left[zone] -= own[zone] =
          rounded(upper.lengths[zone] * (section.x - last_x) / (to - from), 1e2);
    lengths.push_back(lengths_text(own));
    added.push_back(&section);
    last_x = section.x;
    last_station = station;
  }
  if (added.empty()) return;
  lengths.push_back(lengths_text(left));
  edits.push_back(
      {upper.heading.substr(upper.heading.find(',', upper.heading.find(',') + 1)), lengths[0]});
  for (std::size_t i = 0; i < added.size(); ++i)
    edits.push_back(
        {lower.heading.substr(0, 0),
         fmt::format(
             "Type RM Length L Ch R = 1 ,{:<8}{}{}", added[i]->name, lengths[i + 1],
             new_section_text(*added[i], reach.unit, steps, reach.sources[k].ground.line_end))});
}

}  // namespace

std::string ras_project_of(std::string_view project, const std::set<std::string>& endings) {
  std::string text;
  for (Lines lines{project, {}}; lines.next();) {
    const std::string_view key = ras_key(lines.text);
    if (key == "Current Plan") {
      const auto plan = std::ranges::find_if(
          endings, [](const std::string& own) { return own[0] == 'p' && is_digit(own[1]); });
      text += fmt::format("Current Plan={}{}", *plan, lines.end);
    } else if (!key.ends_with(" File") || key == "DSS File" ||
               endings.contains(lower(ras_value(lines.text, 0)))) {
      text.append(lines.text).append(lines.end);
    }
  }
  return text;
}

std::vector<Edit> edit_hec_ras(const RasReach& reach, const Survey& found, double steps,
                               std::set<std::string>& warnings) {
  std::vector<Edit> edits;
  for (std::size_t k = 0; k < reach.survey.size(); ++k) {
    if (k + 1 < reach.survey.size()) add_sections_after(reach, k, found, steps, edits);
    const SurveyedSection* section = section_at(found, reach.survey[k].x);
    if (section == nullptr) continue;
    const RasSection& source = reach.sources[k];
    std::vector<WrittenPoint> points =
        written_points(source.points, reach.survey[k], *section, reach.unit);
    if (const std::size_t most = std::max(most_ras_points, source.points.size());
        points.size() > most) {
      warnings.insert(
          fmt::format("the HEC-RAS copy of {} lacks {} points of its bed, to stay within {}",
                      describe(*section), points.size() - most, most));
      thin_points(points, *section, most);
    }
    edit_block(source.ground, RasBlock::pairs, ground_fields(source.ground, points), edits);
    move_table_start(source, points, edits);
    if (std::ranges::any_of(section->points,
                            [](const GroundPoint& point) { return std::isnan(point.manning); }))
      continue;
    const ManningEntries entries{source.manning, *section, points, reach.unit, steps};
    if (!entries.is_changed) continue;
    if (entries.has_other_stations && entries.fields().size() > 3 * most_ras_values_of_n) {
      warnings.insert(fmt::format(
          "the HEC-RAS copy of {} has more than {} values of n; merge some before you run it",
          describe(*section), most_ras_values_of_n));
    }
    edit_manning(source, entries, edits);
  }
  return edits;
}

}  // namespace thalweg
