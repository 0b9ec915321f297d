// The benchmarks. Each is registered under a name, which the table of ratios refers to.
#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>

namespace thalweg {

/// A peer's whole solve in a channel of unit width, between the first discharge on the left and
/// the first depth on the right. It updates `depth` [m] and `discharge` [m^2/s].
using PeerSolve = void (*)(int cells, int steps, double dx, double dt, double manning,
                           const double* bed, double* depth, double* discharge);

/// Without a peer, the scalar kernel stands in for it.
void register_solves(PeerSolve peer);
void register_inversions();
void register_programs();
/// Those on public data, if it is there. THALWEG_BASELINE may name another release's program.
void register_rivers();

class Scratch;
void run_in(const Scratch& folder, const std::string& command);
/// Times a shell command in a folder of its own, and counts its peak memory.
void add_command(const std::string& name, double units, const std::string& command,
                 const std::function<void(const Scratch&)>& prepare = {});

/// Each pass of `body` counts as `units` of work.
template <class Body>
void time_units(benchmark::State& state, double units, Body body) {
  while (state.KeepRunning()) body();
  state.counters["units"] = units;
}

template <class Measure>
benchmark::internal::Benchmark* add_benchmark(const std::string& name, Measure measure) {
  return benchmark::RegisterBenchmark(name.c_str(), measure)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

}  // namespace thalweg
