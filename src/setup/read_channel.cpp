#include "thalweg/setup/read_channel.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/core/hash.hpp"

namespace thalweg {
namespace {

class ChannelReader {
 public:
  ChannelReader(const Deck& deck, Sources& sources, const ChannelChoice& choice, Model& model)
      : deck_{deck}, sources_{sources}, choice_{choice}, model_{model} {}

  void read() {
    Mistakes mistakes;
    const std::shared_ptr<const Survey> survey = sources_.survey(deck_);
    mistakes.attempt([&] { survey ? read_sections(*survey) : read_prism(); });
    mistakes.attempt([&] { read_friction(); });
    for (const std::string& name : deck_.names_of("lateral"))
      mistakes.attempt([&] { read_lateral("lateral." + name); });
    mistakes.raise();
    model_.radius = static_cast<Radius>(deck_.get("channel.radius").choice());
    model_.reads_channel_velocity = deck_.get("observations.velocity_of").choice() == 1;
    if (!model_.shapes) return;
    model_.contraction = own_profile("contraction", along_survey, &SurveyedSection::contraction);
    model_.expansion = own_profile("expansion", along_survey, &SurveyedSection::expansion);
    model_.contraction.resize(model_.grid.cells);
    model_.expansion.resize(model_.grid.cells);
  }

 private:
  /// Null unless the key is set, under [channel] or for a truth.
  const Setting* find(const std::string& key) const {
    const Setting* truth = choice_.is_truth ? deck_.find("twin." + key) : nullptr;
    return truth != nullptr ? truth : deck_.find("channel." + key);
  }

  Vector profile(const std::string& key) const {
    const Setting* setting = find(key);
    return sources_.profile(deck_, setting != nullptr ? *setting : deck_.get("channel." + key),
                            model_.grid, choice_.slack);
  }

  /// The deck's; or else that of the sections, if they have one; or else nothing.
  template <class Along>
  Vector own_profile(const std::string& key, Along along,
                     const std::function<double(const SurveyedSection&)>& of) const {
    if (find(key) != nullptr) return profile(key);
    return model_.survey ? along(*model_.survey, model_.grid.centres(), of) : Vector{};
  }

  /// Rectangles or trapezoids.
  void read_prism() {
    for (const char* key : {"channel.waterline", "channel.shape", "channel.floodplain_manning",
                            "twin.floodplain_manning"}) {
      if (deck_.find(key) != nullptr)
        sources_.warnings.insert(fmt::format("{} is not used without channel.sections", key));
    }
    Mistakes mistakes;
    mistakes.attempt([&] { model_.width = profile("width"); });
    mistakes.attempt([&] { model_.bed = profile("bed"); });
    mistakes.raise();
    const Vector slopes =
        find("side_slope") != nullptr ? profile("side_slope") : Vector(model_.grid.cells);
    for (int i = 0; i < model_.grid.cells; ++i) {
      if (model_.width[i] + slopes[i] > 0) continue;
      deck_.get("channel.width")
          .refuse(fmt::format("must be positive, but is 0 at x = {:.6g}", model_.grid.centre(i)),
                  "correct it, or give channel.side_slope for a V");
    }
    if (max_abs(slopes) == 0 && model_.grid.is_even() && deck_.names_of("lateral").empty() &&
        find("contraction") == nullptr && find("expansion") == nullptr)
      return;
    std::vector<SectionShape> shapes(slopes.size());
    std::ranges::transform(model_.width, slopes, shapes.begin(), trapezoid);
    model_.shapes = std::make_shared<std::vector<SectionShape>>(std::move(shapes));
  }

  /// Those that bear on the channel, with what the deck says of them.
  Survey chosen_sections(const Survey& all) const {
    const Grid& grid = model_.grid;
    if (!is_within(grid.x_min + choice_.slack, all.front().x, all.back().x) ||
        !is_within(grid.x_max - choice_.slack, all.front().x, all.back().x)) {
      deck_.get("channel.sections")
          .refuse(
              fmt::format(
                  "covers x from {:.10g} to {:.10g}, but the channel runs from {:.10g} to {:.10g}",
                  all.front().x, all.back().x, grid.x_min, grid.x_max),
              "leave out channel.x_min and x_max, or bring them within the sections");
    }
    Survey chosen{std::ranges::upper_bound(all.begin() + 1, all.end() - 1, grid.x_min, {},
                                           &SurveyedSection::x) -
                      1,
                  std::ranges::lower_bound(all.begin() + 1, all.end() - 1, grid.x_max, {},
                                           &SurveyedSection::x) +
                      1};
    for (SurveyedSection& section : chosen) {
      section = section.with_manning(section.channel_manning(), section.floodplain_manning(),
                                     deck_.find("channel.manning") != nullptr,
                                     deck_.find("channel.floodplain_manning") != nullptr);
      section.shape = deck_.number_if_set("channel.shape").value_or(NAN);
      if (const Setting* waterline = deck_.find("channel.waterline")) {
        const double x = std::clamp(section.x, grid.x_min, grid.x_max);
        section.waterline =
            sources_.profile(deck_, *waterline, {x - 1, x + 1, 1}, 1 + choice_.slack)[0];
        const double highest =
            std::ranges::max(section.points, {}, &GroundPoint::elevation).elevation;
        if (x == section.x &&
            (section.waterline < section.lowest() - 1 || section.waterline > highest + 1)) {
          waterline->refuse(
              fmt::format("is {:.6g} at x = {:.6g}, where the ground lies from {:.6g} to {:.6g}",
                          section.waterline, x, section.lowest(), highest),
              "give the level of the water when the survey was made, in the sections' datum");
        }
      }
    }
    return chosen;
  }

  void read_sections(const Survey& all) {
    for (const char* key : {"channel.width", "channel.side_slope"}) {
      if (const Setting* setting = deck_.find(key))
        setting->refuse("and channel.sections are both set", "keep one of the two");
    }
    const Grid& grid = model_.grid;
    model_.survey = std::make_shared<Survey>(chosen_sections(all));
    const bool bed_varies = choice_.infers_bed || deck_.find("channel.bed") != nullptr ||
                            deck_.find("twin.bed") != nullptr ||
                            deck_.find("channel.shape") != nullptr;
    Hash id;
    id.add(std::array{grid.x_min, grid.x_max, 1.0 * grid.cells, bed_varies ? 1.0 : 0.0})
        .add(grid.points);
    for (const SurveyedSection& section : *model_.survey) {
      id.add(std::array{section.x, section.waterline, section.shape})
          .add(section.left_bank)
          .add(section.right_bank);
      for (const StorageArea& area : section.storage)
        id.add(std::array{area.from, area.to, area.until_level});
      for (const GroundPoint& point : section.points)
        id.add(std::array{point.station, point.elevation, point.manning});
    }
    if (sources_.shapes.size() > 8) sources_.shapes.clear();
    auto& shapes = sources_.shapes[id.value()];
    if (!shapes)
      shapes = std::make_shared<std::vector<SectionShape>>(
          interpolate_shapes(*model_.survey, grid.centres(), bed_varies));
    model_.shapes = shapes;
    question_water_surfaces(bed_varies);
    for (const SectionShape& shape : *shapes) {
      model_.width.push_back(shape.under_water().width);
      model_.bed.push_back(shape.own_bed());
    }
    if (bed_varies) guess_unseen_bed();
    if (const Setting* bed = find("bed")) read_bed_under_sections(*bed);
  }

  /// A flat section's own depth goes with its width, which suits a river, but not the places along
  /// one: the same water passes them all, so the wide ones are shallow. The prior cannot undo a
  /// guess that is wrong from section to section.
  void guess_unseen_bed() {
    const std::vector<SectionShape>& shapes = *model_.shapes;
    const Vector unseen = along_survey(*model_.survey, model_.grid.centres(),
                                       std::mem_fn(&SurveyedSection::is_flat_under_water));
    std::vector<int> cells;
    for (int i = 0; i < model_.grid.cells; ++i) {
      if (unseen[i] >= 0.5) cells.push_back(i);
    }
    if (cells.empty()) return;
    std::ranges::stable_sort(cells, {}, [&](int i) { return model_.width[i]; });
    const int usual = cells[cells.size() / 2];
    const double usual_depth = shapes[usual].waterline - shapes[usual].own_bed();
    for (int i = 0; i < model_.grid.cells; ++i) {
      const double narrowing = std::clamp(model_.width[usual] / model_.width[i], 0.25, 4.0);
      const double bed = shapes[i].waterline - usual_depth * std::pow(narrowing, 0.6);  // Manning
      model_.bed[i] = std::lerp(model_.bed[i], min(bed, shapes[i].highest_bed()), unseen[i]);
    }
  }

  /// A laser sees the water's surface as flat ground, which must not pass for the bed.
  void question_water_surfaces(bool bed_varies) const {
    const Survey& survey = *model_.survey;
    const auto most = [&](auto is_so) {
      return 2 * std::ranges::count_if(survey, is_so) > std::ssize(survey);
    };
    if (!bed_varies && most(std::mem_fn(&SurveyedSection::is_flat_under_water))) {
      sources_.warnings.insert(
          "the sections have no depth under their waterline, so the water's surface stands for the "
          "bed; give channel.bed, such as the bed.csv of an inversion, or infer it");
    }
    if (choice_.infers_bed && deck_.find("channel.waterline") == nullptr &&
        most(std::mem_fn(&SurveyedSection::has_flat_bottom))) {
      sources_.warnings.insert(
          "the sections are flat well under their banks; if that is the water's surface in a laser "
          "survey, give its level as channel.waterline");
    }
  }

  void read_bed_under_sections(const Setting& setting) {
    const Vector own = std::exchange(model_.bed, profile("bed"));
    for (int i = 0; i < model_.grid.cells; ++i) {
      const SectionShape& shape = (*model_.shapes)[i];
      if (model_.bed[i] <= shape.highest_bed()) continue;
      if (choice_.is_truth || !choice_.infers_bed) {
        setting.refuse(
            fmt::format("is {:.6g} at x = {:.6g}, which is not under the waterline there, {:.6g}",
                        model_.bed[i], model_.grid.centre(i), shape.waterline),
            "give the sections' lowest point, or raise channel.waterline");
      }
      sources_.warnings.insert(
          "channel.bed reaches the waterline; there the first guess is the sections' own bed");
      model_.bed[i] = own[i];
    }
  }

  void read_friction() {
    model_.manning =
        own_profile("manning", manning_along_survey, &SurveyedSection::channel_manning);
    if (model_.manning.empty()) model_.manning = profile("manning");  // It asks for the key.
    if (model_.survey)
      model_.floodplain_manning = own_profile("floodplain_manning", manning_along_survey,
                                              &SurveyedSection::floodplain_manning);
  }

  void read_lateral(const std::string& section) {
    const Setting place = deck_.get(section + ".x");
    const Vector x = place.list();
    const Grid& grid = model_.grid;
    if (x.size() > 2)
      place.refuse("has more than two places",
                   "give one, or the two between which the water enters");
    for (const double at : x) {
      if (!is_within(at, grid.x_min, grid.x_max))
        place.refuse(fmt::format("has {:.10g}, outside the channel", at),
                     fmt::format("give x from {:.10g} to {:.10g}", grid.x_min, grid.x_max));
    }
    const Setting* truth = choice_.is_truth ? deck_.find(section + ".true_discharge") : nullptr;
    model_.laterals.push_back(
        {std::string{own_name_in(place.name, "lateral")}, min(x.front(), x.back()),
         max(x.front(), x.back()),
         sources_.series(deck_, truth != nullptr ? *truth : deck_.get(section + ".discharge"),
                         model_.time)});
  }

  const Deck& deck_;
  Sources& sources_;
  const ChannelChoice& choice_;
  Model& model_;
};

}  // namespace

void read_channel(const Deck& deck, Sources& sources, const ChannelChoice& choice, Model& model) {
  ChannelReader{deck, sources, choice, model}.read();
}

}  // namespace thalweg
