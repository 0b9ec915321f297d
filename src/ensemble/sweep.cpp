#include "thalweg/ensemble/sweep.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::vector<std::string> values_of(const Setting& swept) {
  std::vector<std::string> values;
  for (const std::string& item : split_outside_brackets(swept.text, ',')) {
    // For a key that takes a list, a linspace is one value.
    const std::vector<double> numbers =
        swept.key().takes_several() ? std::vector<double>{} : expand_sequence(swept, item);
    for (const double number : numbers) values.push_back(format_number(number));
    if (numbers.empty()) values.push_back(item);
  }
  for (std::string& value : values) {
    const Setting own{swept.name, value, swept.where};
    own.validate();
    // Results are in SI units.
    if (!parse_number(value) && own.is_number() && own.key().type != Type::text)
      value = format_number(own.number());
  }
  return values;
}

}  // namespace

Sweep::Sweep(const Deck& deck) {
  Mistakes mistakes;
  for (const Setting& swept : deck.sweep()) {
    mistakes.attempt([&] {
      Axis axis{{swept}, {}};
      for (std::string& value : values_of(swept)) axis.rows.push_back({std::move(value)});
      if (static_cast<double>(size_) * static_cast<double>(axis.rows.size()) > limits::members) {
        swept.refuse(fmt::format("takes the sweep beyond {:.0f} members", limits::members),
                     "shorten the lists, or split the study");
      }
      size_ *= axis.rows.size();
      axes_.push_back(std::move(axis));
    });
  }
  mistakes.raise();
}

std::vector<Setting> Sweep::settings(std::size_t member) const {
  std::vector<Setting> chosen;
  std::size_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.rows.size();
    const std::vector<std::string>& row = axis.rows[member / stride % axis.rows.size()];
    for (std::size_t k = 0; k < row.size(); ++k)
      chosen.push_back({axis.keys[k].name, row[k], axis.keys[k].where});
  }
  return chosen;
}

Deck Sweep::deck_of(const Deck& deck, std::size_t member) const {
  Deck own = deck;
  for (Setting& setting : settings(member)) own.set(std::move(setting));
  return own;
}

std::vector<FactorColumn> Sweep::columns() const {
  std::vector<FactorColumn> columns;
  for (const Setting& setting : settings(0)) {
    const std::string_view unit = setting.key().unit;
    columns.push_back({setting.name, std::string{unit.empty() ? "1" : unit}, {}});
  }
  for (std::size_t member = 0; member < size_; ++member) {
    auto column = columns.begin();
    for (Setting& setting : settings(member)) (column++)->values.push_back(std::move(setting.text));
  }
  return columns;
}

std::vector<std::size_t> Sweep::representatives() const {
  constexpr std::size_t few = 500;
  std::set<std::size_t> members{size_ - 1};
  for (std::size_t member = 0; size_ <= few && member < size_; ++member) members.insert(member);
  std::size_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.rows.size();
    for (std::size_t k = 0; k < axis.keys.size(); ++k) {
      // A plain number is at its worst at an extreme; a formula or a file can be wrong anywhere.
      std::map<double, std::size_t> numbers;
      std::set<std::string_view> seen;
      for (std::size_t row = 0; row < axis.rows.size(); ++row) {
        if (const auto number = parse_number(axis.rows[row][k])) {
          numbers.emplace(*number, row);
        } else if (seen.insert(axis.rows[row][k]).second) {
          members.insert(row * stride);
        }
      }
      if (!numbers.empty())
        members.insert({numbers.begin()->second * stride, numbers.rbegin()->second * stride});
    }
  }
  return {members.begin(), members.end()};
}

}  // namespace thalweg
