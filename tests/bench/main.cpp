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

void print_row(const std::string& measure, double value, const std::string& target = "") {
  if (!std::isnan(value)) fmt::print("| {:<66} | {:>7.4g} | {:<12} |\n", measure, value, target);
}

void print_table(const BestTimes& best, const std::string& peer) {
  const auto ratio = [&](const std::string& a, const std::string& b) {
    return best.seconds(a) / best.seconds(b);
  };
  const std::string kernel = find_kernel("auto").name;
  fmt::print("\nKernel: {}. Compared with: {}.\n\n| Measure | Result | Target |\n|---|---|---|\n",
             kernel, peer);
  for (const std::string cells : {"200", "2000", "20000"}) {
    print_row(fmt::format("Forward step at {} cells ({:.1f} ns): times faster than the peer", cells,
                          1e9 * best.seconds("forward/" + cells)),
              ratio("peer/" + cells, "forward/" + cells),
              kernel == "avx512" ? "10 or more" : "5 or more");
  }
  print_row("Forward step: times faster than the scalar kernel",
            ratio("scalar/2000", "forward/2000"), kernel == "avx512" ? "5 or more" : "3 or more");
  for (const std::string cells : {"200", "2000"})
    print_row("Objective and gradient at " + cells + " cells, in forward solves",
              ratio("gradient/" + cells, "forward/" + cells), "4 or less");
  for (const std::string cells : {"200", "2000", "20000"})
    print_row("A step with sections at " + cells + " cells, in steps with rectangles",
              ratio("sections/" + cells, "forward/" + cells), "2 or less");
  print_row("The same with 10,000 points in a section, against 100",
            ratio("sections-of-many-points/2000", "sections/2000"));
  print_row("Objective and gradient with sections, in their forward solves",
            ratio("sections-gradient/200", "sections/200"));
  print_row("A column of the Jacobian, in forward solves", ratio("column/200", "forward/200"),
            "0.5 or less");
  for (const std::string descent : {"/descent", "/printed"}) {
    double product = 1;
    for (const std::string test : {"paper1", "paper2", "paper3", "paper4"})
      product *= std::fmax(ratio(test + descent, test + "/tao"),
                           ratio(test + descent, test + "/gauss-newton"));
    print_row(descent == "/descent" ? "Tests 1 to 4: times faster than descent on the scalar kernel"
                                    : "The same, if descent takes the paper's iteration counts",
              std::pow(product, 0.25), "50 or more");
  }
  print_row("A noisy member with error bars, in the peer's forward solves",
            ratio("member", "peer/200"), "100 or less");
  print_row("Two ranks against one, uneven members", ratio("ranks/1", "ranks/2"), "1.9 or more");
  print_row("Start-up, against a bare MPI and PETSc program", ratio("start/thalweg", "start/bare"),
            "1.2 or less");
  for (const std::string kind : {"forward", "gradient"})
    print_row("Cost per cell-step, 200,000 against 2,000 cells: " + kind,
              ratio(kind + "/200000", kind + "/2000"), "1.5 or less");
  print_row("Gradient over 4,000 cells by 40,000 steps: recomputed over stored",
            ratio("long/recomputed", "long/stored"), "1.5 or less");
  print_row("Its peak memory, MB", best.megabytes("long/peak"), "1500 or less");
  print_row("100,000 tiny members on two ranks: ms of one rank per member",
            2e3 * best.seconds("tiny/100000"), "1 or less");
  print_row("Their time, against 10,000", 10 * ratio("tiny/100000", "tiny/10000"), "10 or less");
  print_row("Their memory, against 10,000",
            best.megabytes("tiny/100000") / best.megabytes("tiny/10000"), "10 or less");
  print_row("Writing the results of 20,000 members of 200 cells, s",
            best.seconds("end/written") - best.seconds("end/deferred"));
  print_row("A finished study's run, over the same with --defer-results",
            ratio("end/written", "end/deferred"));
  print_row("Requests answered for 31 ranks over TCP, thousands a second",
            1e-3 / best.seconds("dispatch"));
  print_row("Reading 10,000,000 rows, s", 1e7 * best.seconds("rows/10000000"));
  print_row("Their time, against 1,000,000", 10 * ratio("rows/10000000", "rows/1000000"),
            "about 10");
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
  BestTimes best;
  benchmark::RunSpecifiedBenchmarks(&best);
  print_table(best, peer != nullptr
                        ? "the peer"
                        : "no peer was given, so our own scalar kernel stands in for it");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
