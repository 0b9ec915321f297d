#include "thalweg/job/shared_pieces.hpp"

#include "thalweg/job/checkpoint.hpp"
#include "thalweg/job/scheduler.hpp"

namespace thalweg {
namespace {

/// What has been saved, at the time of reading.
class SavedPieces {
 public:
  SavedPieces(const CheckpointPaths& paths, double identity) {
    for (const fs::path& path : paths.journals()) {
      const JournalReader* file =
          files_.emplace_back(std::make_unique<JournalReader>(path, JournalReader::Access::map))
              .get();
      file->scan([&](const Entry& entry) {
        if (entry.label.member == identity)
          places_[static_cast<std::size_t>(entry.label.iterations)] = {file, entry};
      });
    }
  }

  bool has(std::size_t piece) const { return places_.contains(piece); }
  Record operator()(std::size_t piece) const {
    if (!has(piece))
      throw std::runtime_error(
          "some work was not saved; the results folder must be shared by all nodes");
    const auto& [file, entry] = places_.at(piece);
    return file->read(entry);
  }

 private:
  std::vector<std::unique_ptr<JournalReader>> files_;
  std::map<std::size_t, std::pair<const JournalReader*, Entry>> places_;
};

}  // namespace

void SharedPieces::run(const World& world,
                       const std::function<Record(std::size_t, const std::function<void()>&)>& work,
                       const std::function<void(const Pieces&)>& conclude) const {
  CheckpointPaths paths{folder};
  paths.folder = folder;
  std::optional<FolderLock> lock;
  Agenda agenda{.progress = [](std::size_t) { return std::string{}; }};
  world.on_root([&] {
    make_output_folder(folder);
    lock.emplace(paths.lock()).claim(std::nullopt);
    const SavedPieces saved{paths, identity};
    for (std::size_t piece = 0; piece < count; ++piece) {
      if (!saved.has(piece)) agenda.members.push_back(piece);
    }
    return "";
  });
  Scheduler scheduler{world, agenda};
  const std::function<void()> heartbeat = [&] {
    scheduler.poll();
    throw_if_stop_requested();
  };
  std::string error;
  try {
    CheckpointWriter writer{paths, CheckpointPaths::writer(std::nullopt, world.rank())};
    try {
      while (const std::optional<Ticket> ticket = scheduler.next())
        writer.append({EntryKind::finished, identity, static_cast<double>(ticket->member)},
                      work(ticket->member, heartbeat));
    } catch (const Stopped&) {  // The pieces before are saved.
    }
    writer.close();
  } catch (const std::exception& failure) {
    error = failure.what();
  }
  error = scheduler.leave(error, [] {});
  world.on_root([&] {
    if (!error.empty()) throw std::runtime_error(error);
    if (scheduler.finished() < agenda.members.size()) throw Stopped{};
    const SavedPieces saved{paths, identity};
    conclude(std::cref(saved));
    for (const fs::path& file : paths.journals()) fs::remove(file);
    return "";
  });
}

}  // namespace thalweg
