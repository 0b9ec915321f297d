#include "thalweg/formats/hec_ras_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr auto outside_kinds =
    std::to_array<std::pair<std::string_view, int>>({{"Junct Name", RasNode::junction},
                                                     {"Storage Area", RasNode::storage_area},
                                                     {"Connection", RasNode::connection},
                                                     {"Pump Station", RasNode::pump}});

/// With an empty body.
RasNode opened(const Lines& lines, int type, std::size_t name) {
  return {type,
          name_in(ras_value(lines.text, name)),
          lines.where,
          {lines.end.data() + lines.end.size(), 0}};
}

double number_or_blank(const Lines& lines, std::string_view text, const char* fix) {
  if (trim(text).empty()) return NAN;
  const auto number = model_number(text);
  if (!number) lines.refuse(excerpt(trim(text)) + " is not a number", fix);
  return *number;
}

RasNode read_node(const Lines& lines) {
  const double type = ras_number(lines, 0);
  if (!(type >= 1 && type <= 99)) lines.refuse("the node has no type", "a cross-section's is 1");
  RasNode node = opened(lines, static_cast<int>(type), 1);
  if (node.name.ends_with('.')) node.name.pop_back();
  node.heading = lines.text;
  node.lengths = {ras_number(lines, 2), ras_number(lines, 3), ras_number(lines, 4)};
  return node;
}

bool holds_only_numbers(std::string_view line) {
  return !trim(line).empty() && line.find_first_not_of(" 0123456789.-") == std::string_view::npos;
}

}  // namespace

std::string_view ras_key(std::string_view line) {
  const std::size_t equals = line.find('=');
  return equals == std::string_view::npos ? "" : trim(line.substr(0, equals));
}

std::string_view ras_value(std::string_view line, std::size_t index) {
  line.remove_prefix(line.find('=') + 1);
  for (; index > 0; --index) line.remove_prefix(std::min(line.find(','), line.size() - 1) + 1);
  return trim(line.substr(0, line.find(',')));
}

double ras_number(const Lines& lines, std::size_t index) {
  return number_or_blank(lines, ras_value(lines.text, index),
                         "correct it; HEC-RAS writes decimals with a point");
}

std::string ras_place(std::string_view line) {
  std::string place;
  for (std::size_t k = 0; k < 3 && !ras_value(line, k).empty(); ++k)
    place += (k > 0 ? "," : "") + name_in(ras_value(line, k));
  return place;
}

double ras_station(std::string_view name) {
  return model_number(name.substr(0, name.find('*'))).value_or(NAN);
}

double ras_positive(const Lines& lines, std::size_t index, const char* what) {
  const double value = ras_number(lines, index);
  if (!(value > 0 && value < limits::coordinate))
    lines.refuse(fmt::format("the {} must be positive", what), "correct it");
  return value;
}

std::size_t ras_count(const Lines& lines, double count, double most) {
  if (!(count >= 0 && count <= most) || count != std::floor(count))
    lines.refuse(fmt::format("a count here must be a whole number up to {:.0f}", most),
                 "correct it");
  return static_cast<std::size_t>(count);
}

void require_ras_line(Lines& lines) {
  const Lines before = lines;
  if (!lines.next() || !ras_key(lines.text).empty())
    before.refuse("a line of values must follow this one", "restore it; the file may be cut short");
}

Vector read_ras_row(Lines& lines, double count) {
  const std::size_t size = ras_count(lines, count, limits::row_values);
  Vector values;
  while (values.size() < size) {
    require_ras_line(lines);
    for (std::size_t k = 0; k < RasBlock::pairs.per_line && values.size() < size; ++k)
      values.push_back(number_or_blank(
          lines,
          lines.text.substr(std::min(k * ras_field_width, lines.text.size()), ras_field_width),
          "each number has a field of 8 characters, and ends at its right"));
  }
  return values;
}

std::array<Vector, 2> read_ras_pairs(Lines& lines) {
  std::array<Vector, 2> columns;
  std::size_t k = 0;
  for (const RasField& field :
       read_ras_block(lines, RasBlock::pairs, limits::section_points).fields)
    columns[k++ % 2].push_back(field.value);
  return columns;
}

bool next_ras_line(Lines& lines) {
  const auto is_mark = [&](std::string_view word) {
    return lines.text.starts_with(word) && trim(lines.text).ends_with("DESCRIPTION:");
  };
  while (lines.next()) {
    if (!is_mark("BEGIN ")) return true;
    const Location start = lines.where;
    while (!is_mark("END ")) {
      if (!lines.next())
        throw InputError(start, "the description has no end", "close it with END DESCRIPTION:");
    }
  }
  return false;
}

RasLayout find_ras_layout(const GeometryFile& file) {
  RasLayout layout;
  RasNode* current = nullptr;
  double parts = 0;
  for (Lines lines = lines_of(file); next_ras_line(lines);) {
    const std::string_view key = ras_key(lines.text);
    const auto* const outside =
        std::ranges::find(outside_kinds, key, [](const auto& kind) { return kind.first; });
    if (key == "River Reach" || key == "Reach") {
      current = &layout.heads.emplace_back(opened(lines, RasNode::reach, key == "Reach" ? 0 : 1));
      if (key != "Reach") current->river = name_in(ras_value(lines.text, 0));
      layout.reaches.emplace_back();
    } else if (key == "Type RM Length L Ch R") {
      if (layout.reaches.empty())
        lines.refuse("the node belongs to no reach", "put its `River Reach=` line above it");
      current = &layout.reaches.back().emplace_back(read_node(lines));
    } else if (outside != outside_kinds.end()) {
      current = &layout.others.emplace_back(opened(lines, outside->second, 0));
    } else {
      if (key == "#Sta/Elev" && (current == nullptr || !current->is_section()))
        lines.refuse("these points belong to no cross-section",
                     "restore the `Type RM Length L Ch R = 1` line above them");
      if (current != nullptr)
        current->body = {current->body.data(), lines.end.data() + lines.end.size()};
      continue;
    }
    if (++parts > 10 * limits::sections)
      lines.refuse(fmt::format("the file has more than {:.0f} nodes", 10 * limits::sections),
                   "split the model");
  }
  if (layout.reaches.empty()) {
    throw InputError({file.path}, "there is no `River Reach=` line, so no cross-sections",
                     "give the geometry of a one-dimensional HEC-RAS model");
  }
  return layout;
}

RasBlock read_ras_block(Lines& lines, RasBlock::Form form, double most_entries) {
  const Lines start = lines;
  const double entries = ras_number(lines, 0);
  if (!(entries >= 0 && entries <= most_entries) || entries != std::floor(entries)) {
    lines.refuse(fmt::format("the count of {} must be a whole number up to {:.0f}",
                             ras_key(lines.text), most_entries),
                 "correct it, or thin them out");
  }
  const auto refuse_count = [&](const char* how) {
    start.refuse(
        fmt::format("{} counts {} entries, but {} follow", ras_key(start.text), entries, how),
        "correct the count, or restore the lines; the file may be cut short");
  };
  RasBlock block{ras_value(lines.text, 0), ras_value(lines.text, 1), lines.end};
  const std::size_t count = static_cast<std::size_t>(entries) * form.per_entry;
  while (block.fields.size() < count) {
    if (!lines.next() || !ras_key(lines.text).empty()) refuse_count("fewer");
    std::string_view rest = lines.text;
    // An editor may have trimmed the blank fields at the end of a line.
    for (std::size_t k = 0; block.fields.size() < count &&
                            (!trim(rest).empty() || (form.has_blanks && k < form.per_line));
         ++k) {
      const std::string_view text = rest.substr(0, ras_field_width);
      const char* fix = "each number has a field of 8 characters, and ends at its right";
      block.fields.push_back({text, number_or_blank(lines, text, fix), lines.where.line});
      if (!form.has_blanks && trim(text).empty()) lines.refuse("a field is blank", fix);
      rest.remove_prefix(text.size());
    }
    if (!trim(rest).empty()) refuse_count("more");
  }
  if (Lines after = lines; after.next() && holds_only_numbers(after.text)) refuse_count("more");
  block.body = {start.end.data(), lines.end.data()};
  return block;
}

}  // namespace thalweg
