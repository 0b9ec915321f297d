#include "thalweg/predict/stretches.hpp"

#include <map>
#include <set>

#include "thalweg/predict/flow_map.hpp"
#include "thalweg/river/team.hpp"

namespace thalweg {
namespace {

/// Of the effect of the stretch that a row feels most. In a backwater that is five of its lengths.
constexpr double negligible_effect = 0.007;
constexpr std::size_t rows_tried = 6;  // of each kind

enum Way : std::uint8_t { upstream, downstream };
/// How many stretches are felt each way.
using Window = std::array<int, 2>;

/// Which stretch flows into which.
class Links {
 public:
  Links(const Mesh& mesh, const Stretches& stretches) : next_(stretches.count()) {
    const auto link = [&](int above, int below) {
      next_[above][downstream].push_back(below);
      next_[below][upstream].push_back(above);
    };
    for (const Reach& reach : mesh.reaches) {
      const int last = stretches.part_of(reach.cells().end() - 1);
      for (int k = stretches.part_of(reach.first); k < last; ++k) link(k, k + 1);
      for (const Reach& below : mesh.reaches) {
        if (below.from == reach.to) link(last, stretches.part_of(below.first));
      }
    }
  }

  /// Those within so many steps, with the count of their steps.
  std::map<int, int> near(int stretch, Way way, int steps) const {
    std::map<int, int> found{{stretch, 0}};
    std::vector<int> queue{stretch};
    for (std::size_t k = 0; k < queue.size() && found[queue[k]] < steps; ++k) {
      for (const int other : next_[queue[k]][way]) {
        if (found.emplace(other, found[queue[k]] + 1).second) queue.push_back(other);
      }
    }
    return found;
  }

  /// Those that divide the flow above it. A branch feels that, however long it is.
  std::vector<int> forks_above(int stretch) const {
    std::vector<int> forks;
    for (std::size_t k = 0; k < next_.size() && next_[stretch][upstream].size() == 1; ++k) {
      stretch = next_[stretch][upstream][0];
      if (next_[stretch][downstream].size() > 1) forks.push_back(stretch);
    }
    return forks;
  }

 private:
  std::vector<std::array<std::vector<int>, 2>> next_;
};

/// Spread over the times and places of each kind. A discharge hardly feels the bed.
std::vector<std::size_t> rows_to_try(const Observations& data) {
  constexpr double golden = 0.618034;
  std::vector<std::size_t> tried;
  for (const Kind kind : {Kind::level, Kind::depth, Kind::velocity}) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < data.size(); ++row) {
      if (data.kind[row] == kind) rows.push_back(row);
    }
    for (std::size_t k = 1; k <= std::min(rows_tried, rows.size()); ++k)
      tried.push_back(rows[static_cast<std::size_t>(std::fmod(golden * static_cast<double>(k), 1) *
                                                    static_cast<double>(rows.size()))]);
  }
  return tried;
}

/// From the adjoints of some rows. It stops once that is wider than `widest`.
Window measure_window(const Observations& data, const Model& model, double memory,
                      const Stretches& stretches, const Links& links, int widest) {
  FlowMap map{model, data, memory};
  const Vector predicted = map.predict(FlowMap::Keep::states);
  const auto effects_on = [&](std::size_t row) {
    Vector seeds(data.size());
    seeds[row] = 1;
    const Sensitivity gradient = map.pull_back(seeds);
    Vector effects;
    for (const Part cells : stretches.parts) effects.push_back(sum(cells.of(gradient[of_bed])));
    return effects;
  };
  const std::vector<std::size_t> rows = rows_to_try(data);
  const auto later = static_cast<int>(rows.size()) - 1;
  std::optional<SharedWork> of_later;  // With waves, the first row is usually the last.
  Window window{1, 1};
  for (int k = 0; k <= later; ++k) {
    if (k == 1)
      of_later.emplace(Piecework{later, later * solve_cost(model), predicted,
                                 [&](int own) { return effects_on(rows[own + 1]); }});
    const std::size_t row = rows[k];
    const Vector effects = of_later ? of_later->take(k - 1) : effects_on(row);
    const double least = negligible_effect * max_abs(effects);
    const int own = stretches.part_of(model.mesh.locate(data.place(row)).index);
    for (const Way way : {upstream, downstream}) {
      for (const auto& [other, steps] : links.near(own, way, stretches.count())) {
        // One more is for a row at the end of its stretch, and for a fit that gets deeper.
        if (abs(effects[other]) > least) window[way] = std::max(window[way], steps + way);
      }
    }
    if (window[upstream] + window[downstream] > widest) break;
  }
  return window;
}

}  // namespace

void Colouring::cut(Part values) {
  const int pieces = (values.count + widest - 1) / widest;
  const auto edge = [&](int k) { return static_cast<int>(1.0 * k * values.count / pieces); };
  for (int k = 0; k < pieces; ++k) parts.push_back({values.first + edge(k), edge(k + 1) - edge(k)});
  width = std::max(width, (values.count + pieces - 1) / pieces);
}

int Colouring::part_of(std::size_t value) const {
  const auto after = std::ranges::upper_bound(parts, static_cast<int>(value), {}, &Part::first);
  return static_cast<int>(after - parts.begin()) - 1;
}

// Each takes the first colour that no other has which is felt along with it.
void Colouring::paint() {
  std::vector<std::vector<const std::vector<int>*>> company(count());
  for (const std::vector<int>& together : felt) {
    for (const int part : together) company[part].push_back(&together);
  }
  for (int k = 0; k < count(); ++k) {
    std::vector<char> is_taken(colours + 1);
    for (const std::vector<int>* together : company[k]) {
      for (const int other : *together) {
        if (other < k) is_taken[colour[other]] = 1;
      }
    }
    colour.push_back(static_cast<int>(std::ranges::find(is_taken, 0) - is_taken.begin()));
    colours = std::max(colours, colour.back() + 1);
  }
}

std::optional<Colouring> Stretches::colouring_of(const Parameter& parameter,
                                                 const ParameterMap& columns) const {
  if (parameter.is_profile()) return *this;
  const Latent* term = parameter.latent ? columns.find_latent(*parameter.latent) : nullptr;
  if (term == nullptr || term->is_centred()) return std::nullopt;
  Colouring knots;
  for (const Part reach : term->knots.reaches) knots.cut(reach);
  const auto knot_before = [&](int cell) {
    return term->knots.locate(columns.mesh.place(cell)).index;
  };
  for (const std::vector<int>& stretches : felt) {
    std::set<int> own;
    for (const int stretch : stretches) {
      own.insert(knots.part_of(knot_before(parts[stretch].first)));
      own.insert(knots.part_of(knot_before(parts[stretch].end() - 1) + 1));
    }
    knots.felt.emplace_back(own.begin(), own.end());
  }
  knots.paint();
  if (knots.colours == knots.count()) return std::nullopt;
  return knots;
}

std::optional<Stretches> Stretches::felt_by(const Observations& data, const Model& model,
                                            double memory) {
  const Mesh& mesh = model.mesh;
  if (mesh.cells < fewest_cells || rows_to_try(data).empty()) return std::nullopt;
  Stretches all;
  for (const Reach& reach : mesh.reaches) all.cut(reach.cells());
  // Wider blocks would save little, and the Jacobian must fit in memory.
  const auto most = static_cast<int>(std::min(
      {all.count() / 3.0, 64.0, memory / (8.0 * widest * static_cast<double>(data.size()))}));
  const Links links{mesh, all};
  Window window{};
  try {
    window = measure_window(data, model, memory, all, links, most);
  } catch (const SolveError&) {  // The fit will say why.
    return std::nullopt;
  }
  if (window[upstream] + window[downstream] > most) return std::nullopt;
  for (int k = 0; k < all.count(); ++k) {
    std::map<int, int> near = links.near(k, upstream, window[upstream]);
    near.merge(links.near(k, downstream, window[downstream]));
    for (const int fork : links.forks_above(k))
      near.merge(links.near(fork, downstream, window[downstream]));
    all.felt.emplace_back();
    for (const auto& [other, steps] : near) all.felt.back().push_back(other);
  }
  all.paint();
  return all;
}

}  // namespace thalweg
