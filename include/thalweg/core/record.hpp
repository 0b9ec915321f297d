// Named values: the form in which results and progress travel between ranks and into files.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace thalweg {

/// Fields are found by name, so a reader ignores those that it does not know.
struct Record {
  std::map<std::string, double, std::less<>> numbers;
  std::map<std::string, std::string, std::less<>> texts;
  std::map<std::string, std::vector<double>, std::less<>> arrays;

  /// NaN, or empty, if the field is absent.
  double number(std::string_view name) const;
  const std::string& text(std::string_view name) const;
  const std::vector<double>& array(std::string_view name) const;

  template <class T>
  void put(const std::string& name, const T& value) {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      numbers[name] = static_cast<double>(value);
    } else if constexpr (std::is_same_v<T, std::vector<double>>) {
      arrays[name] = value;
    } else {
      texts[name] = value;
    }
  }

  /// Leaves `value` alone if the field is absent.
  template <class T>
  void get(const std::string& name, T& value) const {
    if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
      using Number = std::conditional_t<std::is_enum_v<T>, int, T>;
      if (numbers.contains(name)) value = static_cast<T>(static_cast<Number>(number(name)));
    } else if constexpr (std::is_same_v<T, std::vector<double>>) {
      if (arrays.contains(name)) value = array(name);
    } else {
      if (texts.contains(name)) value = text(name);
    }
  }

  bool operator==(const Record&) const = default;
};

/// The byte form is described in docs/results.md.
std::string encode(const Record& record);
/// Throws std::runtime_error if the bytes are no record.
Record decode(std::string_view bytes);
/// Its numbers alone, which is quick, as they come first.
Record decode_numbers(std::string_view bytes);

}  // namespace thalweg
