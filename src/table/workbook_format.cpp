// A sheet of an Excel workbook (Office Open XML), as text with a line for each of its rows.
#include <fmt/format.h>
#include <zip.h>

#include <memory>
#include <pugixml.hpp>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/layout.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {
namespace {

/// Some programs give every name a prefix, as in x:row.
bool is_named(std::string_view written, std::string_view name) {
  return written.substr(written.find(':') + 1) == name;
}

pugi::xml_node child(const pugi::xml_node& node, std::string_view name) {
  return node.find_child([&](const pugi::xml_node& own) { return is_named(own.name(), name); });
}

/// Of a string that may come in runs of several fonts.
std::string rich_text(const pugi::xml_node& node) {
  std::string text = child(node, "t").child_value();
  for (const pugi::xml_node& run : node) {
    if (is_named(run.name(), "r")) text += child(run, "t").child_value();
  }
  replace_all(text, "\u00A0", " ");
  return text;
}

/// How a number is shown: dates and times are counts of days.
struct NumberStyle {
  bool has_day = false;
  bool has_clock = false;
  std::string unit;  // as in the code 0.0 "ft"

  NumberStyle(int id, std::string_view code) {
    has_day =
        (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || (id >= 50 && id <= 58);
    has_clock = (id >= 18 && id <= 22) || (id >= 45 && id <= 47);
    std::string letters;
    char until = 0;
    for (std::size_t i = 0; i < code.size() && (until != 0 || code[i] != ';'); ++i) {
      if (until != 0) {
        if (code[i] == until) until = 0;
        if (until == '"') unit += code[i];
      } else if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
        ++i;
      } else if (code[i] == '"' || code[i] == '[') {
        until = code[i] == '"' ? '"' : ']';
      } else {
        letters += code[i];
      }
    }
    has_day = has_day || letters.find_first_of("dyDY") != std::string::npos;
    has_clock = has_clock || letters.find_first_of("hsHS:") != std::string::npos;
    unit = measure_of(unit) == Measure::none ? "" : " " + std::string{trim(unit)};
  }
};

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& file) : file_{file} {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!archive_) zip_source_free(source);
    const Part book = part("xl/workbook.xml");
    if (!book.root())
      throw InputError({file}, "the file is an archive, but no sound Excel workbook",
                       "unpack it, or save the sheet as .xlsx or CSV");
    starts_in_1904_ = child(book.root(), "workbookPr").attribute("date1904").as_bool();
    const Part links = part("xl/_rels/workbook.xml.rels");
    std::map<std::string, std::string> paths;
    for (const pugi::xml_node& link : links.root()) {
      const std::string target = link.attribute("Target").value();
      paths[link.attribute("Id").value()] =
          target.starts_with('/') ? target.substr(1) : "xl/" + target;
    }
    for (const pugi::xml_node& sheet : child(book.root(), "sheets")) {
      names.emplace_back(sheet.attribute("name").value());
      paths_.push_back(
          paths[sheet.find_attribute([](const auto& own) { return is_named(own.name(), "id"); })
                    .value()]);
    }
    const Part strings = part("xl/sharedStrings.xml");
    for (const pugi::xml_node& item : strings.root()) strings_.push_back(rich_text(item));
    read_styles();
  }

  std::string text(std::size_t sheet) {
    const Part own = part(paths_[sheet]);
    std::string text;
    long line = 1;
    std::size_t width = 0;  // of the widest row so far, which a header is
    for (const pugi::xml_node& row : child(own.root(), "sheetData")) {
      const long number = std::clamp(row.attribute("r").as_int(), 0, 1 << 20);
      for (; line < number; ++line) text += '\n';
      std::size_t column = 0;
      for (const pugi::xml_node& cell : row) {
        const std::string value = cell_text(cell);
        for (const std::size_t place = column_of(cell); !value.empty() && column < place; ++column)
          text += '\t';
        if (value.empty() && !cell.attribute("r").empty()) continue;
        append_cell(text, value);
        ++column;
      }
      width = std::max(width, column);
      text.append(width - column, '\t') += '\n';
      ++line;
      check_size(static_cast<double>(text.size()));
    }
    return text;
  }

  std::vector<std::string> names;

 private:
  struct Part {
    std::string bytes;
    std::unique_ptr<pugi::xml_document> document = std::make_unique<pugi::xml_document>();
    pugi::xml_node root() const { return document->document_element(); }
  };

  [[noreturn]] void refuse_damage() const {
    throw InputError({file_}, "the workbook is damaged", "save or copy it again");
  }

  void check_size(double bytes) const {
    if (bytes > limits::unpacked_bytes)
      throw InputError(
          {file_},
          fmt::format("unpacked, the workbook has more than {:.0f} bytes", limits::unpacked_bytes),
          "save the sheet as CSV");
  }

  /// Without a root if the archive has no such part.
  Part part(const std::string& path) {
    Part part;
    zip_stat_t stat;
    if (!archive_ || zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &stat) != 0) return part;
    check_size(unpacked_ += static_cast<double>(stat.size));
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> entry{
        zip_fopen_index(archive_.get(), stat.index, 0), zip_fclose};
    // Asking for more than there is has the checksum tested. A short string would move.
    part.bytes.resize(stat.size + 64);
    if (!entry ||
        zip_fread(entry.get(), part.bytes.data(), stat.size + 1) !=
            static_cast<zip_int64_t>(stat.size) ||
        !part.document->load_buffer_inplace(part.bytes.data(), stat.size))
      refuse_damage();
    return part;
  }

  void read_styles() {
    const Part styles = part("xl/styles.xml");
    std::map<int, std::string_view> codes;
    for (const pugi::xml_node& code : child(styles.root(), "numFmts"))
      codes[code.attribute("numFmtId").as_int()] = code.attribute("formatCode").value();
    for (const pugi::xml_node& style : child(styles.root(), "cellXfs")) {
      const int id = style.attribute("numFmtId").as_int();
      styles_.emplace_back(codes.contains(id) && !codes[id].empty() ? 0 : id,
                           codes[id].substr(0, 255));
    }
  }

  /// From 0, by a reference such as AB12.
  static std::size_t column_of(const pugi::xml_node& cell) {
    std::size_t number = 0;
    for (const char c : std::string_view{cell.attribute("r").value()}.substr(0, 3)) {
      if (c >= 'A' && c <= 'Z') number = 26 * number + (c - 'A' + 1);
    }
    return std::max<std::size_t>(number, 1) - 1;
  }

  std::string cell_text(const pugi::xml_node& cell) const {
    const std::string_view type = cell.attribute("t").value();
    const pugi::xml_node value = child(cell, "v");
    if (type == "inlineStr") return rich_text(child(cell, "is"));
    if (type == "s") {
      if (value.text().as_ullong() >= strings_.size()) refuse_damage();
      return strings_[value.text().as_ullong()];
    }
    // A formula that no spreadsheet has calculated has no value, and is no gap.
    if (value.text().empty() && type != "str" && !child(cell, "f").empty())
      return std::string{"="} + child(cell, "f").child_value();
    const auto number = parse_number(value.child_value());
    if (!number || (!type.empty() && type != "n")) return value.child_value();
    const std::size_t style = cell.attribute("s").as_uint();
    return style < styles_.size() ? number_text(*number, styles_[style]) : number_cell(*number);
  }

  std::string number_text(double number, const NumberStyle& shown) const {
    if ((!shown.has_day && !shown.has_clock) || number < 0 || number > 2e6)
      return number_cell(number) + shown.unit;
    // A count of days holds a time to a few microseconds.
    const long milliseconds = std::lround(number * 86'400'000);
    const bool is_date = (shown.has_day && number >= 1) || number > 10'000;
    const long day = is_date ? milliseconds / 86'400'000 : 0;
    const long rest = milliseconds - day * 86'400'000;
    std::string clock = fmt::format("{:02}:{:02}:{:02}.{:03}", rest / 3'600'000, rest / 60'000 % 60,
                                    rest / 1000 % 60, rest % 1000);
    if (!is_date) return clock;
    const std::string date = day_text(86'400 * (day - (starts_in_1904_ ? 24'107 : 25'569)));
    return rest == 0 ? date : date + " " + clock;
  }

  const std::string& file_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr, zip_discard};
  double unpacked_ = 0;  // bytes
  bool starts_in_1904_ = false;
  std::vector<std::string> paths_;
  std::vector<std::string> strings_;
  std::vector<NumberStyle> styles_;
};

bool has_layout(std::string_view text, const TableFormat& format) {
  try {
    find_layout(text, {"", 1}, format);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

// Sheets that hold no table may say something of the one that does.
TableText workbook_text(std::string_view bytes, const std::string& file,
                        const TableFormat& format) {
  Workbook book{bytes, file};
  auto wanted = std::ranges::find(book.names, lower(format.sheet), lower);
  if (const auto number = parse_number(format.sheet);
      wanted == book.names.end() && number >= 1 && number <= book.names.size())
    wanted = book.names.begin() + static_cast<long>(*number) - 1;
  if (wanted == book.names.end() && !format.sheet.empty())
    throw InputError({file}, "there is no sheet " + excerpt(format.sheet),
                     "choose from " + listed(book.names));
  if (static_cast<double>(book.names.size()) > limits::blocks)
    throw InputError({file}, fmt::format("there are more than {:.0f} sheets", limits::blocks),
                     "save the sheet as CSV");
  TableText found{.has_tabs = true};
  std::vector<std::string> tables;
  for (auto name = book.names.begin(); name != book.names.end(); ++name) {
    std::string text = book.text(name - book.names.begin());
    if (name != wanted && book.names.size() > 1 && !has_layout(text, found.format(format))) {
      found.notes += text.substr(0, 10'000) + "\n";
    } else if (name == wanted || format.sheet.empty()) {
      tables.push_back(*name);
      found.text = std::move(text);
    }
  }
  if (tables.size() == 1) {
    found.origin = "Excel, sheet " + excerpt(tables[0]);
    return found;
  }
  if (book.names.empty()) throw InputError({file}, "the workbook has no sheets", "save it again");
  const std::vector<std::string>& choices = tables.empty() ? book.names : tables;
  throw InputError({file}, "the table could be on any of the sheets " + listed(choices),
                   fmt::format("pick one, as with {} {}", setting_text("sheet", choices[0]),
                               in_table_section(file)));
}

}  // namespace thalweg
