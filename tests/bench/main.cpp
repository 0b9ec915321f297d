// Runs the benchmarks, and prints their ratios. See docs/performance.md.
#include <dlfcn.h>
#include <fmt/format.h>

#include <cmath>
#include <map>

#include "bench/benchmarks.hpp"
#include "thalweg/flow/kernel.hpp"
#include "thalweg/job/world.hpp"

namespace thalweg {
namespace {

/// Keeps the best of each benchmark's repetitions: a busy machine only ever adds time.
class BestTimes : public benchmark::ConsoleReporter {
 public:
  BestTimes() : ConsoleReporter{OO_None} {}

  void ReportRuns(const std::vector<Run>& runs) override {
    std::vector<Run> shown;
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      const std::string& name = run.run_name.function_name;
      const double time = run.real_accumulated_time / static_cast<double>(run.iterations) /
                          run.counters.at("units");
      seconds_[name] = std::fmin(seconds(name), time);
      if (run.counters.contains("MB")) megabytes_[name] = run.counters.at("MB");
      if (time == seconds(name)) shown = {run};
    }
    ConsoleReporter::ReportRuns(shown);
  }

  /// Per unit of work; NaN if it was not run.
  double seconds(const std::string& name) const {
    return seconds_.contains(name) ? seconds_.at(name) : NAN;
  }
  double megabytes(const std::string& name) const {
    return megabytes_.contains(name) ? megabytes_.at(name) : NAN;
  }

 private:
  std::map<std::string, double> seconds_;
  std::map<std::string, double> megabytes_;
};

void print_row(const std::string& measure, double value) {
  if (!std::isnan(value)) fmt::print("| {:<76} | {:>7.4g} |\n", measure, value);
}

void print_table(const BestTimes& best, const std::string& peer) {
  const auto row = [&](const std::string& measure, const std::string& a, const std::string& b,
                       double factor = 1) {
    print_row(measure, factor * best.seconds(a) / best.seconds(b));
  };
  fmt::print("\nKernel: {}. Compared with: {}.\n\n| Measure | Result |\n|---|---|\n",
             find_kernel("auto").name, peer);
  for (const std::string cells : {"200", "2000", "20000"}) {
    row(fmt::format("Explicit step at {} cells ({:.1f} ns): times faster than the peer", cells,
                    1e9 * best.seconds("forward/" + cells)),
        "peer/" + cells, "forward/" + cells);
    row("  The same with the AVX2 kernel", "peer/" + cells, "avx2/" + cells);
    row("  With sections, in steps with rectangles", "sections/" + cells, "forward/" + cells);
    row("  Objective and gradient, in forward solves", "gradient/" + cells, "forward/" + cells);
  }
  row("Explicit step: times faster than the scalar kernel", "scalar/2000", "forward/2000");
  row("With 10,000 points in a section, against 100", "sections-of-many-points/2000",
      "sections/2000");
  row("Objective and gradient with sections, in their forward solves: explicit",
      "sections-gradient/200", "sections/200");
  row("The same, implicit", "implicit-gradient/200", "implicit/200");
  row("An implicit step with sections, in explicit ones", "implicit/200", "sections/200");
  row("A column of the explicit Jacobian, in forward solves", "column/200", "forward/200");
  row("120 days on the Garonne: the peer's cell-steps per cell and simulated hour", "season",
      "peer/200");
  for (const std::string example : {"hecras", "satellite", "noise"})
    row("The baseline's example, times faster than it: " + example, "baseline/" + example,
        "example/" + example);
  row("A study of 100 seeds: times faster with a pilot", "seeds/whole", "seeds/linear");
  print_row("A basin of 10,000 cells, 100 reaches and 200 weirs, s", best.seconds("basin/1"));
  print_row("Its peak memory, MB", best.megabytes("basin/1"));
  row("Two ranks against one: that basin", "basin/1", "basin/2");
  row("A year of the Po with sections, against twenty days", "river/po-year", "river/po");
  print_row("Its peak memory, MB", best.megabytes("river/po-year"));
  for (const std::string flow : {"steady", "flood"}) {
    const std::string shorter = fmt::format("length/{} 1000", flow);
    const std::string longer = shorter + "0";
    row("A river of 10,000 cells, against 1,000: " + flow, longer, shorter);
    print_row("  Its memory, likewise", best.megabytes(longer) / best.megabytes(shorter));
  }
  row("A steady river of 5,000 cells: times faster than the baseline", "baseline/length",
      "length/steady 5000");
  print_row("A project of 500 sections, 80 structures and four flows, s", best.seconds("project"));
  row("The same, against the start-up of a bare MPI and PETSc program", "project", "start/bare");
  row("A noisy member with error bars, in the peer's forward solves", "member/200", "peer/200");
  row("The same at 1,000 cells, against 200", "member/1000", "member/200");
  row("A steady survey of levels alone, against one with velocities too", "survey/weak",
      "survey/strong");
  row("A plan of 1,000 candidates, in such inversions at 200 cells", "plan", "member/200");
  for (const std::string example : {"bridge", "tide"})
    row("A forecast, against its fit: " + example, "forecast/" + example, "fit/" + example);
  row("A prediction called from Python, against the same in C++", "call/python", "call/native");
  row("Two ranks against one: uneven members", "ranks/1", "ranks/2");
  row("Two ranks against one: one large inversion", "shared/1", "shared/2");
  row("Start-up, against a bare MPI and PETSc program", "start/thalweg", "start/bare");
  for (const std::string kind : {"forward", "gradient"})
    row("Cost per cell-step, 200,000 against 2,000 cells: " + kind, kind + "/200000",
        kind + "/2000");
  row("Gradient over 4,000 cells by 40,000 steps: recomputed over stored", "long/recomputed",
      "long/stored");
  print_row("Its peak memory, MB", best.megabytes("long/peak"));
  print_row("100,000 tiny members on two ranks: ms of one rank per member",
            2e3 * best.seconds("tiny/100000"));
  row("Their time, against 10,000", "tiny/100000", "tiny/10000", 10);
  print_row("Their memory, against 10,000",
            best.megabytes("tiny/100000") / best.megabytes("tiny/10000"));
  print_row("Writing the results of 20,000 members of 200 cells, s",
            best.seconds("end/written") - best.seconds("end/deferred"));
  row("A finished study's run, over the same with --defer-results", "end/written", "end/deferred");
  print_row("Requests answered for 31 ranks over TCP, thousands a second",
            1e-3 / best.seconds("dispatch"));
  print_row("Reading 10,000,000 rows, s", 1e7 * best.seconds("rows/10000000"));
  row("Their time, against 1,000,000", "rows/10000000", "rows/1000000", 10);
}

}  // namespace
}  // namespace thalweg

int main(int count, char** words) try {
  using namespace thalweg;
  benchmark::Initialize(&count, words);
  void* library = count == 2 ? dlopen(words[1], RTLD_NOW) : nullptr;
  const auto peer =
      reinterpret_cast<PeerSolve>(library != nullptr ? dlsym(library, "peer_solve") : nullptr);
  if (count > 1 && peer == nullptr) {
    std::fprintf(stderr, "%s\nusage: scripts/bench [PEER.so] [--benchmark_filter=REGEX]\n",
                 count == 2 ? dlerror() : "");
    return 2;
  }
  const World world{{}, false};
  register_solves(peer);
  register_inversions();
  register_programs();
  register_rivers();
  BestTimes best;
  benchmark::RunSpecifiedBenchmarks(&best);
  print_table(best, peer != nullptr
                        ? "the peer"
                        : "no peer was given, so our own scalar kernel stands in for it");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
