#include "thalweg/core/record.hpp"

#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <stdexcept>

namespace thalweg {
namespace {

static_assert(std::endian::native == std::endian::little, "records are stored little-endian");

enum Tag : char { number_tag = 'n', text_tag = 't', array_tag = 'a' };

void append_sized(std::string& out, const void* data, std::uint64_t size) {
  out.append(reinterpret_cast<const char*>(&size), sizeof size);
  if (size > 0) out.append(static_cast<const char*>(data), size);
}

void append_field(std::string& out, Tag tag, const std::string& name, const void* data,
                  std::size_t size) {
  out.push_back(tag);
  append_sized(out, name.data(), name.size());
  append_sized(out, data, size);
}

std::string_view take(std::string_view& bytes, std::uint64_t count) {
  if (count > bytes.size()) throw std::runtime_error("a record is cut short");
  const std::string_view taken = bytes.substr(0, count);
  bytes.remove_prefix(count);
  return taken;
}

template <class T>
T take_value(std::string_view& bytes) {
  T value;
  std::memcpy(&value, take(bytes, sizeof value).data(), sizeof value);
  return value;
}

std::string_view take_sized(std::string_view& bytes) {
  return take(bytes, take_value<std::uint64_t>(bytes));
}

template <class Map>
const auto& find_or(const Map& map, std::string_view name,
                    const typename Map::mapped_type& absent) {
  const auto found = map.find(name);
  return found == map.end() ? absent : found->second;
}

}  // namespace

double Record::number(std::string_view name) const {
  static constexpr double absent = std::numeric_limits<double>::quiet_NaN();
  return find_or(numbers, name, absent);
}

const std::string& Record::text(std::string_view name) const {
  static const std::string absent;
  return find_or(texts, name, absent);
}

const std::vector<double>& Record::array(std::string_view name) const {
  static const std::vector<double> absent;
  return find_or(arrays, name, absent);
}

std::string encode(const Record& record) {
  std::string out;
  for (const auto& [name, value] : record.numbers)
    append_field(out, number_tag, name, &value, sizeof value);
  for (const auto& [name, text] : record.texts)
    append_field(out, text_tag, name, text.data(), text.size());
  for (const auto& [name, array] : record.arrays) {
    append_field(out, array_tag, name, array.data(), array.size() * sizeof(double));
  }
  return out;
}

Record decode_numbers(std::string_view bytes) {
  std::string_view rest = bytes;
  while (rest.starts_with(number_tag)) {
    take(rest, 1);
    take_sized(rest);
    take_sized(rest);
  }
  return decode(bytes.substr(0, bytes.size() - rest.size()));
}

Record decode(std::string_view bytes) {
  Record record;
  while (!bytes.empty()) {
    const char tag = take_value<char>(bytes);
    const std::string name{take_sized(bytes)};
    std::string_view data = take_sized(bytes);
    if (tag == number_tag) {
      record.numbers[name] = take_value<double>(data);
    } else if (tag == text_tag) {
      record.texts[name] = data;
    } else if (tag == array_tag) {
      std::vector<double>& array = record.arrays[name];
      array.resize(data.size() / sizeof(double));
      if (!array.empty()) std::memcpy(array.data(), data.data(), array.size() * sizeof(double));
    } else {
      throw std::runtime_error("a record has a field of an unknown type");
    }
  }
  return record;
}

}  // namespace thalweg
