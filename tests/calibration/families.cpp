#include "calibration/families.hpp"

#include "support/decks.hpp"
#include "thalweg/core/random.hpp"
#include "thalweg/flow/channel.hpp"
#include "thalweg/infer/experiment.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using fmt::format;

/// Draws that are made in the order in which they are written.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random{seed} {}

  double between(double low, double high) { return random.uniform(low, high); }
  double around(double usual, double spread) { return usual * std::exp(spread * random.normal()); }
  bool tosses() { return random.uniform() < 0.5; }

  /// Bumps, pools, ramps and dunes of about this height, which no Gaussian field would give.
  std::string relief(double length, double height) {
    std::string text = "0";
    for (std::size_t left = 2 + random.index(4); left > 0; --left) {
      const double size = between(-height, height);
      const double place = between(0.05, 0.95) * length;
      const double extent = between(0.03, 0.15) * length;
      const std::array shapes{format("exp(-((x - {})/{})^2)", place, extent),
                              format("0.5*tanh((x - {})/{})", place, extent),
                              format("0.4*sin((x - {})/{})", place, extent),
                              format("1/(1 + ((x - {})/{})^2)^2", place, extent)};
      text += format(" + ({})*{}", size, shapes[random.index(shapes.size())]);
    }
    return text;
  }

  Random random;
};

std::string evenly(double first, double last, int count) {
  return format("linspace({}, {}, {})", first, last, count);
}

/// Uniform flow of this depth, over an uneven bed. The guess is a line at another depth, with
/// another n.
struct River {
  River(Dice& dice, double length, double slope, double depth, double roughness)
      : length{length}, slope{slope}, depth{depth} {
    width = depth * dice.between(12, 40);
    manning = dice.around(slope > 0.003 ? 0.045 : 0.03, 0.15);
    discharge = width * depth * std::pow(width * depth / (width + 2 * depth), 2.0 / 3) *
                sqrt(slope) / manning;
    const std::string line = format("{}*({} - x)", slope, length);
    const double guess = dice.around(manning, 0.45);
    const double offset = depth * (1 - dice.around(1, 0.45));
    const double wavelength = dice.between(0.03, 0.2) * length;
    settings = {{"channel.x_max", format("{}", length)},
                {"channel.cells", "60"},
                {"channel.width", format("{}*(1 + 0.15*sin(x/{}))", width, wavelength)},
                {"channel.bed", format("{} + ({})", line, min(offset, 0.7 * depth))},
                {"channel.manning", format("{}", guess)},
                {"initial.state", "steady"},
                {"initial.level", ""},
                {"left.type", "discharge"},
                {"left.discharge", format("{}", discharge)},
                {"right.type", "level"},
                {"right.level", format("{}", depth)},
                {"time.end", ""},
                {"twin.bed", line + " + " + dice.relief(length, roughness * depth)},
                {"twin.manning", format("{}", manning)},
                {"twin.noise", "0.01"},
                {"observations.use", "velocity, level"},
                {"inversion.unknowns", "bed, manning"}};
  }

  static std::string wave(double duration, double rise) {
    return format("(1 + {}*exp(-((t - {})/{})^2))", rise, 0.45 * duration, 0.17 * duration);
  }

  Settings flood(double duration, double rise, int gauges, int times) const {
    const std::string wave = River::wave(duration, rise);
    return settings + Settings{{"time.end", format("{}", duration)},
                               {"left.discharge", format("{}*{}", discharge, wave)},
                               {"right.level", format("{}*{}^0.6", depth, wave)},
                               {"twin.gauges", evenly(0.02 * length, 0.98 * length, gauges)},
                               {"twin.times", evenly(0, duration, times)}};
  }

  double length, slope, depth, width, manning, discharge;
  Settings settings;
};

Settings riffles(Dice& dice, const Scratch&) {
  const double slope = dice.between(0.004, 0.015);
  const River river{dice, 200, slope, dice.between(0.3, 0.7), 0.6};
  return river.flood(7200, 2, 30, 5) + Settings{{"channel.cells", "120"}};
}

Settings sills(Dice& dice, const Scratch&) {
  const double height = dice.between(0.1, 0.2);
  const double place = dice.between(3.5, 6.5);
  const double extent = dice.between(0.5, 1.2);
  const double discharge = dice.between(0.06, 0.12);
  const double guess = dice.between(-0.06, 0.03);
  return {{"channel.x_max", "10"},
          {"channel.cells", "100"},
          {"channel.bed", format("{}", guess)},
          {"channel.manning", "0.012"},
          {"initial.state", "steady"},
          {"initial.level", ""},
          {"time.end", "14"},
          {"left.type", "discharge"},
          {"left.discharge", format("{}*(1 + 0.5*exp(-((t - 5)/2)^2))", discharge)},
          {"right.type", "level"},
          {"right.level", format("{}", dice.between(0.2, 0.26))},
          {"twin.bed", format("{}*exp(-((x - {})/{})^2)", height, place, extent)},
          {"twin.noise", "0.005"},
          {"twin.gauges", evenly(0.25, 9.75, 20)},
          {"twin.times", evenly(0, 14, 29)},
          {"observations.use", "level"}};
}

River lowland(Dice& dice) {
  const double slope = dice.around(2e-4, 0.5);
  return {dice, 30'000, slope, dice.between(2, 7), 0.35};
}

Settings floods(Dice& dice, const Scratch&) {
  const River river = lowland(dice);
  return river.flood(5e5, 2, 16, 13) +
         Settings{{"observations.use", dice.tosses() ? "velocity, level" : "velocity"}};
}

Settings bores(Dice& dice, const Scratch&) {
  const double behind = dice.between(0.45, 0.7);
  const double guess = dice.between(-0.1, 0.05);
  const double manning = dice.around(0.02, 0.45);
  return {{"channel.x_max", "20"},
          {"channel.cells", "120"},
          {"channel.bed", format("{}", guess)},
          {"channel.manning", format("{}", manning)},
          {"twin.manning", "0.02"},
          {"time.end", "14"},
          {"initial.level", format("x < 5 ? {} : 0.3", behind)},
          {"twin.bed", dice.relief(20, 0.07)},
          {"twin.noise", "0.02"},
          {"twin.gauges", evenly(0.7, 19.3, 14)},
          {"twin.times", evenly(0.35, 14, 40)},
          {"observations.use", "velocity, level"},
          {"inversion.unknowns", "bed, manning"}};
}

/// A solitary wave in a flume, which a flat guess brings to the gauges at the wrong times.
Settings waves(Dice& dice, const Scratch&) {
  const double rise = dice.between(0.1, 0.2);
  const double foot = dice.between(2, 6);
  const double guess = -dice.around(0.3, 0.2);
  return {{"channel.x_max", "12"},
          {"channel.cells", "100"},
          {"channel.bed", format("{}", guess)},
          {"channel.manning", "0.01"},
          {"initial.level", "0"},
          {"left.type", "level"},
          {"left.level", "0.012/cosh(1.3*(t - 4))^2"},
          {"time.end", "24"},
          {"twin.bed", format("-0.3 + {}*max(x - {}, 0)/{} + {}", rise, foot, 12 - foot,
                              dice.relief(12, 0.02))},
          {"twin.noise", "0.001"},
          {"twin.gauges", evenly(1.5, 11, 5)},
          {"twin.times", evenly(0.2, 24, 120)},
          {"observations.use", "level"}};
}

Settings tides(Dice& dice, const Scratch&) {
  const double depth = dice.between(5, 12);
  const double guess = -dice.around(depth, 0.4);
  const double manning = dice.around(0.025, 0.45);
  const double range = dice.between(0.1, 0.2) * min(depth, -guess);
  return {{"channel.x_max", "40000"},
          {"channel.cells", "50"},
          {"channel.width", "150*exp(x/25000)"},
          {"channel.bed", format("{}", guess)},
          {"channel.manning", format("{}", manning)},
          {"twin.manning", "0.025"},
          {"initial.level", "0"},
          {"left.type", "discharge"},
          {"left.discharge", "60*tanh(t/5000)"},
          {"right.type", "level"},
          {"right.level", format("{}*sin(t/7116)*tanh(t/9000)", range)},
          {"time.end", "70000"},
          {"twin.bed", format("{} + {}", -depth, dice.relief(40000, 0.25 * depth))},
          {"twin.noise", "0.005"},
          {"twin.gauges", evenly(1500, 38500, 12)},
          {"twin.times", evenly(2500, 70000, 28)},
          {"observations.use", "velocity, level"},
          {"inversion.unknowns", "bed, manning"}};
}

Settings valleys(Dice& dice, const Scratch& folder) {
  const River river{dice, 8000, 5e-4, dice.between(1.5, 3), 0.3};
  std::string table = "x,station,elevation,zone\n";
  for (int k = 0; k <= 8; ++k) {
    const double bed = river.slope * (river.length - 1000 * k);
    const double half = 0.6 * river.width * dice.between(0.85, 1.15);
    const double bank = bed + river.depth * dice.between(1.4, 1.7);
    const double left = half * dice.between(3, 8);
    const double right = half * dice.between(3, 8);
    for (const auto& [station, elevation, zone] :
         std::vector<std::tuple<double, double, const char*>>{{-left - 9, bank + 9, "left"},
                                                              {-left, bank + 0.5, "left"},
                                                              {-half, bank, "channel"},
                                                              {-0.6 * half, bed, "channel"},
                                                              {0.5 * half, bed + 0.1, "channel"},
                                                              {half, bank, "right"},
                                                              {right, bank + 0.3, "right"},
                                                              {right + 9, bank + 9, "right"}})
      table += format("{},{},{},{}\n", 1000 * k, station, elevation, zone);
  }
  folder.write("valley.csv", table);
  return river.flood(2e5, 5, 16, 13) +
         Settings{{"channel.sections", "valley.csv"},
                  {"channel.width", ""},
                  {"channel.cells", "48"},
                  {"channel.floodplain_manning", format("{}", dice.around(0.07, 0.5))},
                  {"twin.floodplain_manning", "0.07"},
                  {"inversion.unknowns", "bed, manning, floodplain_manning"}};
}

Settings weak(Dice& dice, const Scratch&) {
  const double slope = dice.around(8e-4, 0.4);
  const River river{dice, 2500, slope, dice.between(0.8, 2.5), 0.3};
  const std::vector<Settings> kinds{
      {{"observations.use", "level"}},
      {{"observations.use", "velocity"}},
      {{"inversion.unknowns", "bed, manning, inflow"},
       {"twin.inflow", format("{}", river.discharge)},
       {"left.discharge", format("{}", dice.around(river.discharge, 0.45))}},
      {{"inversion.unknowns", "bed, manning, surface_factor"},
       {"observations.surface_factor", "0.85"},
       {"twin.surface_factor", format("{}", dice.around(0.85, 0.1))}}};
  return river.settings + kinds[dice.random.index(kinds.size())];
}

Settings wrong_inputs(Dice& dice, const Scratch&) {
  const River river = lowland(dice);
  return river.flood(5e5, 2, 12, 17) +
         Settings{{"left.discharge_error", "5%"},      {"right.level_error", "0.05"},
                  {"channel.width_error", "3%"},       {"observations.datum_error", "0.05"},
                  {"observations.clock_error", "600"}, {"observations.surface_factor_error", "3%"}};
}

/// The truth of the families below is not of the deck's model. A key after "deck." is the deck's.
const std::string of_deck = "deck.";

Settings varying_n(Dice& dice, const Scratch&) {
  const River river = lowland(dice);
  const std::string manning = format("{}*exp({})", river.manning, dice.relief(river.length, 0.5));
  const bool has_flood = dice.tosses();
  return (has_flood ? river.flood(5e5, 2, 16, 13) : river.settings) +
         Settings{{"twin.manning", manning}};
}

Settings side_inflow(Dice& dice, const Scratch&) {
  const River river = lowland(dice);
  const double share = dice.between(-0.03, 0.08);
  const double from = dice.between(0.1, 0.7) * river.length;
  const double to = from + dice.between(0.02, 0.25) * river.length;
  return river.flood(5e5, 2, 16, 13) +
         Settings{{"lateral.side.x", format("{}, {}", from, to)},
                  {"lateral.side.discharge",
                   format("{}*{}", share * river.discharge, River::wave(5e5, 2))},
                  {of_deck + "lateral.side.discharge", "0"}};
}

/// Banks that slope, where the deck has walls. The areas agree at low water.
Settings odd_sections(Dice& dice, const Scratch&) {
  const River river = lowland(dice);
  const double slope = dice.between(0.5, 3);
  const std::string width = format("{}*(1 + 0.15*sin(x/2000))", river.width);
  return river.flood(5e5, 2, 16, 13) +
         Settings{{"channel.width", format("{} - {}", width, slope * river.depth)},
                  {"channel.side_slope", format("{}", slope)},
                  {of_deck + "channel.width", width},
                  {of_deck + "channel.side_slope", ""}};
}

/// Shorter than the gaps between the gauges.
Settings tidal_bars(Dice& dice, const Scratch& folder) {
  Settings estuary = tides(dice, folder);
  const double height = dice.between(0.1, 0.4);
  const double extent = dice.between(400, 900);
  const auto bed = std::ranges::find(estuary, "twin.bed", &Override::first);
  bed->second += format(" + {}*sin(x/{} + {})", height, extent, dice.between(0, 6));
  return estuary + Settings{{"channel.cells", "80"}, {"twin.gauges", evenly(1500, 38500, 8)}};
}

using Family = Settings (*)(Dice&, const Scratch&);
constexpr std::array<std::pair<const char*, Family>, 13> families{{{"riffles", riffles},
                                                                   {"sills", sills},
                                                                   {"floods", floods},
                                                                   {"bores", bores},
                                                                   {"tides", tides},
                                                                   {"valleys", valleys},
                                                                   {"weak", weak},
                                                                   {"wrong-inputs", wrong_inputs},
                                                                   {"waves", waves},
                                                                   {"varying-n", varying_n},
                                                                   {"side-inflow", side_inflow},
                                                                   {"odd-sections", odd_sections},
                                                                   {"tidal-bars", tidal_bars}}};

}  // namespace

bool breaks_the_model(const std::string& family) {
  return is_one_of(family, "varying-n side-inflow odd-sections tidal-bars");
}

std::vector<std::string> family_names() {
  std::vector<std::string> names(families.size());
  std::ranges::transform(families, names.begin(), [](const auto& family) { return family.first; });
  return names;
}

Trial make_trial(const std::string& family, int seed) {
  const auto* own =
      std::ranges::find_if(families, [&](const auto& entry) { return entry.first == family; });
  Dice dice{static_cast<std::uint64_t>(1000L * seed + (own - families.begin()))};
  const Scratch folder;
  Settings settings{
      {"twin.refine", "5"}, {"twin.seed", std::to_string(seed)}, {"output.details", "off"}};
  Settings differences;
  for (const auto& [key, value] : own->second(dice, folder)) {
    key.starts_with(of_deck) ? differences.emplace_back(key.substr(of_deck.size()), value)
                             : settings.emplace_back(key, value);
  }
  Problem problem = basin(settings, folder.path);
  Twin& twin = *problem.twin;
  Trial trial{.bed = twin.bed};
  Inputs truth{twin.truth, twin.surface_factor};
  Vector deviations;
  for (const Bias& bias : problem.biases) {
    deviations.push_back(family == "wrong-inputs" ? dice.random.normal() : 0);
    bias.correct(truth, deviations.back());
    if (family == "wrong-inputs")
      trial.biases.push_back(bias.corrected(bias.is_factor ? 1 : 0, deviations.back()));
  }
  twin.truth = truth.model;
  trial.surface_factor = twin.surface_factor = truth.surface_factor;
  for (const double manning : truth.model.manning) trial.manning += std::log(manning);
  trial.manning = std::exp(trial.manning / static_cast<double>(truth.model.manning.size()));
  trial.floodplain_manning = mean(truth.model.plains_manning());
  trial.inflow = truth.model.nodes[0].discharge;
  // The gauges' readings are the true ones, less their errors.
  const Observations true_data = *Experiment{problem}.fitted;
  const Observations read =
      BiasEffects{problem.biases, true_data}.corrected(scaled(deviations, -1));
  std::vector<std::size_t> order(read.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return read.t[row]; });
  std::erase_if(order, [&](std::size_t row) {
    return !is_within(read.t[row], problem.model.time.start, problem.model.time.end);
  });
  if (!differences.empty()) problem = basin(settings + differences, folder.path);
  problem.observations = std::make_shared<Observations>(read.pick(order));
  problem.twin.reset();
  problem.model.scheme.depth = problem.model.scheme.dry_depth = problem.model.scheme.ripple = 0;
  scale_scheme(problem.model);
  trial.problem = std::move(problem);
  return trial;
}

}  // namespace thalweg
