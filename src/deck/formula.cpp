#include "thalweg/deck/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <numbers>

#include "thalweg/io/text.hpp"
#include "thalweg/river/rectangle.hpp"

namespace thalweg {
namespace {

constexpr std::size_t longest_formula = 10'000;
constexpr int deepest_nesting = 100;

/// A root h of q^2 / (2 g h^2) + h = head, by Viete's formula; NaN below the critical head.
template <int root>
double depth_for_head(double unit_discharge, double head) {
  const double angle =
      std::acos(1 - 27 * square(unit_discharge) / (4 * gravity * head * head * head));
  return head / 3 * (1 + 2 * std::cos((angle - 2 * std::numbers::pi * root) / 3));
}

bool is_name_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '.';
}

void expand_into(std::string& out, const Deck& deck, const Setting& setting, int depth) {
  if (depth > deepest_nesting)
    setting.refuse("is defined by itself", "remove the circle from [define]");
  const std::string text = lower(unquote(setting.text));
  for (auto at = text.begin(); at != text.end();) {
    const auto end = std::max(at + 1, std::find_if_not(at, text.end(), is_name_character));
    const std::string word{at, end};
    at = end;
    if (const Setting* definition = deck.find("define." + word)) {
      out += '(';
      expand_into(out, deck, *definition, depth + 1);
      out += ')';
    } else {
      out += word;
    }
    if (out.size() > longest_formula) {
      setting.refuse(fmt::format("is longer than {} characters", longest_formula), "use a table");
    }
  }
}

/// What muparser would accept, and misread or choke on.
void screen(const Setting& setting, std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(') ++depth;
    if (text[i] == ')') --depth;
    if (depth > deepest_nesting)
      setting.refuse(fmt::format("nests more than {} brackets", deepest_nesting),
                     "simplify the formula");
    if (text[i] == ',' && depth == 0) {
      setting.refuse("has a comma in " + excerpt(setting.text),
                     "write decimals with a point; a list of values belongs in [sweep]");
    }
    if (text[i] == '=' &&
        (i == 0 || std::string_view{"<>!="}.find(text[i - 1]) == std::string_view::npos) &&
        text.substr(i, 2) != "==") {
      setting.refuse("has a lone = in " + excerpt(setting.text), "compare with ==");
    }
  }
}

}  // namespace

std::string expand_definitions(const Deck& deck, const Setting& setting) {
  std::string expanded;
  expand_into(expanded, deck, setting, 0);
  return expanded;
}

std::vector<std::string> names_in(std::string_view text) {
  std::vector<std::string> names;
  for (const auto* at = text.begin(); at != text.end();) {
    const auto* end = std::max(at + 1, std::find_if_not(at, text.end(), is_name_character));
    if (is_letter(*at)) names.emplace_back(at, end);
    at = end;
  }
  return names;
}

Formula::Formula(Setting setting, const std::string& text, const std::string& variable)
    : Formula{std::move(setting),
              text,
              {variable},
              fmt::format("give a number, a formula such as 1 + 0.5*sin({}), or a table file",
                          variable)} {}

Formula::Formula(Setting setting, const std::string& text, std::vector<std::string> variables,
                 const std::string& fix)
    : setting_{std::move(setting)},
      variables_{std::move(variables)},
      arguments_(variables_.size()),
      parser_{std::make_unique<mu::Parser>()} {
  screen(setting_, text);
  try {
    for (std::size_t k = 0; k < variables_.size(); ++k)
      parser_->DefineVar(variables_[k], &arguments_[k]);
    parser_->DefineConst("pi", std::numbers::pi);
    parser_->DefineFun("subcritical_depth", depth_for_head<0>);
    parser_->DefineFun("supercritical_depth", depth_for_head<1>);
    parser_->SetExpr(text);
    parser_->Eval();
  } catch (const mu::Parser::exception_type& error) {
    setting_.refuse(fmt::format("is not a formula{}: {} in {}",
                                variables_.size() == 1 ? " in " + variables_[0] : "",
                                excerpt(error.GetMsg()), excerpt(setting_.text)),
                    fix);
  }
}

Formula::~Formula() = default;

double Formula::unchecked(View at) {
  std::ranges::copy(at, arguments_.begin());
  return parser_->Eval();
}

double Formula::operator()(double at) {
  const double value = unchecked({&at, 1});
  if (!std::isfinite(value)) {
    setting_.refuse(fmt::format("is not finite at {} = {:.6g}", variables_[0], at),
                    "look for a division by zero, or the root or logarithm of a negative number");
  }
  return value;
}

Curve Formula::tabulate(double first, double last) {
  // A prime count of intervals keeps the knots off the period of a tide or a wave.
  Curve curve{linspace(first, last, 4100), {}};
  for (const double knot : curve.knots) curve.values.push_back((*this)(knot));
  const auto [least, most] = std::ranges::minmax(curve.values);
  const double tolerance = 1e-6 * (most - least) + 1e-14 * max(most, -least);
  for (int pass = 0; pass < 24 && curve.knots.size() < 1'000'000; ++pass) {
    Curve finer{{curve.knots[0]}, {curve.values[0]}};
    for (std::size_t i = 1; i < curve.knots.size(); ++i) {
      const double middle = 0.5 * (curve.knots[i - 1] + curve.knots[i]);
      const double value = (*this)(middle);
      if (abs(value - 0.5 * (curve.values[i - 1] + curve.values[i])) > tolerance) {
        finer.knots.push_back(middle);
        finer.values.push_back(value);
      }
      finer.knots.push_back(curve.knots[i]);
      finer.values.push_back(curve.values[i]);
    }
    if (finer.knots.size() == curve.knots.size()) break;
    curve = std::move(finer);
  }
  return curve;
}

}  // namespace thalweg
