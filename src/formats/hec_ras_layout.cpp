#include "thalweg/formats/hec_ras_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr auto outside_kinds = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"Junct Name", "junctions, but for the deck's own nodes,"},
     {"Storage Area", "storage and 2D areas"},
     {"Connection", "connections between areas"},
     {"Pump Station", "pumps"}});

double number_or_blank(const Lines& lines, std::string_view text, const char* fix) {
  if (trim(text).empty()) return NAN;
  const auto number = model_number(text);
  if (!number) lines.refuse(excerpt(trim(text)) + " is not a number", fix);
  return *number;
}

RasNode read_node(const Lines& lines) {
  const double type = ras_number(lines, 0);
  if (!(type >= 1 && type <= 99)) lines.refuse("the node has no type", "a cross-section's is 1");
  std::string name = name_in(ras_value(lines.text, 1));
  if (name.ends_with('.')) name.pop_back();
  return {static_cast<int>(type),
          name,
          ras_number(lines, 3),
          lines.where,
          {lines.end.data() + lines.end.size(), 0}};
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
  bool is_in_node = false;
  double parts = 0;
  for (Lines lines = lines_of(file); next_ras_line(lines);) {
    const std::string_view key = ras_key(lines.text);
    const auto* const outside =
        std::ranges::find(outside_kinds, key, [](const auto& kind) { return kind.first; });
    if (key == "River Reach") {
      layout.reach_names.push_back(name_in(ras_value(lines.text, 0)) + ", " +
                                   name_in(ras_value(lines.text, 1)));
      layout.reaches.emplace_back();
      is_in_node = false;
    } else if (key == "Type RM Length L Ch R") {
      if (layout.reaches.empty())
        lines.refuse("the node belongs to no reach", "put its `River Reach=` line above it");
      layout.reaches.back().push_back(read_node(lines));
      is_in_node = true;
    } else if (outside != outside_kinds.end()) {
      layout.others.emplace_back(outside->second, name_in(ras_value(lines.text, 0)));
      is_in_node = false;
    } else {
      if (key == "#Sta/Elev" && !(is_in_node && layout.reaches.back().back().is_section()))
        lines.refuse("these points belong to no cross-section",
                     "restore the `Type RM Length L Ch R = 1` line above them");
      if (is_in_node) {
        std::string_view& body = layout.reaches.back().back().body;
        body = {body.data(), lines.end.data() + lines.end.size()};
      }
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
