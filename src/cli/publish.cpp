#include "thalweg/cli/publish.hpp"

#include <fmt/format.h>

#include "thalweg/cli/console.hpp"
#include "thalweg/job/claimed_files.hpp"

namespace thalweg {

namespace {

bool may_write(const fs::path& folder, const std::string& name) {
  if (claim_file(folder, name)) return true;
  print_warning((folder / name).string() +
                " is not written, since a file of yours has that name; move it and run again, or "
                "choose another folder with -o");
  return false;
}

fs::path claimed(const fs::path& folder, const std::string& name) {
  make_output_folder(CheckpointPaths{folder}.folder);
  if (!claim_file(folder, name))
    throw InputError({(folder / name).string()}, "a file of yours has this name",
                     "move it, or choose another folder with -o");
  return folder / name;
}

}  // namespace

void publish(const fs::path& folder, const ResultSet& results) {
  for (const OutcomeColumn& outcome : results.outcomes) {
    std::size_t lacking = 0;
    for (std::size_t i = 0; i < results.count; ++i)
      lacking += std::isnan(outcome.values[i]) && !results.stored(i).array("bed").empty() ? 1 : 0;
    if (lacking > 0)
      print_warning(fmt::format(
          "outcome {} has no value in {} members that are done: they lack one of its variables or "
          "its place, or it is not finite",
          outcome.name, lacking));
  }
  write_results_h5(folder / "results.h5", results);
  write_summary_csv(folder / "summary.csv", results);
  for (const ResultTable& table : results.tables) {
    if (table.name != "warned") write_table_csv(folder / (table.name + ".csv"), table);
  }
  const Result first = results.member(0);
  if (results.count == 1 && !first.bed.value.empty()) {
    write_bed_csv(folder / "bed.csv", in_own_units(first));
  } else {
    fs::remove(folder / "bed.csv");  // Of the single inversion that the sweep grew from.
  }
  publish_extras(folder, results.count == 1 ? first : Result{});
}

void publish_extras(const fs::path& folder, const Result& in_si) {
  const Result result = in_own_units(in_si);
  std::set<std::string> names;
  const auto add = [&](bool is_there, const std::string& name, auto write, const auto& content) {
    if (!is_there) return;
    names.insert(name);
    if (may_write(folder, name)) write(folder / name, content);
  };
  add(!result.sections.empty(), "sections.csv", write_sections_csv, result);
  add(!result.geometry_name.empty(), fs::path{result.geometry_name}.filename(), replace_file,
      result.geometry_file);
  for (const auto& [name, bytes] : result.project_files)
    add(true, fs::path{name}.filename(), replace_file, bytes);
  add(!result.rows.x.empty(), "fit.csv", write_fit_csv, result);
  add(!result.profiles.level.empty(), "profiles.csv", write_profiles_csv, result);
  add(!result.profiles.regime.empty(), "structures.csv", write_structures_csv, result);
  add(!result.zone_factor.value.empty(), "zones.csv", write_zones_csv, result);
  add(!result.inflow.value.empty(), "inflow.csv", write_inflow_csv, result);
  add(!result.bias.value.empty(), "input_errors.csv", write_input_errors_csv, in_si);
  add(!result.budget.empty(), "budget.csv", write_budget_csv, result);
  remove_claimed_files(folder, names);
}

void publish_plan(const fs::path& folder, const Plan& plan) {
  write_plan_csv(claimed(folder, "plan.csv"), plan);
  if (may_write(folder, "plan_band.csv")) write_plan_band_csv(folder / "plan_band.csv", plan);
}

void publish_forecasts(const fs::path& folder, std::size_t parts,
                       const std::function<std::string(std::size_t)>& rows) {
  replace_file_with(claimed(folder, "predictions.csv"), [&](OutputFile& file) {
    file.write(predictions_header());
    for (std::size_t k = 0; k < parts; ++k) file.write(rows(k));
  });
}

bool is_published(const fs::path& folder) {
  const CheckpointPaths paths{folder};
  std::error_code error;
  const auto written = fs::last_write_time(folder / "results.h5", error);
  if (error || !fs::exists(paths.manifests()[0])) return !error;
  if (FolderLock::is_claimed(paths.lock())) return false;
  std::vector<fs::path> files = paths.journals();
  files.push_back(paths.manifests()[0]);
  return std::ranges::all_of(
      files, [&](const fs::path& file) { return fs::last_write_time(file, error) <= written; });
}

std::size_t collect(const fs::path& folder) {
  const CheckpointPaths paths{folder};
  const Manifest manifest = require_manifest(folder);
  std::size_t pending = 0;
  FolderLock{paths.lock()}.exclusively([&] {
    // Without a working lock, these results may land on the final ones of a run that has just
    // ended.
    do {
      const Checkpoint checkpoint{paths, manifest};
      pending = checkpoint.pending();
      publish(folder, checkpoint.results());
    } while (pending > 0 && Checkpoint{paths, manifest}.pending() == 0);
  });
  return pending;
}

}  // namespace thalweg
