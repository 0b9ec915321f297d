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

using Json = nlohmann::json;
using Fields = std::vector<std::pair<std::string, const Json*>>;

bool holds_records(const Json& node) {
  return node.is_array() && !node.empty() && node[0].is_object();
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
void gather_fields(const Json& object, const std::string& name, Fields& fields) {
  for (const auto& [key, value] : object.items()) {
    if (value.is_object()) {
      gather_fields(value, key, fields);
    } else if (!holds_records(value)) {
      const bool is_of_units = lower(name).ends_with("units") && Heading{key}.role == Role::none;
      fields.emplace_back(key == "value" && !name.empty() ? name
                          : is_of_units                   ? key + "_units"
                                                          : key,
                          &value);
    } else if (value.size() == 1) {
      gather_fields(value[0], key, fields);
    }
  }
}

class JsonTable {
 public:
  JsonTable(const Json& root, const std::string& file) : file_{file} {
    survey(root, "", 0);
    if (csv_ != nullptr) return;
    // Series have more records than anything else; of two such paths, the deeper holds them.
    for (const auto& [path, count] : counts_) {
      if (count >= counts_[rows_path_]) rows_path_ = path;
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
    gather_fields(node, "", own);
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
  std::string rows_path_;
  std::string notes_;
  std::vector<std::string> titles_;
  std::map<std::string, std::size_t> columns_;
  std::vector<std::vector<const Json*>> rows_;
};

}  // namespace

TableText json_text(std::string_view json, const std::string& file) {
  if (static_cast<double>(json.size()) > limits::unpacked_bytes)
    throw InputError({file},
                     fmt::format("the JSON has more than {:.0f} bytes", limits::unpacked_bytes),
                     "ask the service for CSV");
  try {
    return JsonTable{Json::parse(json), file}.text();
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError({file}, "the JSON is damaged: " + excerpt(cause.substr(cause.find("] ") + 2)),
                     "download it again");
  }
}

}  // namespace thalweg
