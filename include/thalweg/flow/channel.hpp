// A model's sections over its present bed, for code that looks at one cell at a time.
#pragma once

#include "thalweg/flow/cell.hpp"
#include "thalweg/flow/section_table.hpp"
#include "thalweg/river/model.hpp"

namespace thalweg {

/// Without friction, a conveyance is very large, but must stay finite.
template <class T>
THALWEG_INLINE T strickler_of(const T& manning) {
  return 1.0 / max(manning, T{1e-20});
}

/// One cell's section. T is double, or carries derivatives by the bed and by n too.
template <class T>
struct CrossSection {
  const SectionTable* table;  // or else:
  Section<double> rectangle;
  double tiny_area;
  T bed_change;  // 0, with the bed's slopes
  Strickler<T> strickler;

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
    return Segment<T>::make(
        [&](int k) { return members[k].value + members[k].slope[0] * bed_change; });
  }
};

/// The model must outlive it; after its bed changes, call reload.
class Channel {
 public:
  explicit Channel(const Model& model);
  /// For a model with the same sections and bed, whose tables it shares.
  Channel(const Model& model, const Channel& same)
      : model_{model},
        tables_{same.tables_},
        table_beds_{same.table_beds_},
        thin_areas_{same.thin_areas_},
        tiny_area_{same.tiny_area_} {}
  /// False if no table has changed.
  bool reload();

  const Model& model() const { return model_; }
  const SectionTable& table(int cell) const { return (*tables_)[cell]; }
  double tiny_area() const { return tiny_area_; }
  /// The area [m^2] of water at the scheme's thin depth. It does not change with the bed.
  double thin_area(int cell) const { return thin_areas_[cell]; }

  template <class T>
  CrossSection<T> at(int cell, const T& bed, const T& manning, const T& floodplain_manning) const {
    return {tables_ ? &table(cell) : nullptr,
            tables_ ? Section<double>{} : model_.rectangle(cell),
            tiny_area_,
            bed - value_of(bed),
            {strickler_of(manning), tables_ ? strickler_of(floodplain_manning) : T{0.0}}};
  }
  CrossSection<double> at(int cell) const {
    return at(cell, 0.0, model_.manning[cell], model_.plains_manning()[cell]);
  }

 private:
  const Model& model_;
  std::shared_ptr<std::vector<SectionTable>> tables_;  // null for rectangles
  Vector table_beds_;
  Vector thin_areas_;
  double tiny_area_ = HUGE_VAL;
};

/// The largest depth [m] that the start or the ends call for; 1 if there is no water at all.
double depth_scale(const Model& model);

/// Sets the scheme's thresholds that are still zero from the size of the flow. They then stay
/// fixed while an inversion changes the bed.
void scale_scheme(Model& model);

}  // namespace thalweg
