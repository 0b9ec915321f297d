#include "thalweg/job/checkpoint.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <utility>

#include "thalweg/infer/progress.hpp"
#include "thalweg/job/claimed_files.hpp"
#include "thalweg/job/timing.hpp"
#include "thalweg/study/outcomes.hpp"
#include "thalweg/study/statistics.hpp"

namespace thalweg {
namespace {

constexpr std::array result_files{"results.h5",      "summary.csv",  "bed.csv",    "factors.csv",
                                  "sensitivity.csv", "ensemble.csv", "report.html"};

}  // namespace

std::string CheckpointPaths::writer(std::optional<Shard> shard, int rank) {
  return shard ? fmt::format("shard{}-rank{}", shard->index, rank) : fmt::format("rank{}", rank);
}

std::vector<fs::path> CheckpointPaths::journals() const {
  std::vector<fs::path> found;
  for (const fs::directory_entry& file : fs::directory_iterator{folder}) {
    const std::string name = file.path().filename();
    const bool is_ours = (name.starts_with("done-") || name.starts_with("running-")) &&
                         name.find("rank") != std::string::npos;
    if (is_ours && !file.path().has_extension()) found.push_back(file.path());
  }
  std::ranges::sort(found);
  return found;
}

void remove_own_files(const fs::path& folder) {
  const CheckpointPaths paths{folder};
  std::vector<fs::path> files = paths.journals();
  for (const fs::path& manifest : paths.manifests()) files.push_back(manifest);
  for (const char* name : result_files) files.push_back(folder / name);
  const fs::path figure_list = folder / "figures/.thalweg";  // See thalweg.report.
  std::ifstream figures{figure_list};
  for (fs::path name; figures >> name;) files.push_back(folder / "figures" / name.filename());
  files.push_back(figure_list);
  for (const fs::path& file : files) fs::remove(file);
  remove_claimed_files(folder);
}

void remove_own_drafts(const fs::path& folder) {
  remove_drafts(CheckpointPaths{folder}.folder, [](const std::string&) { return true; });
  remove_drafts(folder, [&](const std::string& name) {
    return std::ranges::count(result_files, name) > 0 || is_claimed_file(folder, name);
  });
}

std::optional<Manifest> read_manifest(const CheckpointPaths& paths) {
  std::optional<Manifest> manifest;
  for (const fs::path& path : paths.manifests()) {
    if (manifest || !fs::is_regular_file(path)) continue;
    const JournalReader file{path};
    file.scan([&](const Entry& entry) { manifest = Manifest::from_record(file.read(entry)); });
  }
  return manifest;
}

bool write_manifest(const CheckpointPaths& paths, const Manifest& manifest, bool is_first) {
  const std::string bytes = frame_entry({EntryKind::manifest}, manifest.to_record());
  if (is_first && !create_file(paths.manifests()[0], bytes) && read_manifest(paths)) return false;
  for (const fs::path& path : paths.manifests()) {
    if (JournalReader{path}.all_bytes() != bytes) replace_file(path, bytes);
  }
  return true;
}

Checkpoint::Checkpoint(const CheckpointPaths& paths, const Manifest& manifest,
                       std::function<void()> heartbeat)
    : manifest_{manifest}, heartbeat_{std::move(heartbeat)} {
  const auto precedence = [](const EntryLabel& label) {
    return std::tuple{label.retries, label.kind >= EntryKind::finished, label.iterations,
                      label.kind, label.limit};
  };
  for (const fs::path& path : paths.journals()) {
    const auto access = path.filename().string().starts_with("done-") ? JournalReader::Access::map
                                                                      : JournalReader::Access::copy;
    const JournalReader* file =
        files_.emplace_back(std::make_unique<JournalReader>(path, access)).get();
    const bool is_damaged = file->scan([&](const Entry& entry) {
      const auto [place, is_first] = latest_.try_emplace(entry.label.member, Place{entry, file});
      if (!is_first && precedence(entry.label) > precedence(place->second.entry.label))
        place->second = {entry, file};
      account(entry.length);
    });
    if (is_damaged) damaged_.push_back(path);
  }
}

void Checkpoint::account(std::uint64_t bytes_read) const {
  bytes_in_memory_ += bytes_read;
  if (bytes_in_memory_ < 16'000'000) return;
  bytes_in_memory_ = 0;
  for (const auto& file : files_) file->release();
  heartbeat_();
}

const Checkpoint::Place* Checkpoint::find(std::size_t member) const {
  const auto found = latest_.find(manifest_.identities[member]);
  return found == latest_.end() ? nullptr : &found->second;
}

const EntryLabel* Checkpoint::label(std::size_t member) const {
  const Place* place = find(member);
  return place == nullptr ? nullptr : &place->entry.label;
}

bool Checkpoint::is_done(std::size_t member) const {
  const EntryLabel* latest = label(member);
  return latest != nullptr &&
         (latest->kind >= EntryKind::finished ||
          (latest->kind == EntryKind::at_limit && latest->limit >= manifest_.iteration_limit));
}

bool Checkpoint::has_failed(std::size_t member) const {
  return is_done(member) && label(member)->kind == EntryKind::failed;
}

std::size_t Checkpoint::pending() const {
  std::size_t count = 0;
  for (std::size_t member = 0; member < manifest_.identities.size(); ++member)
    count += is_done(member) ? 0 : 1;
  return count;
}

Record Checkpoint::stored(std::size_t member) const {
  const Place* place = find(member);
  if (place == nullptr) return {};
  account(place->entry.length);
  return place->file->read(place->entry);
}

Record Checkpoint::numbers(std::size_t member) const {
  const Place* place = find(member);
  if (place == nullptr) return {};
  account(place->entry.length);
  return decode_numbers(place->file->bytes(place->entry));
}

Record Checkpoint::result(std::size_t member) const {
  return is_done(member) ? stored(member) : to_record(preview(decode(progress(member))));
}

std::string Checkpoint::progress(std::size_t member) const {
  const Place* place = find(member);
  if (place == nullptr) return "";
  return place->entry.label.kind == EntryKind::progress
             ? std::string{place->file->bytes(place->entry)}
             : place->file->read(place->entry).text("progress");
}

ResultSet Checkpoint::results() const {
  ResultSet results{.deck = manifest_.deck,
                    .provenance = manifest_.provenance,
                    .count = manifest_.identities.size(),
                    .stored = [this](std::size_t member) { return result(member); },
                    .factors = manifest_.factors,
                    .heartbeat = heartbeat_};
  for (std::size_t member = 0; member < size(); ++member)
    results.ended = std::fmax(results.ended, Timing{numbers(member)}.ended);
  Deck definitions;
  for (const auto& [name, text] : manifest_.outcomes) definitions.set({name, text, {"manifest"}});
  results.outcomes = own_outcomes(std::move(definitions), results);
  results.tables = study_statistics(results, manifest_.axes);
  return results;
}

CheckpointWriter::CheckpointWriter(const CheckpointPaths& paths, const std::string& writer)
    : done_{paths.done(writer), OutputFile::Start::keep}, running_{paths.running(writer)} {}

void CheckpointWriter::append(const EntryLabel& label, const Record& record) {
  done_.write(frame_entry(label, record));
  done_.flush();
  is_synced_ = false;
}

void CheckpointWriter::save_progress(const EntryLabel& label, const Record& progress) {
  sync();
  replace_file(running_, frame_entry(label, progress));
}

void CheckpointWriter::sync() {
  if (!std::exchange(is_synced_, true)) {
    done_.sync();
    fs::remove(running_);
  }
}

void CheckpointWriter::close() {
  done_.close();
  if (!is_synced_) fs::remove(running_);
}

}  // namespace thalweg
