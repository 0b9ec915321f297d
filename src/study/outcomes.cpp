#include "thalweg/study/outcomes.hpp"

#include <fmt/format.h>

#include "thalweg/deck/formula.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

/// Null unless it is a number that results have once, or for each cell.
const Variable* usable_variable(std::string_view name) {
  const auto found = std::ranges::find(result_variables(), name, &Variable::name);
  const bool is_usable = found != result_variables().end() && found->inner.empty() &&
                         found->type != Variable::Type::text &&
                         (found->outer.empty() || found->outer == "cell");
  return is_usable ? &*found : nullptr;
}

std::vector<std::string> variables_in(std::string_view text) {
  std::vector<std::string> names = names_in(text);
  std::erase_if(names, [](const std::string& name) { return usable_variable(name) == nullptr; });
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  return names;
}

/// Whether results.h5 or summary.csv has that name already, or may have.
bool is_taken(std::string_view name) {
  return std::ranges::count(result_variables(), name, &Variable::name) > 0 ||
         std::ranges::count(result_dimensions(), name, &Dimension::name) > 0 ||
         is_one_of(name.substr(0, name.find('_')), "member factors sensitivity ensemble warned");
}

class Outcome {
 public:
  const Setting setting;
  const std::string text;  // of its formula, with the definitions
  Vector places;           // m: none, one or two
  std::string reach;       // empty for all

  Outcome(const Deck& deck, const std::string& name)
      : setting{deck.get("outcome." + name + ".value")},
        text{expand_definitions(deck, setting)},
        variables_{variables_in(text)},
        formula_{setting, text, variables_,
                 "use numbers that results.h5 has once for a member or for each cell, such as x, "
                 "bed, bed_sd, bed_true, width or manning"} {
    if (name != as_identifier(name) || !is_letter(name[0]) || is_taken(name))
      setting.refuse("is under a name that the results cannot take",
                     "choose one of letters, digits and _ that they do not have already");
    if (const Setting* named = deck.find("outcome." + name + ".reach")) reach = named->as_name();
    const Setting* x = deck.find("outcome." + name + ".x");
    if (x != nullptr) places = x->list();
    std::ranges::sort(places);
    if (places.size() > 2 || (places.size() == 2 && places[0] == places[1]))
      x->refuse("must be one place, or the two ends of a stretch",
                "give each place an outcome of its own");
    const Setting* over = deck.find("outcome." + name + ".over");
    if (over != nullptr && places.size() == 1)
      over->refuse("needs a stretch, but x is one place", "give x two values, or leave this out");
    if (over != nullptr) over_ = static_cast<Over>(over->choice());
  }

  /// NaN if the member lacks a variable or the place, or the value is not finite.
  double of(const Record& member) {
    const Vector& centres = member.array("x");
    if (centres.empty()) return NAN;
    Mesh mesh = stored_mesh(centres, member.array("reach"), member.text("reach_names"));
    std::erase_if(mesh.reaches,
                  [&](const Reach& own) { return !reach.empty() && own.name != reach; });
    if (mesh.reaches.empty() ||
        !std::ranges::all_of(places, [&grid = mesh.reaches[0].grid](double x) {
          return is_within(x, grid.x_min, grid.x_max);
        }))
      return NAN;
    const double value = places.size() == 1 ? evaluate(member, mesh.locate({0, places[0]}))
                                            : along(member, mesh.reaches);
    return std::isfinite(value) ? value : NAN;
  }

  std::string meaning() const {
    constexpr std::array ways{"mean", "integral", "least", "most", "rms"};
    const std::string in = reach.empty() ? "" : " in reach " + reach;
    if (places.size() == 1)
      return fmt::format("outcome: {} at x = {:g} m{}", setting.text, places[0], in);
    return fmt::format(
        "outcome: {} of {}{}{}", ways[static_cast<int>(over_)], setting.text,
        places.empty() ? "" : fmt::format(" from x = {:g} to {:g} m", places[0], places[1]), in);
  }

 private:
  enum class Over { mean, integral, min, max, rms };

  double evaluate(const Record& member, Bracket place) {
    Vector arguments;
    for (const std::string& name : variables_) {
      const Vector& by_cell = member.array(name);
      arguments.push_back(by_cell.empty() ? member.number(name) : interpolate(by_cell, place));
    }
    // A comparison would turn a gap into a number.
    return std::isnan(sum(arguments)) ? NAN : formula_.unchecked(arguments);
  }

  /// Each cell counts by its length inside the stretch.
  double along(const Record& member, const std::vector<Reach>& reaches) {
    Vector values;
    Vector lengths;
    for (const Reach& own : reaches) {
      const Grid& grid = own.grid;
      const double from = places.empty() ? grid.x_min : places[0];
      const double to = places.empty() ? grid.x_max : places[1];
      for (int i = 0; i < grid.cells; ++i) {
        const double length = min(grid.face(i + 1), to) - max(grid.face(i), from);
        if (length <= 1e-9 * (to - from)) continue;
        lengths.push_back(length);
        values.push_back(evaluate(member, {static_cast<std::size_t>(own.first + i), 0}));
      }
    }
    const double integral = dot(values, lengths);
    if (over_ == Over::integral || std::isnan(integral)) return integral;
    if (over_ == Over::mean) return integral / sum(lengths);
    if (over_ == Over::rms) return sqrt(dot(times(values, values), lengths) / sum(lengths));
    return over_ == Over::min ? std::ranges::min(values) : std::ranges::max(values);
  }

  std::vector<std::string> variables_;
  Formula formula_;
  Over over_ = Over::mean;
};

}  // namespace

void check_outcomes(const Deck& deck, const ReachExtents& extents) {
  Mistakes mistakes;
  for (const std::string& name : deck.names_of("outcome")) {
    mistakes.attempt([&] {
      const Outcome outcome{deck, name};
      const bool needs_reach = extents.size() > 1 && !outcome.places.empty();
      if ((needs_reach || !outcome.reach.empty()) && !extents.contains(outcome.reach))
        deck.get("outcome." + name + ".reach")
            .refuse("is no reach of this deck", "give the NAME of a [reach NAME]");
      const auto [x_min, x_max] =
          (outcome.reach.empty() ? extents.begin() : extents.find(outcome.reach))->second;
      for (const double x : outcome.places) {
        if (!is_within(x, x_min, x_max))
          deck.get("outcome." + name + ".x")
              .refuse(fmt::format("has {:g} m, which is outside the channel", x),
                      fmt::format("give places from {:g} to {:g} m", x_min, x_max));
      }
    });
  }
  mistakes.raise();
}

std::vector<OutcomeColumn> own_outcomes(Deck deck, const ResultSet& results) {
  std::vector<OutcomeColumn> columns;
  for (const std::string& name : deck.names_of("outcome")) {
    const Setting* unit = deck.find("outcome." + name + ".unit");
    columns.push_back({name, unit != nullptr ? std::string{unquote(unit->text)} : "1"});
  }
  std::vector<std::optional<Outcome>> outcomes(columns.size());
  for (std::size_t i = 0; i < results.count && !columns.empty(); ++i) {
    for (const FactorColumn& factor : results.factors) {
      if (factor.name.starts_with("define.")) deck.set({factor.name, factor.values[i], {}});
    }
    const Record member = results.stored(i);
    const bool is_done = !is_one_of(member.text("status"), "pending failed");
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const Setting value = deck.get("outcome." + columns[k].name + ".value");
      if (!outcomes[k] || outcomes[k]->text != expand_definitions(deck, value))
        columns[k].meaning = outcomes[k].emplace(deck, columns[k].name).meaning();
      columns[k].values.push_back(is_done ? outcomes[k]->of(member) : NAN);
    }
  }
  return columns;
}

}  // namespace thalweg
