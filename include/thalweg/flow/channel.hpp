// A model's sections over its present bed, for code that looks at one cell at a time.
#pragma once

#include <optional>

#include "thalweg/flow/cell.hpp"
#include "thalweg/flow/pieces.hpp"
#include "thalweg/flow/section_table.hpp"
#include "thalweg/river/inputs.hpp"

namespace thalweg {

/// Without friction, a conveyance is very large, but must stay finite.
template <class T>
THALWEG_INLINE T strickler_of(const T& manning) {
  return 1.0 / max(manning, T{1e-20});
}

/// A cell's tables by the section_errors; each is empty unless the model has it.
using ErrorTables = std::array<std::optional<SectionTable>, section_errors.size()>;
/// Of the members of a segment, by each of them.
std::array<std::array<double, Segment<double>::size>, section_errors.size()> error_slopes(
    const ErrorTables& tables, std::size_t index);
/// Zeros, with the slopes of the section_errors.
template <class T>
using ErrorChanges = std::array<T, section_errors.size()>;

template <class T>
bool has_slopes(const ErrorChanges<T>& errors) {
  if constexpr (std::is_same_v<T, double>) {
    return false;
  } else {
    return std::ranges::any_of(errors, [](const T& error) { return error.slope != T{0.0}.slope; });
  }
}

/// One cell's section. T is double, or carries derivatives by the cell's inputs too.
template <class T>
struct CrossSection {
  const SectionTable* table;  // or else:
  Section<double> rectangle;
  double tiny_area;
  T bed_change;  // 0, with the bed's slopes
  Strickler<T> strickler;
  const ErrorTables* by_errors = nullptr;
  ErrorChanges<T> error_changes = {};

  Water<T> water(const T& area) const {
    if (table != nullptr)
      return water_in(segment(table->index_of_area(value_of(area))), area, strickler, tiny_area);
    const T width{rectangle.width};
    const T floored = max(area, T{tiny_area});
    const T conveyance = strickler.channel * floored *
                         square(inverse_cbrt(rectangle.inverse_radius(width / floored)));
    return {rectangle.depth(area), width, floored, width, floored, conveyance, conveyance};
  }

  Cell<T> cell(const T& area, const T& discharge) const {
    return make_cell(water(area), discharge);
  }

  /// Of all water.
  T area_at(const T& depth) const {
    if (table == nullptr) return rectangle.area(depth);
    const Segment<T> s = segment(table->index_of_depth(value_of(depth)));
    return area_above(s.area, s.width, s.width_rate, depth - s.depth);
  }

  /// The area at which a discharge, not zero, has Froude number 1; from an area near that.
  T critical_area(const T& discharge, T area) const {
    if (table == nullptr)
      return inverse_cbrt(gravity * rectangle.inverse_width / square(discharge));
    for (int pass = 0; pass < 4; ++pass) {
      const Water<T> at = water(area);
      area = max(area, T{tiny_area}) / at.live_area *
             inverse_cbrt(gravity / (square(discharge) * at.live_width));
    }
    return area;
  }

  Segment<T> segment(std::size_t index) const {
    const auto members = table->segment(index);
    if constexpr (std::is_same_v<T, double>)
      return Segment<T>::make([&](int k) { return members[k].value; });
    const auto by_bed = [&](int k) { return members[k].value + members[k].slope[0] * bed_change; };
    if (by_errors == nullptr) return Segment<T>::make(by_bed);
    const auto slopes = error_slopes(*by_errors, index);
    return Segment<T>::make([&](int k) {
      return by_bed(k) + slopes[0][k] * error_changes[0] + slopes[1][k] * error_changes[1];
    });
  }
};

/// The model must outlive it; after its bed or its section_errors change, call reload. It must not
/// gain an error that it lacked.
class Channel {
 public:
  explicit Channel(const Model& model);
  /// For a model with the same sections and bed, whose tables it shares.
  Channel(const Model& model, const Channel& same)
      : model_{model},
        pieces_{model},
        tables_{same.tables_},
        thin_areas_{same.thin_areas_},
        tiny_area_{same.tiny_area_} {}
  /// False if no table has changed.
  bool reload();

  const Model& model() const { return model_; }
  const Pieces& pieces() const { return pieces_; }
  const SectionTable& table(int cell) const { return (*tables_)[cell].by_bed; }
  /// They are made when they are first needed.
  const ErrorTables& error_tables(int cell) const;
  double tiny_area() const { return tiny_area_; }
  /// The area [m^2] of water at the scheme's thin depth. It does not change with the inputs.
  double thin_area(int cell) const { return thin_areas_[cell]; }

  template <class T>
  CrossSection<T> at(int cell, const T& bed, const T& manning, const T& floodplain_manning,
                     const ErrorChanges<T>& errors = {}) const {
    return {tables_ ? &table(cell) : nullptr,
            tables_ ? Section<double>{} : model_.rectangle(cell),
            tiny_area_,
            bed - value_of(bed),
            {strickler_of(manning), tables_ ? strickler_of(floodplain_manning) : T{0.0}},
            model_.has_section_errors() && has_slopes(errors) ? &error_tables(cell) : nullptr,
            errors};
  }
  CrossSection<double> at(int cell) const {
    return at(cell, 0.0, model_.manning[cell], model_.plains_manning()[cell]);
  }

 private:
  struct Tables {
    /// That a table was made for: the bed, and the section_errors.
    using Inputs = std::array<double, 3>;
    Inputs inputs;
    SectionTable by_bed;
    std::optional<Inputs> inputs_of_errors;
    ErrorTables by_errors;
  };
  Tables make_tables(int cell) const;

  const Model& model_;
  Pieces pieces_;
  std::shared_ptr<std::vector<Tables>> tables_;  // null for rectangles
  Vector thin_areas_;
  double tiny_area_ = HUGE_VAL;
};

/// The largest depth [m] that the start or the ends call for; 1 if there is no water at all.
double depth_scale(const Model& model);

/// Sets the scheme's thresholds that are still zero from the size of the flow. They then stay
/// fixed while an inversion changes the bed.
void scale_scheme(Model& model);

}  // namespace thalweg
