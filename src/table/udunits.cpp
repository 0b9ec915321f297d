// The units that are not common ones, from the database of UDUNITS.
#include <udunits2.h>

#include <algorithm>
#include <array>
#include <memory>

#include "thalweg/io/text.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {
namespace {

using ParsedUnit = std::unique_ptr<ut_unit, decltype(&ut_free)>;

/// It would be taken for a factor, though `100 m` may be a place and `ft 1988` a datum. A power of
/// ten, as in 1e3 m3/s, is one.
bool has_bare_number(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (is_digit(text[i]) && (i == 0 || text[i - 1] == ' ' || text[i - 1] == '.') &&
        !text.substr(i).starts_with("1e") && !text.substr(i).starts_with("10^"))
      return true;
  }
  return false;
}

/// Null if the text is no unit, or if there is no database.
ParsedUnit parse_unit(std::string_view text) {
  static const std::unique_ptr<ut_system, decltype(&ut_free_system)> system = [] {
    ut_set_error_message_handler(ut_ignore);
    return std::unique_ptr<ut_system, decltype(&ut_free_system)>{ut_read_xml(nullptr),
                                                                 ut_free_system};
  }();
  // Its parser also takes offsets, logarithms and dates, and echoes what it cannot scan.
  const std::string plain{trim(text)};
  const bool is_product = plain.size() <= 40 && std::ranges::any_of(plain, is_letter) &&
                          !has_word(plain, "since after from ref re") && !has_bare_number(plain) &&
                          std::ranges::all_of(plain, [](char c) {
                            return is_letter(c) || is_digit(c) ||
                                   std::string_view{" /^.*_-"}.find(c) != std::string_view::npos;
                          });
  return {system && is_product ? ut_parse(system.get(), plain.c_str(), UT_ASCII) : nullptr,
          ut_free};
}

}  // namespace

std::optional<Unit> find_unit(std::string_view text, Measure measure) {
  if (const auto common = find_common_unit(text, measure)) return common;
  constexpr std::array si_units{"", "m", "s", "m/s", "m3/s", ""};
  const std::string_view si = si_units[static_cast<int>(measure)];
  if (text.empty() || si.empty()) return std::nullopt;
  const ParsedUnit unit = parse_unit(text);
  if (!unit) return std::nullopt;
  // Dividing, unlike converting, does not take a reciprocal for the unit itself.
  const ParsedUnit ratio{ut_divide(unit.get(), parse_unit(si).get()), ut_free};
  if (!ratio || ut_is_dimensionless(ratio.get()) == 0) return std::nullopt;
  const ParsedUnit one{ut_get_dimensionless_unit_one(ut_get_system(ratio.get())), ut_free};
  const std::unique_ptr<cv_converter, decltype(&cv_free)> converter{
      ut_get_converter(ratio.get(), one.get()), cv_free};
  const double factor = converter ? cv_convert_double(converter.get(), 1) : 0;
  return factor > 1e-12 && factor < 1e12 ? std::optional{Unit{factor, 1}} : std::nullopt;
}

bool is_any_unit(std::string_view text) { return parse_unit(text) != nullptr; }

}  // namespace thalweg
