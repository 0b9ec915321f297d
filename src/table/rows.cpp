#include "thalweg/table/rows.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/dates.hpp"

namespace thalweg {
namespace {

bool ends_line(char c) { return c == '\n' || c == '\r'; }

/// The length of the mark, if the text starts a comment.
std::size_t comment_mark(std::string_view text, char delimiter) {
  if (text.empty() || is_digit(text.front())) return 0;
  // A spreadsheet's errors start with # too.
  for (const char* error :
       {"#N/A", "#n/a", "#NV", "#DIV/", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
    if (text.starts_with(error)) return 0;
  }
  if (text.starts_with("//")) return 2;
  return std::min(text.find_first_not_of(delimiter == ';' ? "#%!" : "#%!;"), text.size());
}

}  // namespace

bool RowReader::next() {
  while (!rest_.empty()) {
    read_row();
    if (std::ranges::any_of(cells_, [](std::string_view cell) { return !cell.empty(); }))
      return true;
  }
  return false;
}

void RowReader::read_row() {
  where_.line = next_line_++;
  from_row_ = rest_;
  cells_.clear();
  skip_blanks(rest_);
  const std::size_t mark = comment_mark(rest_, delimiter_);
  is_comment_ = mark > 0;
  if (is_comment_) {
    std::string_view line = take_line(rest_).substr(mark);
    split(line);
    return;
  }
  split(rest_);
  take_line(rest_);
  is_comment_ = !cells_.empty() && comment_mark(cells_[0], ';') > 0 && cells_[0].size() > 1;
}

void RowReader::uncomment() {
  is_comment_ = false;
  if (trim(from_row_.substr(0, 2)).starts_with('"')) return;
  cells_[0] = trim({from_row_.data(), cells_[0].data() + cells_[0].size()});
}

void RowReader::skip_blanks(std::string_view& text) const {
  while (!text.empty() && (text.front() == ' ' || (text.front() == '\t' && delimiter_ != '\t')))
    text.remove_prefix(1);
}

void RowReader::split(std::string_view& text) {
  const char other = delimiter_ == ' ' ? '\t' : delimiter_;
  const auto ends_cell = [&](char c) { return c == delimiter_ || c == other || ends_line(c); };
  while (true) {
    skip_blanks(text);
    const bool is_over = text.empty() || ends_line(text.front()) ||
                         (has_remarks_ && text.starts_with("# ") && !cells_.empty());
    if (is_over && delimiter_ == ' ') return;
    if (static_cast<double>(cells_.size()) >= limits::columns) {
      throw InputError(where_, fmt::format("the row has more than {:.0f} cells", limits::columns),
                       "write one row per place and time");
    }
    if (is_over) return cells_.push_back({});
    if (text.front() == '"' && !is_comment_) {
      cells_.push_back(take_quoted(text));
    } else {
      std::size_t length = 0;
      const auto starts_remark = [&] {
        return text[length] == ' ' && has_remarks_ && text.substr(length, 3) == " # ";
      };
      while (length < text.size() && !ends_cell(text[length]) && !starts_remark()) ++length;
      cells_.push_back(unquote(trim(text.substr(0, length))));
      text.remove_prefix(length);
    }
    if (delimiter_ == ' ') continue;
    if (!text.starts_with(delimiter_)) return;
    text.remove_prefix(1);
  }
}

std::string_view RowReader::take_quoted(std::string_view& text) {
  std::size_t end = text.find('"', 1);
  while (end != std::string_view::npos && text.substr(end, 2) == "\"\"")
    end = text.find('"', end + 2);
  const std::string_view cell = text.substr(1, end - 1);
  bool is_sound = end != std::string_view::npos;
  if (is_sound) {
    text.remove_prefix(end + 1);
    const bool is_spaced = text.starts_with(' ') || text.starts_with('\t');
    skip_blanks(text);
    is_sound = text.empty() || ends_line(text[0]) || text[0] == delimiter_ || text[0] == '#' ||
               (is_spaced && delimiter_ == ' ');
  }
  // Two stray quotes would swallow the rows between them.
  std::string_view lines = cell;
  for (take_line(lines); is_sound && !lines.empty(); ++next_line_) {
    const std::string_view line = take_line(lines);
    is_sound = line.empty() || !is_digit(line[0]) || delimiter_ == ' ' ||
               std::ranges::count(line, delimiter_) < std::max<long>(1, std::ssize(cells_));
  }
  if (!is_sound)
    throw InputError(where_, "a quote is not closed at the end of its cell",
                     "close it, or remove it");
  if (!cell.empty() && ends_line(cell.back())) ++next_line_;
  return trim(cell);
}

void RowReader::join_with_last(std::size_t cell) {
  cells_[cell - 1] = {cells_[cell - 1].data(), cells_[cell].data() + cells_[cell].size()};
  cells_.erase(cells_.begin() + static_cast<std::ptrdiff_t>(cell));
}

void RowReader::join_units() {
  if (delimiter_ != ' ' || cells_.size() > 1000) return;
  for (std::size_t k = 1; k < cells_.size(); ++k) {
    const std::string_view last = cells_[k - 1];
    const auto count = [&](const char* two) {
      return std::ranges::count(last, two[0]) + std::ranges::count(last, two[1]);
    };
    const bool is_unit =
        (cells_[k].starts_with('(') || cells_[k].starts_with('[')) && count("([") == 0;
    if (is_unit || count("([") > count(")]")) join_with_last(k--);
  }
}

void RowReader::join_stamps(std::size_t columns) {
  for (std::size_t k = 1; delimiter_ == ' ' && k < cells_.size() && cells_.size() > columns; ++k) {
    const std::string_view both{cells_[k - 1].data(), cells_[k].data() + cells_[k].size()};
    const bool is_late_part =
        cells_[k].find(':') != std::string_view::npos || is_letter(both.back());
    if (is_late_part && (parse_date(both) || is_clock(both))) join_with_last(k--);
  }
}

}  // namespace thalweg
