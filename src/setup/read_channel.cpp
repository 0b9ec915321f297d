#include "thalweg/setup/read_channel.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/core/hash.hpp"

namespace thalweg {
namespace {

/// By cell, as in a Model.
struct ReachChannel {
  Vector width, bed, manning, floodplain_manning, contraction, expansion;
  std::shared_ptr<const std::vector<SectionShape>> shapes;
  std::shared_ptr<const Survey> survey;
};

class ChannelReader {
 public:
  /// Plain rectangles have no shapes, unless the river `needs_shapes`.
  ChannelReader(const Deck& deck, Sources& sources, const ChannelChoice& choice, const Grid& grid,
                bool needs_shapes, bool is_steady)
      : deck_{deck},
        sources_{sources},
        choice_{choice},
        grid_{grid},
        slack_{table_slack(deck, grid)},
        needs_shapes_{needs_shapes},
        is_steady_{is_steady} {}

  ReachChannel read() {
    Mistakes mistakes;
    const std::shared_ptr<const Survey> survey = sources_.survey(deck_);
    mistakes.attempt([&] { survey ? read_sections(*survey) : read_prism(); });
    mistakes.attempt([&] { read_friction(); });
    mistakes.raise();
    if (!own_.shapes) return own_;
    const auto loss = [&](const char* key, double SurveyedSection::*steady,
                          double SurveyedSection::*unsteady) {
      return own_profile(key, along_survey, [&](const SurveyedSection& own) {
        return is_steady_ || std::isnan(own.*unsteady) ? own.*steady : own.*unsteady;
      });
    };
    own_.contraction =
        loss("contraction", &SurveyedSection::contraction, &SurveyedSection::unsteady_contraction);
    own_.expansion =
        loss("expansion", &SurveyedSection::expansion, &SurveyedSection::unsteady_expansion);
    own_.contraction.resize(grid_.cells);
    own_.expansion.resize(grid_.cells);
    return own_;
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
                            grid_, slack_);
  }

  /// The deck's; or else that of the sections, if they have one; or else nothing.
  template <class Along>
  Vector own_profile(const std::string& key, Along along,
                     const std::function<double(const SurveyedSection&)>& of) const {
    if (find(key) != nullptr) return profile(key);
    return own_.survey ? along(*own_.survey, grid_.centres(), of) : Vector{};
  }

  /// Rectangles or trapezoids.
  void read_prism() {
    for (const char* key : {"channel.waterline", "channel.shape", "channel.floodplain_manning",
                            "twin.floodplain_manning"}) {
      if (deck_.find(key) != nullptr)
        sources_.warnings.insert(fmt::format("{} is not used without {}", deck_.name_for_user(key),
                                             deck_.name_for_user("channel.sections")));
    }
    Mistakes mistakes;
    mistakes.attempt([&] { own_.width = profile("width"); });
    mistakes.attempt([&] { own_.bed = profile("bed"); });
    mistakes.raise();
    const Vector slopes =
        find("side_slope") != nullptr ? profile("side_slope") : Vector(grid_.cells);
    for (int i = 0; i < grid_.cells; ++i) {
      if (own_.width[i] + slopes[i] > 0) continue;
      deck_.get("channel.width")
          .refuse(fmt::format("must be positive, but is 0 at x = {:.6g}", grid_.centre(i)),
                  "correct it, or give channel.side_slope for a V");
    }
    if (max_abs(slopes) == 0 && !needs_shapes_ && find("contraction") == nullptr &&
        find("expansion") == nullptr)
      return;
    std::vector<SectionShape> shapes(slopes.size());
    std::ranges::transform(own_.width, slopes, shapes.begin(), trapezoid);
    own_.shapes = std::make_shared<std::vector<SectionShape>>(std::move(shapes));
  }

  /// Those that bear on the channel, with what the deck says of them.
  Survey chosen_sections(const Survey& all) const {
    if (!is_within(grid_.x_min + slack_, all.front().x, all.back().x) ||
        !is_within(grid_.x_max - slack_, all.front().x, all.back().x)) {
      deck_.get("channel.sections")
          .refuse(
              fmt::format(
                  "covers x from {:.10g} to {:.10g}, but the channel runs from {:.10g} to {:.10g}",
                  all.front().x, all.back().x, grid_.x_min, grid_.x_max),
              "leave out channel.x_min and x_max, or bring them within the sections");
    }
    Survey chosen{std::ranges::upper_bound(all.begin() + 1, all.end() - 1, grid_.x_min, {},
                                           &SurveyedSection::x) -
                      1,
                  std::ranges::lower_bound(all.begin() + 1, all.end() - 1, grid_.x_max, {},
                                           &SurveyedSection::x) +
                      1};
    for (SurveyedSection& section : chosen) {
      section = section.with_manning(section.channel_manning(), section.floodplain_manning(),
                                     deck_.find("channel.manning") != nullptr,
                                     deck_.find("channel.floodplain_manning") != nullptr);
      section.shape = deck_.number_if_set("channel.shape").value_or(NAN);
      if (const Setting* waterline = deck_.find("channel.waterline")) {
        const double x = std::clamp(section.x, grid_.x_min, grid_.x_max);
        section.waterline = sources_.profile(deck_, *waterline, {x - 1, x + 1, 1}, 1 + slack_)[0];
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
    own_.survey = std::make_shared<Survey>(chosen_sections(all));
    const bool bed_varies = choice_.infers_bed || deck_.find("channel.bed") != nullptr ||
                            deck_.find("twin.bed") != nullptr ||
                            deck_.find("channel.shape") != nullptr;
    Hash id;
    id.add(std::array{grid_.x_min, grid_.x_max, 1.0 * grid_.cells, bed_varies ? 1.0 : 0.0})
        .add(grid_.points);
    for (const SurveyedSection& section : *own_.survey) {
      id.add(std::array{section.x, section.waterline, section.shape})
          .add(section.left_bank)
          .add(section.right_bank);
      for (const StorageArea& area : section.storage)
        id.add(std::array{area.from, area.to, area.until_level, area.is_permanent ? 1.0 : 0.0});
      for (const Levee& levee : section.levees) id.add(std::array{levee.station, levee.crest});
      for (const Cover& cover : section.covers)
        id.add(std::array{cover.top[0].station, cover.top[1].station, cover.top[0].elevation});
      for (const ManningByLevel& own : section.manning_by_level)
        id.add(own.levels).add(own.factors);
      id.add(section.plain_lengths)
          .add(section.has_smooth_walls ? 1.0 : 0.0)
          .add(section.divides_at_points ? 1.0 : 0.0);
      for (const GroundPoint& point : section.points)
        id.add(std::array{point.station, point.elevation, point.manning});
    }
    if (sources_.shapes.size() > kept_channels(deck_)) sources_.shapes.clear();
    auto& shapes = sources_.shapes[id.value()];
    if (!shapes)
      shapes = std::make_shared<std::vector<SectionShape>>(
          interpolate_shapes(*own_.survey, grid_.centres(), bed_varies));
    own_.shapes = shapes;
    question_water_surfaces(bed_varies);
    for (const SectionShape& shape : *shapes) {
      own_.width.push_back(shape.under_water().width);
      own_.bed.push_back(shape.own_bed());
    }
    if (bed_varies) guess_unseen_bed();
    if (const Setting* bed = find("bed")) read_bed_under_sections(*bed);
  }

  /// A flat section's own depth goes with its width, which suits a river, but not the places along
  /// one: the same water passes them all, so the wide ones are shallow. The prior cannot undo a
  /// guess that is wrong from section to section.
  void guess_unseen_bed() {
    const std::vector<SectionShape>& shapes = *own_.shapes;
    const Vector unseen = along_survey(*own_.survey, grid_.centres(),
                                       std::mem_fn(&SurveyedSection::is_flat_under_water));
    std::vector<int> cells;
    for (int i = 0; i < grid_.cells; ++i) {
      if (unseen[i] >= 0.5) cells.push_back(i);
    }
    if (cells.empty()) return;
    std::ranges::stable_sort(cells, {}, [&](int i) { return own_.width[i]; });
    const int usual = cells[cells.size() / 2];
    const double usual_depth = shapes[usual].waterline - shapes[usual].own_bed();
    for (int i = 0; i < grid_.cells; ++i) {
      const double narrowing = std::clamp(own_.width[usual] / own_.width[i], 0.25, 4.0);
      const double bed = shapes[i].waterline - usual_depth * std::pow(narrowing, 0.6);  // Manning
      own_.bed[i] = std::lerp(own_.bed[i], min(bed, shapes[i].highest_bed()), unseen[i]);
    }
  }

  /// A laser sees the water's surface as flat ground, which must not pass for the bed.
  void question_water_surfaces(bool bed_varies) const {
    const Survey& survey = *own_.survey;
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
    const Vector own = std::exchange(own_.bed, profile("bed"));
    for (int i = 0; i < grid_.cells; ++i) {
      const SectionShape& shape = (*own_.shapes)[i];
      if (own_.bed[i] <= shape.highest_bed()) continue;
      if (choice_.is_truth || !choice_.infers_bed) {
        setting.refuse(
            fmt::format("is {:.6g} at x = {:.6g}, which is not under the waterline there, {:.6g}",
                        own_.bed[i], grid_.centre(i), shape.waterline),
            "give the sections' lowest point, or raise channel.waterline");
      }
      sources_.warnings.insert(
          "channel.bed reaches the waterline; there the first guess is the sections' own bed");
      own_.bed[i] = own[i];
    }
  }

  void read_friction() {
    own_.manning = own_profile("manning", manning_along_survey, &SurveyedSection::channel_manning);
    if (own_.manning.empty()) own_.manning = profile("manning");  // It asks for the key.
    if (own_.survey)
      own_.floodplain_manning = own_profile("floodplain_manning", manning_along_survey,
                                            &SurveyedSection::floodplain_manning);
  }

  const Deck& deck_;
  Sources& sources_;
  const ChannelChoice& choice_;
  const Grid& grid_;
  double slack_;  // m: how far a table may stop short of each end
  bool needs_shapes_;
  bool is_steady_;
  ReachChannel own_;
};

}  // namespace

void read_channels(std::span<const Deck> decks, Sources& sources, const ChannelChoice& choice,
                   Model& model) {
  const Mesh& mesh = model.mesh;
  const bool needs_shapes = mesh.is_network() || !mesh.is_even() ||
                            !decks[0].names_of("lateral").empty() ||
                            !decks[0].names_of("structure").empty();
  const bool is_steady =
      model.time.is_instant() || decks[0].get("scheme.stepping").chosen() == "steady";
  std::vector<ReachChannel> reaches(decks.size());
  Mistakes mistakes;
  for (std::size_t k = 0; k < decks.size(); ++k) {
    mistakes.attempt([&] {
      reaches[k] =
          ChannelReader{decks[k], sources, choice, mesh.reaches[k].grid, needs_shapes, is_steady}
              .read();
      model.radii.push_back(static_cast<Radius>(decks[k].get("channel.radius").choice()));
    });
  }
  mistakes.raise();
  const auto append = [](auto& all, const auto& more) {
    all.insert(all.end(), more.begin(), more.end());
  };
  const bool has_plains = std::ranges::any_of(
      reaches, [](const ReachChannel& own) { return !own.floodplain_manning.empty(); });
  std::vector<SectionShape> shapes;
  for (const ReachChannel& own : reaches) {
    append(model.width, own.width);
    append(model.bed, own.bed);
    append(model.manning, own.manning);
    append(model.contraction, own.contraction);
    append(model.expansion, own.expansion);
    if (has_plains)
      append(model.floodplain_manning,
             own.floodplain_manning.empty() ? own.manning : own.floodplain_manning);
    if (reaches.size() > 1) append(shapes, *own.shapes);
    model.surveys.push_back(own.survey);
  }
  model.shapes = reaches.size() > 1 ? std::make_shared<std::vector<SectionShape>>(std::move(shapes))
                                    : reaches[0].shapes;
  if (std::ranges::count(model.surveys, nullptr) == std::ssize(reaches)) model.surveys.clear();
}

}  // namespace thalweg
