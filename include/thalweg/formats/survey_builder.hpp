// Gathers sections as they are read, and checks what those of every format must satisfy.
#pragma once

#include <functional>
#include <set>

#include "thalweg/geometry/survey.hpp"
#include "thalweg/io/error.hpp"

namespace thalweg {

/// For a message: by its name, or else by its place.
std::string describe(const SurveyedSection& section);

// These throw InputError. A NaN passes for an n or a loss that is not given.
void check_coordinate(std::string_view name, double value, const Location& where);
void check_manning(double manning, const Location& where, double most = 10);
void check_loss(double share, const Location& where);

/// Every failure throws InputError.
class SurveyBuilder {
 public:
  /// With `has_overhangs`, stations may step back by any length.
  explicit SurveyBuilder(bool has_overhangs = false) : has_overhangs_{has_overhangs} {}

  /// Checks their number, size and order. A slight step back becomes a vertical wall.
  void order_points(SurveyedSection& section, const Location& start,
                    const std::function<Location(std::size_t point)>& where);
  /// A section with ordered points must have a channel, and lie below the one before.
  void append(SurveyedSection section, const Location& start);
  /// There must be enough to make a reach.
  Survey finish(const Location& where, std::set<std::string>& warnings);

 private:
  void fill_zeros(SurveyedSection& section, const Location& start);

  bool has_overhangs_;
  Survey survey_;
  std::size_t with_zeros_ = 0;  // sections
  std::string first_with_zeros_;
  std::size_t steps_back_ = 0;
  double longest_step_back_ = 0;  // m
  Location first_step_back_;
};

}  // namespace thalweg
