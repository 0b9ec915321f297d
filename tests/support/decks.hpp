// Short ways for tests to state a problem and to look at a failure.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "thalweg/setup/read_problem.hpp"

namespace thalweg {

using Settings = std::vector<Override>;

/// Under the sanitizers, which are ten times slower, a test of many draws takes a few of them. Its
/// statistics are judged in the plain build.
#ifdef THALWEG_SANITIZE
inline constexpr bool takes_all_draws = false;
#else
inline constexpr bool takes_all_draws = true;
#endif
constexpr int draws(int all) { return takes_all_draws ? all : (all + 14) / 15; }

/// The number in a variable of the environment, by which a test can be given more draws, or others.
int from_environment(const char* name, int otherwise);

/// A folder that is removed with its files.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();
  fs::path write(const std::string& name, std::string_view bytes) const;
  const fs::path path;
};

/// A closed, flat, frictionless channel 1 m long with still water 1 m deep, until these settings
/// say otherwise. A later setting replaces an earlier one.
Deck basin_deck(const Settings& settings, const fs::path& folder = {});
Problem basin(const Settings& settings, const fs::path& folder = {});
/// From these settings alone.
Problem network(const Settings& settings, const fs::path& folder = {});
Problem shipped(const std::string& name, const Settings& settings = {});
Settings operator+(Settings first, const Settings& second);

/// Turns the basin into a short twin of subcritical flow over a bump.
inline const Settings small_bump{{"channel.cells", "30"},
                                 {"channel.manning", "0.02"},
                                 {"initial.discharge", "0.5"},
                                 {"left.type", "discharge"},
                                 {"left.discharge", "0.5"},
                                 {"right.type", "level"},
                                 {"right.level", "1"},
                                 {"time.end", "0.3"},
                                 {"twin.bed", "0.3*exp(-50*(x - 0.5)^2)"}};

/// In the first reach.
std::vector<Place> along(const Vector& x);

/// The sum of |a - b| over the sum of |b|.
double relative_l1(View a, View b);

/// Whether `attempt` throws an InputError whose message has all these parts.
testing::AssertionResult refuses(const std::function<void()>& attempt,
                                 const std::vector<std::string>& parts);

}  // namespace thalweg
