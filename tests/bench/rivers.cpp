// Runs on the public rivers.
#include "bench/benchmarks.hpp"
#include "support/decks.hpp"
#include "thalweg/simulate/simulation.hpp"

namespace thalweg {
namespace {

std::function<void(const Scratch&)> with_river(const std::string& name) {
  return [=](const Scratch& folder) {
    run_in(folder, "/usr/bin/python3 -B " THALWEG_SOURCE "/tests/system/rivers.py " + name);
  };
}

/// From the model as it was read to its result. A unit is a cell for a simulated hour.
void season(benchmark::State& state) {
  const Scratch folder;
  with_river("garonne")(folder);
  Sources sources;
  const Problem problem = read_problem(Deck::read(folder.path / "a.ini"), sources, Task::simulate);
  time_units(state, problem.model.mesh.cells * problem.model.time.end / 3600,
             [&] { simulate(problem); });
}

}  // namespace

void register_rivers() {
  add_command("project", 1, "thalweg simulate long.prj --fresh --quiet", [](const Scratch& folder) {
    run_in(folder, "/usr/bin/python3 -B " THALWEG_SOURCE "/tests/system/projects.py");
  });
  const char* baseline = std::getenv("THALWEG_BASELINE");
  const std::string arguments = " invert a.ini --fresh --quiet 2>/dev/null";
  const auto with_long_river = [](const std::string& words) {
    return [=](const Scratch& folder) {
      run_in(folder, "/usr/bin/python3 -B " THALWEG_SOURCE "/tests/system/long_rivers.py " + words);
    };
  };
  for (const char* river :
       {"steady 1000", "steady 5000", "steady 10000", "flood 1000", "flood 10000"})
    add_command(std::string{"length/"} + river, 1, "thalweg" + arguments, with_long_river(river));
  for (const int ranks : {1, 2}) {
    add_command(fmt::format("basin/{}", ranks), 1,
                fmt::format("mpirun -n {} thalweg invert basin.ini --fresh --quiet", ranks),
                [](const Scratch& folder) {
                  run_in(folder, "/usr/bin/python3 -B " THALWEG_SOURCE "/scripts/make_basin.py");
                });
  }
  if (baseline != nullptr) {
    const std::string other = fs::absolute(baseline).string();
    add_command("baseline/length", 1, other + arguments, with_long_river("steady 5000"));
    for (const std::string example : {"hecras", "satellite", "noise"}) {
      const auto with_its_deck = [=](const Scratch& folder) {
        run_in(folder, fmt::format("{} example {} > /dev/null", other, example));
      };
      // Newer decks of the noise study say that it is one of noise alone.
      const std::string own = example == "noise" ? " --inversion.model_error=off" : "";
      const std::string words = fmt::format(" invert {}.ini --fresh --quiet 2>/dev/null", example);
      add_command("example/" + example, 1, fmt::format("thalweg{}{}", words, own), with_its_deck);
      add_command("baseline/" + example, 1, other + words, with_its_deck);
    }
  }
  if (!fs::is_directory(THALWEG_SOURCE "/../shared/data")) return;
  add_benchmark("season", season);
  for (const std::string river : {"po", "po-year"})
    add_command("river/" + river, 1, "thalweg" + arguments, with_river(river));
}

}  // namespace thalweg
