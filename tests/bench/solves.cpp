// Single solves, per cell-step.
#include "bench/benchmarks.hpp"
#include "support/decks.hpp"
#include "thalweg/infer/unknowns.hpp"
#include "thalweg/predict/predictor.hpp"

namespace thalweg {
namespace {

/// A flood over a wavy bed, with friction, the default scheme, and cells of 1 m.
struct Flood {
  Flood(int cells, int steps, const char* kernel = "auto", const Settings& changes = {})
      : model{basin(Settings{{"channel.x_max", std::to_string(cells)},
                             {"channel.cells", std::to_string(cells)},
                             {"channel.width", "1 + 0.1*sin(x/30)"},
                             {"channel.bed", "0.2*sin(x/10)^2"},
                             {"channel.manning", "0.02"},
                             {"initial.level", "2"},
                             {"initial.discharge", "1"},
                             {"left.type", "discharge"},
                             {"left.discharge", "1 + 0.5*sin(t/20)"},
                             {"right.type", "level"},
                             {"right.level", "2"},
                             {"scheme.kernel", kernel},
                             {"time.step", "0.125"},
                             {"time.end", std::to_string(0.125 * steps)}} +
                    changes)
                  .model},
        gauges{Observations::on_grid(linspace(model.time.end / 50, model.time.end, 50),
                                     std::array{Kind::velocity},
                                     along(linspace(0.02 * cells, 0.98 * cells, 20)))} {}

  double cell_steps() const { return static_cast<double>(model.mesh.cells) * model.time.steps; }

  Model model;
  Observations gauges;
};

/// The same flood over plains on both sides, which it wets and leaves. Each section has `points`.
Flood valley(int cells, int steps, int points, const Settings& changes = {}) {
  std::string table = "x,station,elevation,zone\n";
  for (int k = 0; k <= 20; ++k) {
    for (int i = 0; i < points; ++i) {
      const double y = 6.0 * i / (points - 1) - 3;
      const double ground = min(square(square(y / (0.7 + 0.05 * std::sin(k)))),
                                1.6 + 0.2 * abs(y) + 0.03 * std::sin(9 * y + k));
      table += fmt::format("{},{},{},{}\n", k * cells / 20.0, y, ground,
                           y < -0.9  ? "left"
                           : y < 0.9 ? "channel"
                                     : "right");
    }
  }
  const Scratch folder;
  return {cells, steps, "auto",
          Settings{{"channel.sections", folder.write("valley.csv", table)}, {"channel.width", ""}} +
              changes};
}

void forward(benchmark::State& state, const Flood& reach) {
  FlowMap map{reach.model, reach.gauges, 1e9};
  time_units(state, reach.cell_steps(), [&] { map.predict(FlowMap::Keep::nothing); });
}

void gradient(benchmark::State& state, const Flood& reach, double memory) {
  FlowMap map{reach.model, reach.gauges, memory};
  map.predict(FlowMap::Keep::states);  // An inversion takes its memory once.
  time_units(state, reach.cell_steps(), [&] { map.pull_back(map.predict(FlowMap::Keep::states)); });
}

void jacobian(benchmark::State& state, const Flood& reach) {
  FlowMap map{reach.model, reach.gauges, 1e9};
  map.predict(FlowMap::Keep::nothing);
  const ParameterMap columns = UnknownSpace{{reach.model}}.columns;
  const Inputs inputs{reach.model};
  const Basis whole{columns, columns.count()};
  time_units(state, reach.cell_steps() * columns.count(), [&] {
    map.jacobian(
        columns.count(), [&](int k) { return columns.expand(whole.direction(k), inputs); },
        [](std::size_t, View) {});
  });
}

void forward_by_peer(benchmark::State& state, const Flood& reach, PeerSolve peer) {
  const Model& model = reach.model;
  time_units(state, reach.cell_steps(), [&] {
    Vector depth = plus(model.initial.level, -1, model.bed);
    Vector discharge = model.initial.motion;
    peer(model.mesh.cells, model.time.steps, model.mesh.dx(), model.time.dt(), model.manning[0],
         model.bed.data(), depth.data(), discharge.data());
  });
}

}  // namespace

void register_solves(PeerSolve peer) {
  for (const auto& size : {std::pair{200, 2000}, {2000, 1000}, {20'000, 500}, {200'000, 100}}) {
    const auto reach = [size](const char* kernel = "auto") {
      return Flood{size.first, size.second, kernel};
    };
    const std::string cells = std::to_string(size.first);
    add_benchmark("forward/" + cells, [=](benchmark::State& state) { forward(state, reach()); });
    add_benchmark("gradient/" + cells,
                  [=](benchmark::State& state) { gradient(state, reach(), 1e9); });
    if (size.first > 20'000) continue;
    add_benchmark("sections/" + cells, [=](benchmark::State& state) {
      forward(state, valley(size.first, size.second, 100));
    });
    add_benchmark("peer/" + cells, [=](benchmark::State& state) {
      peer != nullptr ? forward_by_peer(state, reach(), peer) : forward(state, reach("scalar"));
    });
  }
  add_benchmark("scalar/2000", [](benchmark::State& state) {
    forward(state, {2000, 1000, "scalar"});
  });
  add_benchmark("sections-gradient/200",
                [](benchmark::State& state) { gradient(state, valley(200, 2000, 100), 1e9); });
  const Settings slow{
      {"scheme.stepping", "implicit"}, {"time.step", "5"}, {"left.discharge", "1 + 0.5*sin(t/40)"}};
  add_benchmark("implicit/200",
                [=](benchmark::State& state) { forward(state, valley(200, 8000, 100, slow)); });
  add_benchmark("implicit-gradient/200", [=](benchmark::State& state) {
    gradient(state, valley(200, 8000, 100, slow), 1e9);
  });
  for (const char* cells : {"200", "2000"}) {
    if (find_kernel("auto").name != std::string{"avx512"}) break;
    add_benchmark(fmt::format("avx2/{}", cells), [=](benchmark::State& state) {
      forward(state, {std::stoi(cells), 1000, "avx2"});
    });
  }
  add_benchmark("sections-of-many-points/2000",
                [](benchmark::State& state) { forward(state, valley(2000, 1000, 10'000)); });
  add_benchmark("column/200", [](benchmark::State& state) { jacobian(state, {200, 2000}); });
  add_benchmark("long/stored", [](benchmark::State& state) {
    gradient(state, {4000, 40'000}, 1e10);
  });
  add_benchmark("long/recomputed", [](benchmark::State& state) {
    gradient(state, {4000, 40'000}, 1e9);
  });
}

}  // namespace thalweg
