// A Mascaret case file: its branches, friction zones, weirs, side inflows, laws and times.
#include <fmt/format.h>

#include <pugixml.hpp>
#include <utility>

#include "thalweg/formats/mascaret.hpp"
#include "thalweg/formats/omissions.hpp"
#include "thalweg/formats/project.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/river/rectangle.hpp"

namespace thalweg {
namespace {

using Xml = pugi::xml_node;

/// Columns of numbers. The first is the time [s], if there is one.
struct MascaretLaw {
  enum Type { discharge = 1, level, level_and_discharge, level_by_discharge, discharge_by_level };

  int type;
  std::array<Vector, 3> columns;

  bool is_rating() const { return type >= level_by_discharge; }
  /// The discharge against the level.
  Curve rating() const {
    return type == level_by_discharge ? Curve{columns[1], columns[0]}
                                      : Curve{columns[0], columns[1]};
  }
};

bool rises(View values) {
  return std::ranges::adjacent_find(values, std::greater_equal{}) == values.end();
}

class CaseReader {
 public:
  CaseReader(const ProjectChoice& choice, Project& project)
      : choice_{choice}, project_{project}, bytes_{project.read(choice.path, choice.where)} {
    if (const auto parsed = document_.load_buffer(bytes_.data(), bytes_.size()); !parsed)
      throw InputError(at(parsed.offset), fmt::format("this is no XML: {}", parsed.description()),
                       "restore the file");
    if (!choice.plan.empty())
      project.warnings.insert("channel.plan is not used: a Mascaret case has no plans");
    root_ = child(document_, "fichierCas/parametresCas");
    read_times();
    read_branches();
    read_ends();
    read_friction();
    read_weirs();
    read_inflows();
    name_omissions();
    omissions_.warn(choice.path.string(), project.warnings);
  }

 private:
  Location at(std::ptrdiff_t offset) const {
    return {
        choice_.path.string(),
        1 + std::count(bytes_.begin(),
                       bytes_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(bytes_)),
                       '\n')};
  }
  [[noreturn]] void refuse(Xml node, const std::string& cause, const std::string& fix) const {
    throw InputError(at(node.offset_debug()), cause, fix);
  }
  Xml child(Xml parent, const char* path) const {
    const Xml found = parent.first_element_by_path(path);
    if (!found) refuse(parent, fmt::format("<{}> is missing", path), "restore it");
    return found;
  }
  Xml optional(const char* path) const { return root_.first_element_by_path(path); }

  /// At least so many, with spaces between.
  Vector numbers(Xml parent, const char* path, std::size_t least = 1) const {
    Vector all;
    if (least == 0 && !parent.first_element_by_path(path)) return all;
    const Xml node = child(parent, path);
    for (std::string_view rest = node.text().get(); !rest.empty();) {
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n"));
      rest.remove_prefix(std::min(word.size() + 1, rest.size()));
      if (word.empty()) continue;
      const auto value = model_number(word);
      if (!value) refuse(node, excerpt(word) + " is not a number", "correct it");
      all.push_back(*value);
    }
    if (all.size() < least)
      refuse(node, fmt::format("<{}> needs {} numbers", node.name(), least), "add them");
    return all;
  }
  double number(Xml parent, const char* path) const { return numbers(parent, path)[0]; }
  /// From a number that counts from 1.
  int index(Xml node, double value, std::size_t count, const char* what) const {
    if (!(value >= 1 && value <= static_cast<double>(count)))
      refuse(node, fmt::format("there is no {} {}", what, value),
             fmt::format("give one from 1 to {}", count));
    return static_cast<int>(value) - 1;
  }
  int branch(Xml node, double value) const {
    return index(node, value, project_.reaches.size(), "branch");
  }

  MascaretLaw law(Xml from, double which) {
    const auto all = child(root_, "parametresLoisHydrauliques/lois").children();
    const Xml node =
        *std::next(all.begin(), index(from, which, std::distance(all.begin(), all.end()), "law"));
    MascaretLaw found{1 + index(node, number(node, "type"), MascaretLaw::discharge_by_level,
                                "modelled type of law")};
    const std::size_t width = found.type == MascaretLaw::level_and_discharge ? 3 : 2;
    constexpr std::array seconds{1.0, 60.0, 3600.0, 86'400.0};
    double unit = 1;
    if (number(node, "donnees/modeEntree") == 2) {
      constexpr std::array names{"donnees/points", "donnees/points2", "donnees/points3"};
      for (std::size_t k = 0; k < width; ++k)
        found.columns[k] = numbers(node, names[k], found.columns[0].size() + (k == 0 ? 1 : 0));
      if (!found.is_rating())
        unit =
            seconds[index(node, number(node, "donnees/uniteTps"), seconds.size(), "unit of time")];
    } else {
      const fs::path path =
          choice_.path.parent_path() / trim(child(node, "donnees/fichier").text().get());
      for (Lines lines{project_.read(path, at(node.offset_debug())), {path.string()}};
           lines.next();) {
        std::string_view rest = trim(lines.text);
        if (rest.empty() || rest[0] == '#') continue;
        if (const std::size_t k = std::string_view{"smhj"}.find(lower(rest));
            rest.size() == 1 && k < seconds.size()) {
          unit = seconds[k];
          continue;
        }
        for (std::size_t k = 0; k < width; ++k) {
          const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
          const auto value = model_number(word);
          if (!value)
            lines.refuse("cannot read " + excerpt(lines.text),
                         fmt::format("write {} numbers, with spaces between", width));
          found.columns[k].push_back(*value);
          rest = trim(rest.substr(word.size()));
        }
      }
    }
    for (std::size_t k = 1; k < width; ++k) found.columns[k].resize(found.columns[0].size());
    if (found.columns[0].size() < (found.is_rating() ? 2 : 1) ||
        !std::ranges::is_sorted(found.columns[0]) ||
        (found.is_rating() && !rises(found.rating().knots)))
      refuse(node, "the law has too few rows, or they do not ascend", "correct it");
    if (!found.is_rating()) found.columns[0] = scaled(found.columns[0], unit);
    return found;
  }

  /// Steady profiles have the values of their own times.
  void set_series(const std::string& key, const MascaretLaw& from, std::size_t column) {
    Curve curve{from.columns[0], from.columns[column]};
    if (!steady_times_.empty()) {
      curve = curve.at(steady_times_);
      std::iota(curve.knots.begin(), curve.knots.end(), 0);
    }
    project_.set(key, std::move(curve));
  }

  void read_times() {
    const Xml times = child(root_, "parametresTemporels");
    const double start = number(times, "tempsInit");
    const double step = number(times, "pasTemps");
    const double end = number(times, "critereArret") == 2
                           ? start + step * number(times, "nbPasTemps")
                           : number(times, "tempsMax");
    const Vector every = numbers(root_, "parametresImpressionResultats/pasStockage/pasStock", 0);
    if (!(step > 0 && end > start))
      refuse(times, "the run has no length, or no step", "correct its times");
    const double interval = step * (every.empty() ? 1 : max(every[0], 1.0));
    const double count =
        std::clamp(std::floor((end - start) / interval + 1e-9), 1.0, limits::profiles);
    if (number(root_, "parametresGeneraux/code") != 1) {
      choose_profiles({}, choice_);
      project_.set("initial.state", "steady");
      project_.set("time.start", format_number(start));
      project_.set("time.end", format_number(end));
      project_.set("output.times", fmt::format("linspace({}, {}, {})", start, end, count + 1));
      return;
    }
    std::vector<std::string> names;
    for (int k = 1; k <= count; ++k) names.push_back(std::to_string(k));
    for (const std::size_t k : choose_profiles(names, choice_)) {
      project_.profiles.push_back(names[k]);
      steady_times_.push_back(start + interval * static_cast<double>(k));
    }
    project_.set("scheme.stepping", "steady");
    if (steady_times_.size() == 1) return;
    project_.set("time.end", std::to_string(steady_times_.size() - 1));
    project_.set("output.times", fmt::format("0..{}", steady_times_.size() - 1));
  }

  /// Its sections, and those that Mascaret puts between them.
  void add_stations(Project::Reach& reach, double from, double to, double first_number) const {
    const Xml mesh = optional("parametresPlanimetrageMaillage/maillage/maillageClavier");
    const Vector steps = numbers(mesh, "pasEspacePlage", 0);
    const Vector starts = numbers(mesh, "num1erProfPlage", steps.size());
    const auto add = [&](double x) {
      if (is_within(x, from, to)) reach.stations.emplace_back(fmt::format("{:.10g}", x), x);
    };
    add(reach.survey[0].x);
    for (std::size_t k = 1; k < reach.survey.size(); ++k) {
      double step = HUGE_VAL;
      for (std::size_t range = 0; range < steps.size(); ++range) {
        if (starts[range] < first_number + static_cast<double>(k) && steps[range] > 0)
          step = steps[range];
      }
      const double count = std::clamp(
          std::round((reach.survey[k].x - reach.survey[k - 1].x) / step), 1.0, limits::profiles);
      for (int part = 1; part <= count; ++part)
        add(std::lerp(reach.survey[k - 1].x, reach.survey[k].x, part / count));
    }
  }

  void read_branches() {
    const Xml network = child(root_, "parametresGeometrieReseau");
    const Xml file = child(network, "geometrie/fichier");
    const fs::path path = choice_.path.parent_path() / trim(file.text().get());
    project_.geometry = {GeometryFormat::mascaret, path.string(),
                         project_.read(path, at(file.offset_debug()))};
    const std::vector<std::string> names = mascaret_reaches(lines_of(project_.geometry));
    const Xml list = child(network, "listeBranches");
    const Vector starts = numbers(list, "abscDebut", names.size());
    const Vector ends = numbers(list, "abscFin", names.size());
    extremities_ = {numbers(list, "numExtremDebut", names.size()),
                    numbers(list, "numExtremFin", names.size())};
    double sections = 1;
    for (std::size_t k = 0; k < names.size(); ++k) {
      Project::Reach& reach = project_.reaches.emplace_back(Project::Reach{.label = names[k]});
      GeometryChoice choice;
      choice.reach = names[k];
      choice.is_of_project = true;
      reach.survey = read_mascaret(project_.geometry, choice, project_.warnings).survey;
      if (!optional("parametresModelePhysique/conservFrotVertical").text().as_bool()) {
        for (SurveyedSection& section : reach.survey) section.has_smooth_walls = true;
      }
      // Abscissae may count on from branch to branch, where the sections' own start anew.
      const bool is_inside =
          starts[k] >= reach.survey.front().x && ends[k] <= reach.survey.back().x;
      shifts_.push_back(is_inside ? 0 : reach.survey.front().x - starts[k]);
      spans_.push_back({starts[k] + shifts_[k], min(ends[k] + shifts_[k], reach.survey.back().x)});
      add_stations(reach, spans_[k][0], spans_[k][1],
                   std::exchange(sections, sections + static_cast<double>(reach.survey.size())));
    }
    project_.name_reaches();
    int count = 0;
    for (const Xml node : network.first_element_by_path("listeNoeuds/noeuds").children()) {
      const std::string name = fmt::format("junction {}", ++count);
      for (const double extremity : numbers(node, "num")) {
        if (extremity == 0) continue;
        const auto [reach, side] = end_of(node, extremity);
        (side == 0 ? project_.reaches[reach].from : project_.reaches[reach].to) = name;
      }
    }
    project_.describe_reaches();
    for (int k = 0; k < std::ssize(names); ++k) {
      project_.set(project_.key_of(k) + ".x_min", format_number(spans_[k][0]));
      project_.set(project_.key_of(k) + ".x_max", format_number(spans_[k][1]));
    }
  }

  std::pair<int, int> end_of(Xml node, double extremity) const {
    for (int reach = 0; reach < std::ssize(project_.reaches); ++reach) {
      for (const int side : {0, 1}) {
        if (extremities_[side][reach] == extremity) return {reach, side};
      }
    }
    refuse(node, fmt::format("no branch has the extremity {}", extremity), "correct its number");
  }

  void read_ends() {
    const Xml list = child(root_, "parametresGeometrieReseau/extrLibres");
    const Vector extremities = numbers(list, "numExtrem");
    const Vector types = numbers(list, "typeCond", extremities.size());
    const Vector laws = numbers(list, "numLoi", extremities.size());
    for (std::size_t k = 0; k < extremities.size(); ++k) {
      const auto [reach, side] = end_of(list, extremities[k]);
      const std::string key = project_.key_of_end(reach, side);
      constexpr double normal_depth = 5;
      constexpr double free_outflow = 6;
      if (types[k] == normal_depth || types[k] == free_outflow) {
        project_.set(key + ".type", "open");
        continue;
      }
      const MascaretLaw own = law(list, laws[k]);
      constexpr std::array names{"discharge", "level", "discharge_level", "rating", "rating"};
      project_.set(key + ".type", names[own.type - 1]);
      if (own.is_rating()) project_.set(key + ".table", own.rating());
      if (own.type == MascaretLaw::discharge) set_series(key + ".discharge", own, 1);
      if (own.type == MascaretLaw::level || own.type == MascaretLaw::level_and_discharge)
        set_series(key + ".level", own, 1);
      if (own.type == MascaretLaw::level_and_discharge) set_series(key + ".discharge", own, 2);
    }
  }

  void read_friction() {
    const Xml zones = child(root_, "parametresCalage/frottement");
    if (number(zones, "loi") != 1)
      refuse(zones, "only Strickler's law of friction is modelled",
             "give the zones as Strickler's K");
    const Vector branches = numbers(zones, "numBranche");
    const Vector starts = numbers(zones, "absDebZone", branches.size());
    const Vector ends = numbers(zones, "absFinZone", branches.size());
    for (const auto& [key, name] :
         {std::pair{".manning", "coefLitMin"}, {".floodplain_manning", "coefLitMaj"}}) {
      const Vector stricklers = numbers(zones, name, branches.size());
      std::vector<Curve> by_reach(project_.reaches.size());
      for (std::size_t k = 0; k < branches.size(); ++k) {
        const int reach = branch(zones, branches[k]);
        Curve& curve = by_reach[reach];
        if (!(stricklers[k] > 0) || !(ends[k] >= starts[k]) ||
            (!curve.knots.empty() && starts[k] + shifts_[reach] < curve.knots.back()))
          refuse(zones,
                 fmt::format("friction zone {} is out of order, or has no coefficient", k + 1),
                 "correct it");
        curve.knots.insert(curve.knots.end(),
                           {starts[k] + shifts_[reach], ends[k] + shifts_[reach]});
        curve.values.insert(curve.values.end(), 2, 1 / stricklers[k]);
      }
      for (int k = 0; k < std::ssize(by_reach); ++k) {
        if (!by_reach[k].knots.empty()) project_.set(project_.key_of(k) + key, by_reach[k]);
      }
    }
  }

  void read_weirs() {
    constexpr double by_rating = 2;
    constexpr double by_crest_line = 3;
    constexpr double by_crest = 4;
    for (const Xml node : optional("parametresSingularite/seuils").children()) {
      Structure weir{name_in(node.child_value("nom"))};
      weir.at.reach = branch(node, number(node, "numBranche"));
      weir.at.x = number(node, "abscisse") + shifts_[weir.at.reach];
      Survey& survey = project_.reaches[weir.at.reach].survey;
      SurveyedSection& near = *std::ranges::min_element(
          survey, {}, [&](const SurveyedSection& own) { return abs(own.x - weir.at.x); });
      const double type = number(node, "type");
      if (type == by_rating) {
        weir.type = Structure::Type::rating;
        const MascaretLaw own = law(node, number(node, "numLoi"));
        if (!own.is_rating()) refuse(node, "the weir's law is no rating", "correct its number");
        weir.rating = own.rating();
      } else if (type == by_crest_line) {
        const Vector stations = numbers(node, "abscTravCrete", 2);
        const Vector levels = numbers(node, "cotesCrete", stations.size());
        for (std::size_t k = 0; k < stations.size(); ++k)
          weir.crest.push_back({stations[k], levels[k]});
      } else if (type == by_crest) {
        SurveyedSection dammed = near;
        const double crest = number(node, "coteCrete");
        dammed.covers.push_back(
            {.top = {{near.points.front().station, crest}, {near.points.back().station, crest}}});
        weir.crest = upper_outline(dammed);
      } else {
        near.omitted = "weirs of Mascaret's other types";
        omissions_.add(near.omitted, fmt::format("{} (x = {:.0f})", excerpt(weir.name), weir.at.x));
        continue;
      }
      if (!weir.crest.empty())
        weir.overflow.coefficient = number(node, "coeffDebit") * sqrt(2 * gravity);
      project_.structures.push_back(std::move(weir));
    }
  }

  void read_inflows() {
    const Xml list = optional("parametresApportDeversoirs/debitsApports");
    if (!list || number(list, "nbQApport") == 0) return;
    const Vector branches = numbers(list, "numBranche");
    const Vector places = numbers(list, "abscisses", branches.size());
    const Vector lengths = numbers(list, "longueurs", branches.size());
    const Vector laws = numbers(list, "numLoi", branches.size());
    for (std::size_t k = 0; k < branches.size(); ++k) {
      const int reach = branch(list, branches[k]);
      const double x = places[k] + shifts_[reach];
      MascaretLaw own = law(list, laws[k]);
      if (own.type != MascaretLaw::discharge)
        refuse(list, "the law of a side inflow is no hydrograph", "correct its number");
      if (lengths[k] > 0) own.columns[1] = scaled(own.columns[1], lengths[k]);  // It is per metre.
      set_series(project_.add_lateral(fmt::format("inflow {}", k + 1), reach, x, x + lengths[k]),
                 own, 1);
    }
  }

  void name_omissions() {
    constexpr auto kinds = std::to_array<std::pair<const char*, const char*>>({
        {"parametresGeneraux/presenceCasiers", "storage cells"},
        {"parametresSingularite/pertesCharges/nbPerteCharge", "local losses of head"},
        {"parametresSingularite/barragePrincipal/numBranche", "dam breaks"},
        {"parametresApportDeversoirs/deversLate/nbDeversoirs", "side weirs"},
        {"parametresCalage/zoneStockage/nbProfils", "storage zones"},
        {"parametresModelePhysique/perteChargeConf", "losses at confluences"},
        {"parametresModelePhysique/debordement/litMajeur",
         "plains that fill only once the banks are overtopped"},
        {"parametresNumeriques/perteChargeAutoElargissement", "losses at widenings"},
        {"parametresNumeriques/termesNonHydrostatiques", "non-hydrostatic terms"},
        {"parametresConditionsInitiales/ligneEau/LigEauInit",
         "given starts (the flow starts steady; see initial.level)"},
        {"parametresConditionsInitiales/repriseEtude/repriseCalcul", "starts from a restart file"},
    });
    for (const auto& [path, kind] : kinds) {
      const Xml node = optional(path);
      if (node.text().as_bool() || node.text().as_double() > 0)
        omissions_.add(kind, fmt::format("line {}", at(node.offset_debug()).line));
    }
    const auto has_plains = [](const SurveyedSection& own) {
      return own.left_bank > 0 || own.right_bank + 1 < own.points.size();
    };
    for (const Project::Reach& reach : project_.reaches) {
      if (optional("parametresModelePhysique/compositionLits").text().as_int() == 1 &&
          std::ranges::any_of(reach.survey, has_plains))
        omissions_.add("Debord's exchanges between the channel and the plains",
                       excerpt(reach.label));
    }
  }

  const ProjectChoice& choice_;
  Project& project_;
  const std::string& bytes_;
  pugi::xml_document document_;
  Xml root_;
  Vector steady_times_;                       // s; empty if the flow changes
  std::array<Vector, 2> extremities_;         // by side and branch
  Vector shifts_;                             // m, by branch: from its abscissae to its sections' x
  std::vector<std::array<double, 2>> spans_;  // m, by branch
  Omissions omissions_;
};

}  // namespace

Project read_mascaret_project(const ProjectChoice& choice) {
  Project project;
  const CaseReader reader{choice, project};
  return project;
}

}  // namespace thalweg
