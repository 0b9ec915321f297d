#include "thalweg/table/numbers.hpp"

#include <algorithm>

#include "thalweg/io/text.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {
namespace {

/// Whether `mark` stands before every third digit from the end, as in -12,345,678.
bool is_grouped(std::string_view whole, char mark) {
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  if (whole.size() < 5 || whole.size() % 4 == 0 || whole.front() == '0') return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    if ((whole.size() - i) % 4 == 0 ? whole[i] != mark : !is_digit(whole[i])) return false;
  }
  return true;
}

std::optional<CellNumber> read_with_mark(std::string_view cell, char mark) {
  const std::size_t end = std::min(cell.find(mark), cell.size());
  CellNumber number{.mark = end < cell.size() ? mark : '\0', .is_doubtful = is_grouped(cell, mark)};
  std::string plain{cell};
  for (const char group : {mark == '.' ? ',' : '.', ' ', '\''}) {
    if (!is_grouped(cell.substr(0, end), group)) continue;
    std::erase(plain, group);
    if (group == '.' || group == ',') number.mark = mark;
  }
  if (mark == ',' && plain.find('.') != std::string::npos) return std::nullopt;
  std::ranges::replace(plain, mark, '.');
  std::ranges::replace_if(
      plain, [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's
  const auto value = parse_number(plain);
  if (!value) return std::nullopt;
  number.value = *value;
  return number;
}

}  // namespace

std::optional<CellNumber> parse_cell_number(std::string_view cell, std::optional<char> decimal) {
  if (const auto plain = decimal == ',' ? std::nullopt : parse_number(cell)) {
    if (cell.find('.') == std::string_view::npos) return CellNumber{*plain};
    return CellNumber{*plain, '.', !decimal && is_grouped(cell, '.')};
  }
  if (cell.size() > 64) return std::nullopt;
  if (decimal) {
    std::optional<CellNumber> number = read_with_mark(cell, *decimal);
    if (number) number->is_doubtful = false;
    return number;
  }
  const auto with_comma = read_with_mark(cell, ',');
  return with_comma && (with_comma->mark == 0 || cell.find(',') != std::string_view::npos ||
                        std::ranges::count(cell, '.') > 1)
             ? with_comma
             : read_with_mark(cell, '.');
}

std::string CellExample::two_readings() const {
  return excerpt(cell) + " could have a decimal mark, or one that groups thousands";
}

// A column's own numbers decide; failing that, the file's; failing that, the delimiter's custom.
const CellExample* DecimalMarks::in_doubt(MarkEvidence in_file, char delimiter) const {
  MarkEvidence evidence = sure.point || sure.comma ? sure : in_file;
  if (!evidence.point && !evidence.comma) {
    evidence = {.point = !doubtful_comma_ && !(delimiter == ';' && has_whole_),
                .comma = !doubtful_point_ && delimiter == ';'};
  }
  if (doubtful_point_ && (!evidence.point || evidence.comma)) return &*doubtful_point_;
  if (doubtful_comma_ && (!evidence.comma || evidence.point)) return &*doubtful_comma_;
  return nullptr;
}

std::string fix_for_marks(std::string_view file) {
  return "give `decimal = point` or `decimal = comma` " + in_table_section(file);
}

bool is_gap(std::string_view cell) {
  if (cell.find_first_not_of('-') == std::string_view::npos) return true;
  // The last line has the codes of the US Geological Survey.
  return cell.size() <= 7 &&
         is_one_of(lower(cell),
                   "nan -nan na n/a n.a. #n/a #nv <na> nat null none missing no_data – — "
                   "ice eqp ssn bkw dis mnt rat ***");
}

bool is_value(std::string_view cell) {
  return parse_cell_number(cell, std::nullopt) || parse_date(cell) || is_clock(cell);
}

}  // namespace thalweg
