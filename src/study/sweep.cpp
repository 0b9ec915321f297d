#include "thalweg/study/sweep.hpp"

#include <fmt/format.h>

#include <set>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/study/distribution.hpp"

namespace thalweg {
namespace {

MemberTable list_of(const Setting& swept) {
  MemberTable list{.keys = {swept}};
  for (const std::string& item : split_outside_brackets(swept.text, ',')) {
    // For a key that takes a list, a linspace is one value.
    const Vector numbers = swept.key().takes_several() ? Vector{} : expand_sequence(swept, item);
    for (const double number : numbers) list.rows.push_back({format_number(number)});
    if (numbers.empty()) list.rows.push_back({item});
  }
  return list;
}

}  // namespace

Sweep::Sweep(const Deck& deck, std::string member_table) {
  Mistakes mistakes;
  if (const Setting* table = deck.find("sweep.table"))
    mistakes.attempt([&] {
      add_axis({parse_member_table(deck, std::move(member_table)), AxisShape::Kind::table}, *table);
    });
  std::vector<Setting> ranges;
  std::vector<Setting> lists;
  for (const Setting& swept : deck.sweep())
    mistakes.attempt([&] { (read_distribution(swept) ? ranges : lists).push_back(swept); });
  if (!ranges.empty()) mistakes.attempt([&] { add_sample(deck, ranges); });
  for (const Setting& swept : lists)
    mistakes.attempt([&] { add_axis({list_of(swept), AxisShape::Kind::list}, swept); });
  mistakes.raise();
  for (const char* name : {"sweep.design", "sweep.samples"}) {
    if (ranges.empty() && deck.find(name) != nullptr)
      deck.get(name).refuse("is set, but [sweep] has no range to sample",
                            "add one, such as `twin.noise = uniform(0, 0.05)`, or remove this key");
  }
}

void Sweep::require_room(double rows, const Setting& source) const {
  if (static_cast<double>(size_) * rows > limits::members) {
    source.refuse(fmt::format("takes the sweep beyond {:.0f} members", limits::members),
                  "shorten the lists, or split the study");
  }
}

void Sweep::add_axis(Axis axis, const Setting& source) {
  require_room(static_cast<double>(axis.rows.size()), source);
  const std::vector<Setting> earlier = settings(0);
  for (std::size_t key = 0; key < axis.keys.size(); ++key) {
    if (std::ranges::count(earlier, axis.keys[key].name, &Setting::name) > 0)
      axis.keys[key].refuse("is also a column of sweep.table", "keep one of the two");
    for (std::size_t row = 0; row < axis.rows.size(); ++row) {
      const Setting own = axis.setting(row, key);
      own.validate();
      // Results are in SI units.
      if (!parse_number(own.text) && own.is_number() && own.key().type != Type::text)
        axis.rows[row][key] = format_number(own.number());
    }
  }
  if (axis.keys.empty()) return;  // The command line has fixed them all.
  size_ *= axis.rows.size();
  axes_.push_back(std::move(axis));
}

void Sweep::add_sample(const Deck& deck, const std::vector<Setting>& ranges) {
  const Setting* design = deck.find("sweep.design");
  const Setting samples = deck.get("sweep.samples");
  AxisShape shape{
      design != nullptr ? static_cast<AxisShape::Kind>(design->choice()) : AxisShape::Kind::sobol,
      0, ranges.size()};
  shape.rows = samples.integer() * shape.rows_per_sample();
  if (shape.keys > most_sampled_keys)
    ranges.back().refuse(fmt::format("makes more than {} ranges", most_sampled_keys),
                         "fix some keys");
  require_room(static_cast<double>(shape.rows), samples);

  const Matrix shares = sample_unit_cube(shape, deck.get("sweep.seed").integer());
  Axis axis{{ranges, std::vector<std::vector<std::string>>(shape.rows)}, shape.kind};
  for (int key = 0; key < shares.columns; ++key) {
    const Distribution distribution = *read_distribution(ranges[key]);
    for (int row = 0; row < shares.rows; ++row)
      axis.rows[row].push_back(distribution(shares[row][key]));
  }
  add_axis(std::move(axis), samples);
}

Setting Sweep::Axis::setting(std::size_t row, std::size_t key) const {
  const Location& where = keys[key].where;
  return {keys[key].name, rows[row][key], {where.file, lines.empty() ? where.line : lines[row]}};
}

std::vector<AxisShape> Sweep::shapes() const {
  std::vector<AxisShape> shapes(axes_.size());
  std::ranges::transform(axes_, shapes.begin(), [](const Axis& axis) {
    return AxisShape{axis.kind, axis.rows.size(), axis.keys.size()};
  });
  return shapes;
}

std::vector<Setting> Sweep::settings(std::size_t member) const {
  std::vector<Setting> chosen;
  std::size_t stride = size_;
  for (const Axis& axis : axes_) {
    stride /= axis.rows.size();
    for (std::size_t key = 0; key < axis.keys.size(); ++key)
      chosen.push_back(axis.setting(member / stride % axis.rows.size(), key));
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
  const bool ends_in_seeds =
      !axes_.empty() && axes_.back().keys.size() == 1 && axes_.back().keys[0].name == "twin.seed";
  const std::size_t alike = ends_in_seeds ? axes_.back().rows.size() : 1;
  for (std::size_t member = 0; size_ <= few && member < size_; member += alike)
    members.insert(member);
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
