#include "thalweg/study/distribution.hpp"

#include <fmt/format.h>

#include <boost/math/distributions/normal.hpp>
#include <cmath>

#include "thalweg/core/vectors.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/units.hpp"

namespace thalweg {
namespace {

[[noreturn]] void refuse_range(const Setting& swept) {
  swept.refuse("has a malformed range " + excerpt(swept.text),
               "write one of uniform(low, high), loguniform(low, high) above 0, normal(mean, sd) "
               "and normal(mean, sd, low, high)");
}

std::function<double(double)> normal_quantiles(const Setting& swept, const Vector& given) {
  if ((given.size() != 2 && given.size() != 4) || !(given[1] > 0)) refuse_range(swept);
  const boost::math::normal normal{given[0], given[1]};
  const double first = given.size() == 4 ? cdf(normal, given[2]) : 0;
  const double last = given.size() == 4 ? cdf(normal, given[3]) : 1;
  if (!(last - first > 1e-6)) refuse_range(swept);
  return [=](double share) {
    return quantile(normal, std::clamp(std::lerp(first, last, share), 1e-16, 1 - 1e-16));
  };
}

std::function<double(double)> even_quantiles(const Setting& swept, const Vector& given,
                                             bool is_logarithmic) {
  if (given.size() != 2 || !(given[0] < given[1]) || (is_logarithmic && given[0] <= 0))
    refuse_range(swept);
  // Whole numbers at the ends get a full share.
  const double margin = swept.key().type == Type::integer ? 0.499999 : 0;
  const double low = given[0] - margin;
  const double high = given[1] + margin;
  return [=](double share) {
    return is_logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
  };
}

}  // namespace

std::optional<Distribution> read_distribution(const Setting& swept) {
  const std::size_t open = swept.text.find('(');
  std::string name = lower(trim(swept.text.substr(0, open)));
  std::erase_if(name, [](char c) { return c == '-' || c == '_'; });
  if (open == std::string::npos || !is_one_of(name, "uniform loguniform normal"))
    return std::nullopt;

  Vector given;
  for (const std::string& item : Setting{swept.name, swept.text.substr(open)}.items()) {
    const auto number = parse_amount(item, measure_of(swept.key().unit));
    if (!number) refuse_range(swept);
    given.push_back(*number);
  }
  const auto value_at = name == "normal" ? normal_quantiles(swept, given)
                                         : even_quantiles(swept, given, name == "loguniform");
  return [=](double share) {
    const double value = value_at(share);
    if (!swept.key().range.holds(value) && swept.key().type != Type::integer) {
      swept.refuse(
          fmt::format("must be {}, but its range gives {:.6g}", swept.key().range.text(), value),
          "narrow the range; normal(mean, sd, low, high) has bounds");
    }
    // Processors differ in the last digits of a power, and a resumed study must find its members.
    return swept.key().type == Type::integer ? fmt::format("{:.0f}", value)
                                             : fmt::format("{:.9g}", value);
  };
}

}  // namespace thalweg
