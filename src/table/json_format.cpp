// JSON as web services send it: a text of CSV in a member, or records in arrays.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/statements.hpp"

namespace thalweg {
namespace {

constexpr std::size_t records_tried = 20;  // of each array, for what it holds

using Json = nlohmann::json;
using Fields = std::vector<std::pair<std::string, const Json*>>;

bool holds_records(const Json& node) {
  return node.is_array() && !node.empty() && node[0].is_object();
}

/// Of an array of rows that are arrays, from a member beside it; or none.
std::vector<std::string> titles_beside(const Json& object, const Json& rows) {
  if (!rows.is_array() || rows.empty() || !rows[0].is_array()) return {};
  for (const auto& [key, value] : object.items()) {
    std::vector<std::string> titles;
    if (value.is_string()) titles = split_outside_brackets(value.get<std::string>(), ',');
    for (std::size_t k = 0; value.is_array() && k < value.size() && value[k].is_string(); ++k)
      titles.push_back(value[k].get<std::string>());
    if (is_one_of(lower(key), "columns fields header headers") && titles.size() == rows[0].size())
      return titles;
  }
  return {};
}

/// Turns such rows into records, as the services of KISTERS and pandas have them.
void title_rows(Json& node, int depth) {
  if (depth > limits::nesting || !node.is_structured()) return;
  for (Json& member : node) {
    const std::vector<std::string> titles =
        node.is_object() ? titles_beside(node, member) : std::vector<std::string>{};
    if (titles.empty()) title_rows(member, depth + 1);
    for (std::size_t row = 0; !titles.empty() && row < member.size(); ++row) {
      Json record = Json::object();
      for (std::size_t k = 0;
           member[row].is_array() && k < std::min(titles.size(), member[row].size()); ++k)
        record[titles[k]] = std::move(member[row][k]);
      if (const auto index = node.find("index");
          index != node.end() && index->is_array() && row < index->size())
        record["index"] = (*index)[row];
      member[row] = std::move(record);
    }
  }
}

std::string cell_of(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_number()) return number_cell(value.get<double>());
  std::string cell;
  if (value.is_array()) {
    for (const Json& item : value) cell += cell_of(item) + " ";
  }
  return value.is_boolean() ? value.dump() : cell.substr(0, 200);
}

/// The values in an object, and in the objects that it holds one of. `{"unit": {"value": "ft"}}`
/// gives the field `unit`, and `{"units": {"wse": "m"}}` the field `wse_units`.
/// `bare` names an object whose fields are the record's own.
void gather_fields(const Json& object, const std::string& name, Fields& fields,
                   std::string_view bare) {
  for (const auto& [key, value] : object.items()) {
    if (value.is_object()) {
      gather_fields(value, key == bare ? "" : key, fields, bare);
    } else if (!holds_records(value)) {
      const bool is_of_units = lower(name).ends_with("units") && Heading{key}.role == Role::none;
      fields.emplace_back(key == "value" && !name.empty() ? name
                          : is_of_units                   ? key + "_units"
                                                          : key,
                          &value);
    } else if (value.size() == 1) {
      gather_fields(value[0], key, fields, bare);
    }
  }
}

/// A reading has a number; in a series, it has a date too.
int likeness_to_reading(const Json& record) {
  Fields fields;
  gather_fields(record, "", fields, "");
  const auto has = [&](auto is_so) {
    return std::ranges::any_of(fields,
                               [&](const auto& field) { return is_so(cell_of(*field.second)); })
               ? 1
               : 0;
  };
  const int has_number =
      has([](const std::string& cell) { return parse_number(cell).has_value(); });
  const bool has_place = std::ranges::any_of(
      fields, [](const auto& field) { return Heading{field.first}.quantity != nullptr; });
  return has_number + (has_place ? 1 : has([](const std::string& cell) {
           return parse_date(cell).has_value();
         }));
}

class JsonTable {
 public:
  JsonTable(const Json& root, const std::string& file, const TableFormat& format) : file_{file} {
    // A deck may know GeoJSON's values by the name of the object around them.
    if (std::ranges::any_of(format.named, [&](const auto& name) { return name.first == bare_; }))
      bare_ = "";
    survey(root, "", 0);
    if (csv_ != nullptr) return;
    // Of the arrays that are most like readings, the longest holds them; of two such, the deeper.
    const auto rank = [&](const std::string& path) {
      return std::tuple{path.ends_with("/" + format.sheet + "[]"), likeness_[path], counts_[path]};
    };
    for (const auto& array : counts_) {
      if (rank(array.first) >= rank(rows_path_)) rows_path_ = array.first;
    }
    Fields context;
    if (!rows_path_.empty()) collect(root, "", context);
    if (rows_.empty())
      throw InputError({file}, "the JSON holds neither a text of CSV nor an array of records",
                       "ask the service for CSV, or check that it did not send an error");
  }

  TableText text() const {
    if (csv_ != nullptr) return {decode_text(csv_->get<std::string>(), file_).text, "JSON"};
    std::string text;
    for (const std::string& title : titles_) append_cell(text, title);
    for (const auto& row : rows_) {
      text += '\n';
      for (std::size_t k = 0; k < titles_.size(); ++k)
        append_cell(text, k < row.size() && row[k] != nullptr ? cell_of(*row[k]) : "");
      check_size(static_cast<double>(text.size()));
    }
    return {std::move(text), "JSON", notes_, true};
  }

 private:
  void check_size(double bytes) const {
    if (bytes > limits::unpacked_bytes)
      throw InputError(
          {file_}, fmt::format("as a table, it has more than {:.0f} bytes", limits::unpacked_bytes),
          "ask the service for CSV");
  }

  /// Counts the records at each path, and looks for a text of CSV.
  void survey(const Json& node, const std::string& path, int depth) {
    if (depth > limits::nesting)
      throw InputError({file_},
                       fmt::format("the JSON is more than {} levels deep", limits::nesting),
                       "check that this is the right file");
    if (node.is_array()) {
      if (holds_records(node)) counts_[path + "[]"] += node.size();
      for (const Json& item : node) survey(item, path + "[]", depth + 1);
      for (std::size_t k = 0; holds_records(node) && k < std::min(node.size(), records_tried);
           ++k) {
        if (node[k].is_object())
          likeness_[path + "[]"] = std::max(likeness_[path + "[]"], likeness_to_reading(node[k]));
      }
    } else if (node.is_object()) {
      for (const auto& [key, value] : node.items()) {
        if (lower(key) == "csv" && value.is_string() && !cell_of(value).empty()) csv_ = &value;
        if (value.is_structured()) survey(value, path + "/" + key.substr(0, 40), depth + 1);
      }
    }
  }

  /// A record takes the stations, parameters and units of the objects around it. Their other
  /// values are notes.
  void collect(const Json& node, const std::string& path, Fields& context) {
    if (!rows_path_.starts_with(path)) return;
    if (node.is_array()) {
      for (const Json& item : node) collect(item, path + "[]", context);
      return;
    }
    if (!node.is_object()) return;
    Fields own;
    gather_fields(node, "", own, bare_);
    if (path == rows_path_) return add_row(std::move(own), context);
    const std::size_t outer = context.size();
    for (const auto& field : own) {
      const Role role = Heading{field.first}.role;
      if (role != Role::none && role != Role::flag) context.push_back(field);
      if (role == Role::none && field.second->is_primitive() && notes_.size() < 10'000)
        notes_ += as_note(field.first + ": " + cell_of(*field.second));
    }
    for (const auto& [key, value] : node.items())
      collect(value, path + "/" + key.substr(0, 40), context);
    context.resize(outer);
  }

  void add_row(Fields fields, const Fields& context) {
    fields.insert(fields.end(), context.rbegin(), context.rend());
    std::vector<const Json*>& row = rows_.emplace_back();
    for (const auto& [title, value] : fields) {
      const auto [entry, is_new] = columns_.try_emplace(title, titles_.size());
      if (is_new) titles_.push_back(title);
      row.resize(titles_.size());
      if (row[entry->second] == nullptr) row[entry->second] = value;
    }
    check_size(static_cast<double>(rows_.size() * titles_.size() * sizeof(void*)));
  }

  const std::string& file_;
  const Json* csv_ = nullptr;
  std::map<std::string, std::size_t> counts_{{"", 0}};
  std::map<std::string, int> likeness_;
  std::string_view bare_ = "properties";
  std::string rows_path_;
  std::string notes_;
  std::vector<std::string> titles_;
  std::map<std::string, std::size_t> columns_;
  std::vector<std::vector<const Json*>> rows_;
};

}  // namespace

TableText json_text(std::string_view json, const std::string& file, const TableFormat& format) {
  if (static_cast<double>(json.size()) > limits::unpacked_bytes)
    throw InputError({file},
                     fmt::format("the JSON has more than {:.0f} bytes", limits::unpacked_bytes),
                     "ask the service for CSV");
  try {
    Json root = Json::parse(json);
    title_rows(root, 0);
    return JsonTable{root, file, format}.text();
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError({file}, "the JSON is damaged: " + excerpt(cause.substr(cause.find("] ") + 2)),
                     "download it again");
  }
}

}  // namespace thalweg
