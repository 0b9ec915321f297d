#include "thalweg/job/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>
#include <unordered_set>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using Row = std::vector<std::string>;

void require_one_study(const Manifest& one, const fs::path& its_folder, const Manifest& other,
                       const fs::path& folder) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError({folder.string()},
                     fmt::format("this is another study than {}: {}", its_folder.string(), cause),
                     "merge folders whose decks differ in the values of [sweep] alone");
  };
  if (!std::ranges::equal(one.factors, other.factors, {}, &FactorColumn::name, &FactorColumn::name))
    refuse("it sweeps other keys, or in another order");
  // A folder from before a key existed has its default.
  const auto written = [](const Manifest& manifest, const std::string& name) {
    const auto found = manifest.written.find(name);
    if (found != manifest.written.end()) return found->second;
    return std::string{find_key(name) != nullptr ? find_key(name)->fallback : ""};
  };
  std::map<std::string, std::string> all = one.canonical;
  all.insert(other.canonical.begin(), other.canonical.end());
  for (const auto& [name, meaning] : all) {
    const std::string there = written(one, name);
    const std::string here = written(other, name);
    const bool both_know = one.canonical.contains(name) && other.canonical.contains(name);
    if (both_know ? other.canonical.at(name) == meaning : here == there) continue;
    refuse(here == there ? fmt::format("the data of {} differs", name)
                         : fmt::format("{} is {} here, and {} there", name,
                                       here.empty() ? "not set" : excerpt(here),
                                       there.empty() ? "not set" : excerpt(there)));
  }
}

bool holds_all_of(const Manifest& one, const Manifest& other) {
  const std::unordered_set<double> own{one.identities.begin(), one.identities.end()};
  return std::ranges::all_of(other.identities, [&](double member) { return own.contains(member); });
}

Row row_of(const Manifest& manifest, std::size_t member, std::size_t first, std::size_t keys) {
  Row row;
  for (const FactorColumn& factor : std::span{manifest.factors}.subspan(first, keys))
    row.push_back(factor.values[member]);
  return row;
}

/// Puts the members of both in the order of a grid, if they fill one whose axes have the rows of
/// both. A sample cannot grow that way, as its rows belong together.
bool arrange_as_grid(Manifest& both, const Manifest& one, const Manifest& other) {
  if (!std::ranges::equal(one.axes, other.axes, {}, &AxisShape::kind, &AxisShape::kind))
    return false;
  const std::size_t count = both.identities.size();
  Manifest grid = both;
  std::vector<std::size_t> places(count);
  std::size_t first = 0;
  std::size_t size = 1;
  for (AxisShape& axis : grid.axes) {
    std::map<Row, std::size_t> rows;
    std::vector<std::size_t> own(count);
    for (std::size_t member = 0; member < count; ++member)
      own[member] =
          rows.try_emplace(row_of(both, member, first, axis.keys), rows.size()).first->second;
    if (axis.is_sampled() && rows.size() != axis.rows) return false;
    size *= rows.size();
    if (size > count) return false;
    for (std::size_t member = 0; member < count; ++member)
      places[member] = places[member] * rows.size() + own[member];
    if (axis.kind == AxisShape::Kind::list && rows.size() != axis.rows) {
      Row values(rows.size());
      for (const auto& [row, place] : rows) values[place] = row[0];
      const std::string start = "\n" + grid.factors[first].name + " = ";
      const std::size_t at = grid.deck.find(start) + start.size();
      grid.deck.replace(at, grid.deck.find('\n', at) - at, fmt::to_string(fmt::join(values, ", ")));
    }
    axis.rows = rows.size();
    first += axis.keys;
  }
  if (std::unordered_set<std::size_t>(places.begin(), places.end()).size() != count) return false;
  for (std::size_t member = 0; member < count; ++member) {
    grid.identities[places[member]] = both.identities[member];
    for (std::size_t k = 0; k < both.factors.size(); ++k)
      grid.factors[k].values[places[member]] = both.factors[k].values[member];
  }
  both = std::move(grid);
  return true;
}

Manifest united(const Manifest& one, const Manifest& other) {
  Manifest both = holds_all_of(other, one) && !holds_all_of(one, other) ? other : one;
  if (!holds_all_of(both, other)) {
    const std::unordered_set<double> known{one.identities.begin(), one.identities.end()};
    for (std::size_t member = 0; member < other.identities.size(); ++member) {
      if (known.contains(other.identities[member])) continue;
      both.identities.push_back(other.identities[member]);
      for (std::size_t k = 0; k < both.factors.size(); ++k)
        both.factors[k].values.push_back(other.factors[k].values[member]);
    }
    if (!arrange_as_grid(both, one, other))
      both.axes = {{AxisShape::Kind::table, both.identities.size(), both.factors.size()}};
  }
  both.iteration_limit = max(one.iteration_limit, other.iteration_limit);
  both.provenance = one.provenance;
  both.provenance.add(other.provenance);
  return both;
}

/// How far an entry has got: a failure is worth less than any progress that another folder has.
auto headway(const EntryLabel& label) {
  return std::tuple{label.kind == EntryKind::finished, label.kind != EntryKind::failed,
                    label.iterations, label.kind, label.limit};
}

}  // namespace

Manifest require_manifest(const fs::path& folder) {
  std::optional<Manifest> manifest = read_manifest(CheckpointPaths{folder});
  if (!manifest)
    throw InputError({folder.string()}, "there is no run of thalweg invert here",
                     "give the folder that it wrote: results/<deck name>, or its -o");
  return std::move(*manifest);
}

bool merge_folders(const std::vector<fs::path>& sources, const fs::path& target) {
  const CheckpointPaths paths{target};
  const auto merged_manifest = [&] {
    const fs::path& first = read_manifest(paths) ? target : sources[0];
    Manifest all = require_manifest(first);
    for (const fs::path& source : sources) {
      const Manifest own = require_manifest(source);
      require_one_study(all, first, own, source);
      all = united(all, own);
    }
    return all;
  };
  merged_manifest();  // Nothing is made for folders that are refused.
  make_output_folder(paths.folder);
  const FolderLock lock{paths.lock()};
  lock.claim(std::nullopt);
  const Manifest manifest = merged_manifest();
  write_manifest(paths, manifest, false);

  std::deque<Checkpoint> checkpoints;
  const Checkpoint& own = checkpoints.emplace_back(paths, manifest);
  for (const fs::path& source : sources)
    checkpoints.emplace_back(CheckpointPaths{source}, manifest);
  CheckpointWriter writer{paths, "merged-ranks"};
  for (std::size_t member = 0; member < own.size(); ++member) {
    const Checkpoint* best = &own;
    for (const Checkpoint& other : checkpoints) {
      const EntryLabel* label = other.label(member);
      if (label != nullptr &&
          (best->label(member) == nullptr || headway(*label) > headway(*best->label(member))))
        best = &other;
    }
    if (best == &own) continue;
    EntryLabel label = *best->label(member);
    label.retries = own.label(member) != nullptr ? own.label(member)->retries + 1 : 0;
    writer.append(label, best->stored(member));
  }
  writer.close();
  return std::ranges::equal(manifest.axes, require_manifest(sources[0]).axes, {}, &AxisShape::kind,
                            &AxisShape::kind);
}

}  // namespace thalweg
