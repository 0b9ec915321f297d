// Whole runs of the program.
#include <fstream>

#include "bench/benchmarks.hpp"
#include "support/decks.hpp"

namespace thalweg {

void run_in(const Scratch& folder, const std::string& command) {
  const std::string line = fmt::format(
      "cd '{}' && PATH='{}':$PATH exec /usr/bin/time -o peak -f %M {}", folder.path.string(),
      fs::canonical("/proc/self/exe").parent_path().string(), command);
  if (std::system(line.c_str()) != 0) throw std::runtime_error("failed: " + command);
}

void add_command(const std::string& name, double units, const std::string& command,
                 const std::function<void(const Scratch&)>& prepare) {
  add_benchmark(name, [=](benchmark::State& state) {
    const Scratch folder;
    if (prepare) prepare(folder);
    time_units(state, units, [&] { run_in(folder, command); });
    double kilobytes = 0;
    std::ifstream{folder.path / "peak"} >> kilobytes;
    state.counters["MB"] = kilobytes / 1000;
  });
}

namespace {

std::function<void(const Scratch&)> with_deck(const Settings& settings) {
  return
      [=](const Scratch& folder) { folder.write("a.ini", basin_deck(settings).resolved_text()); };
}

}  // namespace

void register_programs() {
  const std::string run = "thalweg invert a.ini --fresh --quiet";
  const Settings tiny{{"channel.cells", "4"},
                      {"time.end", "0.01"},
                      {"twin.noise", "0"},
                      {"inversion.max_iterations", "0"},
                      {"inversion.uncertainty", "off"}};
  add_command("start/bare", 1,
              "env OMPI_MCA_pml=ob1 OMPI_MCA_btl=self OMPI_MCA_ess_singleton_isolated=1 "
              "UCX_TLS=self UCX_MEM_EVENTS=no bench_bare");
  add_command("start/thalweg", 1, run, with_deck(tiny));
  for (const int members : {10'000, 100'000}) {
    add_command(fmt::format("tiny/{}", members), members, "mpirun -n 2 " + run,
                with_deck(tiny + Settings{{"sweep.twin.seed", fmt::format("1..{}", members)}}));
  }
  for (const std::string example : {"bridge", "tide"}) {
    const std::string deck = fmt::format(" '{}/input/{}.ini' --quiet", THALWEG_SOURCE, example);
    add_command("fit/" + example, 1, "thalweg invert --fresh" + deck);
    add_command("forecast/" + example, 1, "thalweg predict" + deck,
                [=](const Scratch& folder) { run_in(folder, "thalweg invert" + deck); });
  }
  const std::string seeds = fmt::format(
      "thalweg invert '{}/input/noise.ini' --fresh --quiet 2>/dev/null --channel.bed=0 "
      "--time.end=0.2 "
      "--twin.noise=0.01 --sweep.twin.seed=1..100",
      THALWEG_SOURCE);
  add_command("seeds/whole", 1, seeds);
  add_command("seeds/linear", 1, seeds + " --twin.pilot_seed=0");
  // A finished study, run again, does nothing but end.
  const auto finished_study = [=](const Scratch& folder) {
    with_deck(tiny + Settings{{"channel.cells", "200"}, {"sweep.twin.seed", "1..20000"}})(folder);
    run_in(folder, "thalweg invert a.ini --quiet --defer-results");
  };
  add_command("end/written", 1, "thalweg invert a.ini --quiet", finished_study);
  add_command("end/deferred", 1, "thalweg invert a.ini --quiet --defer-results", finished_study);
  add_command("dispatch", 500'000,
              "env OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=lo MPIR_CVAR_NOLOCAL=1 "
              "UCX_TLS=tcp,self UCX_NET_DEVICES=lo mpirun -n 32 bench_dispatch 500000");
  // The members differ a hundredfold in cost, and are enough to outweigh mpirun's start.
  const Settings uneven{{"channel.cells", "100"},        {"initial.level", "1 + 0.1*cos(pi*x)"},
                        {"twin.bed", "0.2*sin(pi*x)^4"}, {"twin.gauges", "linspace(0.1, 0.9, 9)"},
                        {"twin.noise", "0.01"},          {"twin.times", "linspace(0.01, 16, 800)"},
                        {"sweep.twin.seed", "1..200"},   {"sweep.time.end", "16, 0.1, 1"}};
  for (const int ranks : {1, 2})
    add_command(fmt::format("ranks/{}", ranks), 1,
                fmt::format("mpirun -n {} {} 2>/dev/null", ranks, run), with_deck(uneven));
  // An exact twin has a column for every cell.
  const Settings large{{"channel.cells", "1000"},
                       {"initial.level", "1 + 0.1*cos(pi*x)"},
                       {"twin.bed", "0.2*sin(pi*x)^4"},
                       {"twin.gauges", "linspace(0.02, 0.98, 25)"},
                       {"twin.times", "linspace(0.01, 1, 100)"},
                       {"inversion.max_iterations", "3"}};
  for (const int ranks : {1, 2})
    add_command(fmt::format("shared/{}", ranks), 1,
                fmt::format("mpirun -n {} {} 2>/dev/null", ranks, run), with_deck(large));
  add_command("long/peak", 1, run,
              with_deck({{"channel.cells", "4000"},
                         {"time.end", "2"},
                         {"time.step", "5e-5"},
                         {"initial.level", "1 + 0.1*cos(pi*x)"},
                         {"twin.bed", "0.2*sin(pi*x)^4"},
                         {"twin.gauges", "0.3, 0.6"},
                         {"inversion.optimizer", "tao"},
                         {"inversion.max_iterations", "1"},
                         {"inversion.uncertainty", "off"}}));
  for (const int rows : {1'000'000, 10'000'000}) {
    add_command(fmt::format("rows/{}", rows), rows, "thalweg check a.ini --quiet",
                [rows](const Scratch& folder) {
                  with_deck({{"observations.file", "a.csv"}})(folder);
                  std::string text = "x,t,u\n";
                  for (int row = 0; row < rows; ++row)
                    text +=
                        fmt::format("{},{:.7f},{:.4f}\n", row % 1000 / 1000.0,
                                    (row - row % 1000) / static_cast<double>(rows), std::sin(row));
                  folder.write("a.csv", text);
                });
  }
  for (const int rows : {100'000, 1'000'000}) {
    add_command(fmt::format("records/{}", rows), rows, "thalweg check a.ini --quiet",
                [rows](const Scratch& folder) {
                  with_deck({{"observations.file", "a.json"}})(folder);
                  std::string text = "[";
                  for (int row = 0; row < rows; ++row)
                    text += fmt::format(R"({{"x": 0.5, "t": {}, "u": {:.4f}}},)",
                                        row / static_cast<double>(rows), std::sin(row));
                  text.back() = ']';
                  folder.write("a.json", text);
                });
  }
}

}  // namespace thalweg
