#include "thalweg/job/manifest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <unordered_map>
#include <unordered_set>

#include "thalweg/core/hash.hpp"
#include "thalweg/deck/formula.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/setup/canonical.hpp"
#include "thalweg/setup/read_inversion.hpp"

namespace thalweg {
namespace {

constexpr std::string_view limit_key = "inversion.max_iterations";
constexpr std::string_view petsc_key = "the PETSc options";
constexpr std::string_view way_out = Manifest::way_out;

/// Keys that say how the work is done or divided, but not what its answer is. How a table is read
/// shows in its values.
bool is_incidental(std::string_view name) {
  return name == limit_key || name == "inversion.memory" || name == "scheme.kernel" ||
         name.starts_with("checkpoint.") || name.starts_with("plan.") ||
         name.starts_with("outcome.") || name.starts_with("sweep.") || name.starts_with("table.");
}

/// The options that steer a solver, with their values.
std::string solver_options(std::span<const std::string> arguments) {
  std::string options;
  bool steers = false;
  for (const std::string& word : arguments) {
    if (word.starts_with('-') && !parse_number(word)) {
      steers = (word.starts_with("-tao_") || word.starts_with("-gn_")) &&
               word.find("view") == std::string::npos &&
               word.find("monitor") == std::string::npos && !word.ends_with("_reason");
    }
    if (steers) options += (options.empty() ? "" : " ") + word;
  }
  return options;
}

void describe_keys(Manifest& manifest, const Deck& deck, Sources& sources) {
  const Deck first = deck.with_first_event();
  for (const auto& [name, settings] : deck.events()) {
    const std::string prefix = "event." + name;
    manifest.canonical[prefix] = manifest.written[prefix] = "given";
    for (const Setting& setting : settings) {
      manifest.canonical[prefix + "." + setting.name] =
          canonical_value(deck.with(settings), setting, sources);
      manifest.written[prefix + "." + setting.name] = setting.text;
    }
  }
  const auto add = [&](const Setting& setting) {
    if (is_incidental(setting.name)) return;
    manifest.canonical[setting.name] = canonical_value(first, setting, sources);
    manifest.written[setting.name] = setting.text;
  };
  for (const Key& key : all_keys())
    add({std::string{key.name}, std::string{deck.default_of(key)}, {deck.path().string()}});
  for (const auto& [name, setting] : deck.settings()) {
    // The sweep replaces it, so it need not even be readable.
    const bool is_swept = std::ranges::count(manifest.factors, name, &FactorColumn::name) > 0;
    try {
      add(setting);
    } catch (const InputError&) {
      if (!is_swept) throw;
    }
  }
}

std::string lookup(const std::map<std::string, std::string>& map, const std::string& name) {
  const auto found = map.find(name);
  return found == map.end() ? "" : found->second;
}

/// Whether it is a name of [define] that no value of the folder's run has, as for a new outcome.
bool is_unused_name(std::string_view key, const Manifest& earlier) {
  const auto uses = [&](const std::string& text) {
    return std::ranges::count(names_in(lower(text)), leaf_of(key)) > 0;
  };
  return key.starts_with("define.") &&
         std::ranges::none_of(earlier.written, [&](const auto& own) { return uses(own.second); }) &&
         std::ranges::none_of(earlier.factors, [&](const FactorColumn& factor) {
           return std::ranges::any_of(factor.values, uses);
         });
}

void require_same_keys(const Manifest& now, const Manifest& earlier, const Deck& deck) {
  std::map<std::string, std::string> names = now.canonical;
  names.insert(earlier.canonical.begin(), earlier.canonical.end());
  Mistakes mistakes;
  for (const auto& entry : names) {
    const std::string& name = entry.first;
    const Setting* setting = deck.find(name);
    const bool is_newer_than_the_folder = !earlier.canonical.contains(name) &&
                                          !name.starts_with("event.") &&
                                          (setting == nullptr || is_unused_name(name, earlier));
    const bool is_swept = std::ranges::count(now.factors, name, &FactorColumn::name) +
                              std::ranges::count(earlier.factors, name, &FactorColumn::name) >
                          0;
    if (is_newer_than_the_folder || is_swept ||
        lookup(now.canonical, name) == lookup(earlier.canonical, name))
      continue;
    const std::string before = lookup(earlier.written, name);
    const std::string after = lookup(now.written, name);
    const auto shown = [](const std::string& text) {
      return text.empty() ? "not set" : excerpt(text);
    };
    mistakes.add(
        InputError(
            setting != nullptr ? setting->where : Location{deck.path().string()},
            before == after
                ? fmt::format("{}: the data of {} has changed since the run in the results folder",
                              name, shown(after))
                : fmt::format("{}: {} now, but {} for the run in the results folder", name,
                              shown(after), shown(before)),
            std::string{way_out})
            .what());
  }
  mistakes.raise();
}

/// A member that differs from the folder's first deck in no key has identity 0.
Vector identify_members(const Manifest& manifest, const Deck& deck, const Sweep& sweep,
                        Sources& sources) {
  std::vector<std::uint64_t> sums(sweep.size());
  const std::vector<Setting> keys = sweep.settings(0);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const std::string base = lookup(manifest.canonical, keys[k].name);
    std::unordered_map<std::string_view, std::uint64_t> shares;
    for (std::size_t member = 0; member < sums.size(); ++member) {
      const std::string& text = manifest.factors[k].values[member];
      const auto [share, is_new] = shares.try_emplace(text, 0);
      if (is_new) {
        const std::string canonical =
            canonical_value(deck, {keys[k].name, text, keys[k].where}, sources);
        if (canonical != base) share->second = Hash{}.add(keys[k].name).add(canonical).value();
      }
      sums[member] += share->second;
    }
  }
  Vector identities;
  for (const std::uint64_t sum : sums) identities.push_back(static_cast<double>(sum >> 11U));
  return identities;
}

}  // namespace

std::size_t check_dropped_members(const Manifest& now, const Manifest& earlier,
                                  const std::function<bool(std::size_t)>& has_failed,
                                  const Location& deck) {
  const std::unordered_set<double> kept{now.identities.begin(), now.identities.end()};
  const auto values_of = [&](std::size_t member) {
    std::vector<std::string> values;
    values.reserve(earlier.factors.size());
    for (const FactorColumn& factor : earlier.factors)
      values.push_back(factor.name + " = " + factor.values[member]);
    return values;
  };
  std::vector<std::size_t> dropped;
  for (std::size_t member = 0; member < earlier.identities.size(); ++member) {
    if (!kept.contains(earlier.identities[member])) dropped.push_back(member);
  }
  if (dropped.empty()) return 0;
  std::unordered_set<std::string> withdrawn;  // values that have failed, and that no member keeps
  for (const std::size_t member : dropped) {
    if (has_failed(member))
      std::ranges::move(values_of(member), std::inserter(withdrawn, withdrawn.end()));
  }
  for (std::size_t member = 0; member < earlier.identities.size(); ++member) {
    if (!kept.contains(earlier.identities[member])) continue;
    for (const std::string& value : values_of(member)) withdrawn.erase(value);
  }
  // A key with one value has it in every member, and so takes no blame.
  for (const FactorColumn& factor : earlier.factors) {
    if (std::ranges::count(factor.values, factor.values[0]) == std::ssize(factor.values))
      withdrawn.erase(factor.name + " = " + factor.values[0]);
  }
  std::erase_if(dropped, has_failed);
  for (const std::size_t member : dropped) {
    std::vector<std::string> values = values_of(member);
    if (std::ranges::any_of(values, [&](const auto& value) { return withdrawn.contains(value); }))
      continue;
    for (const FactorColumn& factor : now.factors) {
      if (std::ranges::count(earlier.factors, factor.name, &FactorColumn::name) == 0)
        values.push_back(factor.name + " = " + lookup(earlier.written, factor.name));
    }
    throw InputError(deck,
                     fmt::format("the results folder has a member with {}, which the sweep no "
                                 "longer has, or whose data has changed",
                                 fmt::join(values, ", ")),
                     std::string{way_out});
  }
  return dropped.size();
}

Manifest Manifest::describe(const Deck& deck, const Sweep& sweep, Sources& sources,
                            std::span<const std::string> petsc_arguments, const Manifest* earlier) {
  Manifest manifest{.deck = deck.resolved_text(),
                    .factors = sweep.columns(),
                    .axes = sweep.shapes(),
                    .iteration_limit = iteration_limit_of(sweep.deck_of(deck, 0))};
  for (const std::string& warning : sources.warnings)
    manifest.deck += "# warning: " + warning + "\n";
  describe_keys(manifest, deck, sources);
  for (const auto& [name, setting] : deck.settings()) {
    if (name.starts_with("outcome.") || name.starts_with("define."))
      manifest.outcomes[name] = setting.text;
  }
  manifest.canonical[std::string{petsc_key}] = manifest.written[std::string{petsc_key}] =
      solver_options(petsc_arguments);
  if (earlier != nullptr) {
    require_same_keys(manifest, *earlier, deck);
    manifest.provenance = earlier->provenance;
    // Identities count from the first deck's values, also where that had none.
    for (const FactorColumn& factor : earlier->factors) manifest.canonical.erase(factor.name);
    for (const auto& [name, canonical] : earlier->canonical) manifest.canonical[name] = canonical;
    for (const auto& [name, text] : earlier->written) manifest.written[name] = text;
  }
  manifest.identities = identify_members(manifest, deck.with_first_event(), sweep, sources);
  if (earlier == nullptr) return manifest;

  for (const FactorColumn& factor : earlier->factors) {
    if (std::ranges::count(manifest.factors, factor.name, &FactorColumn::name) > 0) continue;
    throw InputError({deck.path().string()},
                     factor.name + " is swept in the results folder, but not now",
                     std::string{way_out});
  }
  if (std::ranges::count(manifest.factors, limit_key, &FactorColumn::name) > 0) {
    manifest.iteration_limit = earlier->iteration_limit;  // Each member has its own.
  } else if (manifest.iteration_limit < earlier->iteration_limit) {
    const Setting* setting = deck.find(limit_key);
    throw InputError(
        setting != nullptr ? setting->where : Location{deck.path().string()},
        fmt::format("{} is {} now, but {} for the run in the results folder; it can only be raised",
                    limit_key, manifest.iteration_limit, earlier->iteration_limit),
        std::string{way_out});
  }
  return manifest;
}

std::string Manifest::settings_of(std::size_t member) const {
  std::string text;
  for (const FactorColumn& factor : factors)
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", factor.name, factor.values[member]);
  return text;
}

void Manifest::forget_solver_options() { canonical[std::string{petsc_key}].clear(); }

Record Manifest::to_record() const {
  Record record;
  record.put("deck", deck);
  record.put("identities", identities);
  record.put("iteration_limit", iteration_limit);
  Vector& shapes = record.arrays["axes"];
  for (const AxisShape& axis : axes)
    shapes.insert(shapes.end(), {static_cast<double>(axis.kind), static_cast<double>(axis.rows),
                                 static_cast<double>(axis.keys)});
  for (const auto& [name, text] : canonical) record.put("meaning/" + name, text);
  for (const auto& [name, text] : written) record.put("written/" + name, text);
  for (const auto& [name, text] : outcomes) record.put("outcomes/" + name, text);
  Provenance::for_each(provenance,
                       [&](const char* name, const std::string& text) { record.put(name, text); });
  for (std::size_t k = 0; k < factors.size(); ++k) {
    record.put(fmt::format("factor/{:04}", k),
               fmt::format("{}\n{}\n{}\n", factors[k].name, factors[k].unit,
                           fmt::join(factors[k].values, "\n")));
  }
  return record;
}

Manifest Manifest::from_record(const Record& record) {
  Manifest manifest{.deck = record.text("deck"),
                    .identities = record.array("identities"),
                    .iteration_limit = record.number("iteration_limit")};
  Provenance::for_each(manifest.provenance, [&](const char* name, std::string& text) {
    record.get(name, text = "not recorded");
  });
  for (View rest = record.array("axes"); rest.size() >= 3; rest = rest.subspan(3)) {
    manifest.axes.push_back({static_cast<AxisShape::Kind>(static_cast<int>(rest[0])),
                             static_cast<std::size_t>(rest[1]), static_cast<std::size_t>(rest[2])});
  }
  for (const auto& [field, text] : record.texts) {
    const std::string name = field.substr(field.find('/') + 1);
    if (field.starts_with("meaning/")) manifest.canonical[name] = text;
    if (field.starts_with("written/")) manifest.written[name] = text;
    if (field.starts_with("outcomes/")) manifest.outcomes[name] = text;
    if (!field.starts_with("factor/")) continue;
    std::string_view lines = text;
    FactorColumn& factor = manifest.factors.emplace_back();
    factor.name = take_line(lines);
    factor.unit = take_line(lines);
    while (!lines.empty()) factor.values.emplace_back(take_line(lines));
  }
  return manifest;
}

}  // namespace thalweg
