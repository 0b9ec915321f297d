#include "thalweg/io/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "thalweg/io/limits.hpp"

namespace thalweg {
namespace {

using enum Type;
constexpr Range positive{.least = 0, .excludes_least = true};
constexpr Range not_negative{.least = 0};
constexpr Range manning_range{0, 10};
constexpr std::string_view on_off = "off, on";
constexpr std::string_view end_types = "wall, open, discharge, level, discharge_level";

// The alternatives of a choice stand in the order of the enum that they are read into.
// clang-format off
constexpr auto keys = std::to_array<Key>({
  {"channel.x_min", number, "m", "0", "The upstream end"},
  {"channel.x_max", number, "m", "", "The downstream end"},
  {"channel.cells", integer, "", "200", "The number of equal cells", {4, limits::cells}},
  {"channel.width", profile, "m", "1", "The width of the rectangular section", positive},
  {"channel.bed", profile, "m", "0", "The known bed, or the first guess"},
  {"channel.manning", profile, "s/m^(1/3)", "", "Manning's n, known or the first guess; a clean river is near 0.03, and 0 is no friction", manning_range},
  {"channel.radius", choice, "hydraulic, depth", "hydraulic", "The radius in Manning's law: area over wetted perimeter, or the depth"},

  {"initial.state", choice, "given", "given", "Where the flow starts from"},
  {"initial.level", profile, "m", "", "The water level; dry where it is at or below the bed"},
  {"initial.velocity", profile, "m/s", "", "The velocity; at rest by default"},
  {"initial.discharge", profile, "m3/s", "", "The discharge, in place of the velocity"},

  {"left.type", choice, end_types, "", "What the upstream end imposes"},
  {"left.discharge", series, "m3/s", "", "The discharge, positive downstream"},
  {"left.level", series, "m", "", "The water level"},

  {"right.type", choice, end_types, "", "What the downstream end imposes"},
  {"right.discharge", series, "m3/s", "", "The discharge, positive downstream"},
  {"right.level", series, "m", "", "The water level"},

  {"time.start", number, "s", "0", "The start"},
  {"time.end", number, "s", "", "The end"},
  {"time.cfl", number, "", "0.8", "The Courant number that the step is chosen for", {0, 0.95, true}},
  {"time.step", number, "s", "", "A fixed step, in place of `cfl`; shortened to fit the time window", positive},

  {"scheme.limiter", choice, "smooth, superbee, first_order", "smooth", "The limiter of the second-order correction"},
  {"scheme.dry_depth", number, "m", "", "Shallower water is at rest; by default 1e-5 of the largest depth", positive},
  {"scheme.kernel", choice, "auto, scalar, avx2, avx512", "auto", "The instruction set; `auto` is the fastest that the node has"},

  {"observations.file", files, "", "", "A table of observations; the key may repeat"},
  {"observations.use", choices, "velocity, level, depth, discharge", "", "The kinds to fit; by default all in the files, and velocity in a twin"},
  {"observations.velocity_error", number, "m/s", "", "The standard deviation of a velocity", positive},
  {"observations.level_error", number, "m", "", "The standard deviation of a level", positive},
  {"observations.depth_error", number, "m", "", "The standard deviation of a depth", positive},
  {"observations.discharge_error", number, "m3/s", "", "The standard deviation of a discharge", positive},

  {"inversion.unknowns", choices, "bed, manning", "bed", "What to infer"},
  {"inversion.optimizer", choice, "gauss-newton, tao, descent", "gauss-newton", "The optimiser"},
  {"inversion.gradient", choice, "discrete, continuous", "discrete", "The exact adjoint of the scheme, or the paper's; Gauss-Newton needs the exact one"},
  {"inversion.max_iterations", integer, "", "", "The most iterations to take; by default 100, and 1000 for TAO", {0, 1e9}},
  {"inversion.tolerance", number, "", "", "Stop when the objective can fall by less than this fraction (default 1e-4); descent stops when the rms of its gradient is below it (default 1e-10)", not_negative},
  {"inversion.jacobian", choice, "auto, formed, matrix-free", "auto", "How Gauss-Newton uses the Jacobian; `auto` takes the cheaper way"},
  {"inversion.memory", text, "", "1 GB", "The most that the stored states may take per rank, in kB, MB, GB or TB; beyond it they are recomputed"},
  {"inversion.initial_term", choice, on_off, "", "Whether the continuous gradient has its t = 0 term; by default off for descent, and on for TAO"},
  {"inversion.adjoint_ends", choice, "characteristic, copy", "", "The ends of the continuous adjoint; by default `copy` for descent with supercritical inflow"},
  {"inversion.pin_ends", choice, on_off, "", "Whether descent holds the bed in the two cells at each end; by default on with the continuous gradient"},

  {"twin.bed", profile, "m", "", "The true bed; by default the channel's"},
  {"twin.manning", profile, "s/m^(1/3)", "", "The true n; by default the channel's", manning_range},
  {"twin.refine", integer, "", "1", "How many times finer the grid of the truth is", {1, 1000}},
  {"twin.noise", number, "", "0", "Gaussian noise, relative to the rms of the signal (of the depth, for levels)", not_negative},
  {"twin.seed", integer, "", "1", "The seed of the noise", {0, 9e15}},
  {"twin.gauges", list, "m", "", "Where to observe; by default at every cell centre"},
  {"twin.times", list, "s", "", "When to observe; by default after every step"},

  {"output.times", list, "s", "", "When to store the flow; by default at the end"},
  {"output.gauges", list, "m", "", "Where to store the flow; by default at every cell centre"},
  {"output.details", choice, on_off, "", "Whether to store an inversion's flow, fit and iterates; on by default, but off in a sweep"},
  {"output.histories", choice, on_off, "off", "Whether to store the state and the adjoint of every step"},

  {"checkpoint.interval", number, "s", "60", "How often the progress inside running members is saved", not_negative},

  {"define.NAME", text, "", "", "A formula that other formulas can use by this name"},
});
// clang-format on

std::string type_text(const Key& key) {
  if (key.type == choice) return fmt::format("one of: {}", key.unit);
  if (key.type == choices) return fmt::format("any of: {}", key.unit);
  constexpr std::array names{"number",  "integer", "",     "",    "list",
                             "profile", "series",  "file", "text"};
  return fmt::format("{}{}{}", names[static_cast<int>(key.type)], key.unit.empty() ? "" : ", ",
                     key.unit);
}

}  // namespace

std::string Range::text() const {
  if (most < Range{}.most) {
    return fmt::format(fmt::runtime(excludes_least ? "above {} and at most {}" : "from {} to {}"),
                       least, most);
  }
  if (least == 0) return excludes_least ? "positive" : "zero or more";
  return fmt::format("at least {}", least);
}

std::span<const Key> all_keys() { return keys; }

const Key* find_key(std::string_view name) {
  static const auto by_name = [] {
    std::unordered_map<std::string_view, const Key*> map;
    for (const Key& key : keys) map[key.name] = &key;
    return map;
  }();
  const auto found = by_name.find(name.starts_with("define.") ? "define.NAME" : name);
  return found == by_name.end() ? nullptr : found->second;
}

std::string key_reference() {
  std::string reference;
  std::string_view section;
  for (const Key& key : keys) {
    const std::size_t dot = key.name.find('.');
    if (key.name.substr(0, dot) != section) {
      section = key.name.substr(0, dot);
      reference += fmt::format(
          "\n### [{}]\n\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n", section);
    }
    reference += fmt::format("| `{}` | {} | {} | {} |\n", key.name.substr(dot + 1), type_text(key),
                             key.fallback, key.help);
  }
  return reference.substr(1);
}

}  // namespace thalweg
