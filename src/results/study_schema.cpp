// The columns of a study's tables.
#include "thalweg/results/schema.hpp"

namespace thalweg {
namespace {

constexpr Variable count_of(std::string_view name, std::string_view long_name) {
  return {name, "1", long_name, "", "", Variable::Type::count};
}
constexpr Variable text_of(std::string_view name, std::string_view long_name) {
  return {name, "", long_name, "", "", Variable::Type::text};
}

std::vector<Variable> with_spread(std::vector<Variable> columns, std::string_view unit) {
  columns.insert(columns.end(), {count_of("members", "members with a value"),
                                 {"mean", unit, "mean"},
                                 {"sd", unit, "standard deviation"},
                                 {"q05", unit, "5% quantile"},
                                 {"q25", unit, "25% quantile"},
                                 {"median", unit, "median"},
                                 {"q75", unit, "75% quantile"},
                                 {"q95", unit, "95% quantile"}});
  return columns;
}

}  // namespace

std::vector<Variable> table_columns(std::string_view table) {
  constexpr Variable factor = text_of("factor", "swept key");
  constexpr Variable outcome = text_of("outcome", "name of the outcome");
  constexpr Variable failed = count_of("failed", "members that failed");
  constexpr Variable pending = count_of("pending", "members that are not done");
  if (table == "ensemble")
    return with_spread({{"x", "m", "cell centre of the finest member"}}, "m");
  if (table == "warned") {
    return {count_of("members", "members with a warning of this kind"),
            count_of("is_doubt", "1 if their fits are not to be trusted"),
            count_of("first", "the first of them"), text_of("warning", "as the first has it")};
  }
  if (table == "factors") {
    return with_spread({factor,
                        text_of("level", "its value, or a stretch of its values"),
                        {"value", "SI, by factor", "the level as a number"},
                        outcome,
                        failed,
                        pending},
                       "SI, by outcome");
  }
  return {outcome,
          factor,
          {"first", "1", "first-order index"},
          {"first_low", "1", "start of its 95% interval"},
          {"first_high", "1", "end of its 95% interval"},
          {"total", "1", "total index"},
          {"total_low", "1", "start of its 95% interval"},
          {"total_high", "1", "end of its 95% interval"},
          failed,
          pending,
          count_of("members", "members with a value")};
}

}  // namespace thalweg
