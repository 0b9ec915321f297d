#include "thalweg/job/job.hpp"

#include <utility>

namespace thalweg {
namespace {

EntryKind kind_of(const Result& result) {
  if (result.status == Status::failed) return EntryKind::failed;
  return result.progress ? EntryKind::at_limit : EntryKind::finished;
}

}  // namespace

Job::Job(const World& world, JobSettings settings,
         const std::function<Manifest(const Manifest*)>& describe)
    : world_{world}, settings_{std::move(settings)}, paths_{settings_.folder} {
  const std::string shared = world.on_root([&] { return encode(prepare(describe)); });
  if (!world.is_root()) manifest_ = Manifest::from_record(decode(shared));
}

Record Job::prepare(const std::function<Manifest(const Manifest*)>& describe) {
  make_output_folder(paths_.folder);
  if (!lock_.emplace(paths_.lock()).claim(settings_.shard)) {
    settings_.warn(
        "this file system has no locks, so nothing keeps a second job out of the results folder");
  }
  // The lock only saves work here: it may hold on this node alone.
  lock_->exclusively([&] {
    if (settings_.fresh) remove_own_files(settings_.folder);
    if (!settings_.shard) remove_own_drafts(settings_.folder);
    while (!try_to_settle_manifest(describe)) {
    }
  });
  survey();
  return Manifest{.identities = manifest_.identities, .iteration_limit = manifest_.iteration_limit}
      .to_record();
}

bool Job::try_to_settle_manifest(const std::function<Manifest(const Manifest*)>& describe) {
  // In this order, since another shard may write its manifest and then its work at any moment.
  const bool has_work = !paths_.journals().empty();
  const std::optional<Manifest> earlier = read_manifest(paths_);
  if (has_work && !earlier) {
    throw InputError(
        {paths_.folder.string()},
        "both copies of the manifest are lost, so its work cannot be matched to a deck",
        "start over with --fresh, or choose another folder with -o");
  }
  manifest_ = describe(earlier ? &*earlier : nullptr);
  return write_manifest(paths_, manifest_, !earlier);
}

void Job::survey() {
  const auto is_own = [&](const fs::path& file) {
    return !settings_.shard || file.filename().string().find(writer_name().substr(
                                   0, writer_name().find("rank"))) != std::string::npos;
  };
  remove_drafts(paths_.folder,
                [&](const std::string& name) { return settings_.shard && is_own(name); });
  before_.emplace(paths_, manifest_, throw_if_stop_requested);
  for (const fs::path& file : before_->damaged()) {
    if (!is_own(file)) continue;  // Another shard may be writing it.
    settings_.warn(file.string() +
                   " is damaged or cut short; only the work in that part is done again");
    repair_journal(file);
  }

  // A member in progress may go to another rank now, so its state moves to where none overwrites
  // it.
  CheckpointWriter writer{paths_, writer_name()};
  std::vector<std::size_t> fresh;
  for (std::size_t member = 0; member < manifest_.identities.size(); ++member) {
    if (settings_.shard && !settings_.shard->holds(member)) continue;
    ++total_;
    if (before_->is_done(member)) continue;
    const EntryLabel* label = before_->label(member);
    (label == nullptr ? fresh : agenda_.members).push_back(member);
    if (label != nullptr && label->kind == EntryKind::progress)
      writer.append(*label, decode(before_->progress(member)));
  }
  writer.close();
  for (const fs::path& file : paths_.journals()) {
    if (!settings_.shard && file.filename().string().starts_with("running-")) fs::remove(file);
  }
  agenda_.members.insert(agenda_.members.end(), fresh.begin(), fresh.end());
  agenda_.progress = [this](std::size_t member) { return before_->progress(member); };
}

void Job::show_progress(const Scheduler& scheduler) const {
  if (world_.is_root())
    settings_.show_progress(total_ - agenda_.members.size() + scheduler.finished(), total_);
}

void Job::run(const MemberWork& work, const ColumnWork& help) {
  Scheduler scheduler{world_, agenda_};
  Crew crew{scheduler};
  std::string error;
  try {
    work_through(scheduler, crew, work);
  } catch (const std::exception& failure) {
    error = failure.what();
  }
  crew.finish();
  error = scheduler.leave(error, [&] {
    show_progress(scheduler);
    serve_columns(scheduler, help);
  });
  left_ = agenda_.members.size() - scheduler.finished();
  before_.reset();
  world_.on_root([&] {
    if (!error.empty())
      throw std::runtime_error(
          error +
          "\n  The last checkpoint is intact: put that right, and run the same command again.");
    return "";
  });
}

void Job::work_through(Scheduler& scheduler, Crew& crew, const MemberWork& work) {
  if (!world_.is_root()) lock_.emplace(paths_.lock()).join(settings_.shard);
  CheckpointWriter writer{paths_, writer_name()};
  auto last_save = Clock::now();
  while (std::optional<Ticket> ticket = scheduler.next()) {
    MemberTask task{ticket->member, decode(ticket->progress), {}, {}, &crew};
    crew.begin(task.member);
    const auto label = [&](EntryKind kind, double iterations) {
      return EntryLabel{kind, manifest_.identities[task.member], std::fmax(iterations, 0),
                        manifest_.iteration_limit};
    };
    double saved_iterations = -1;
    task.heartbeat = [&] {
      scheduler.poll();
      crew.poll();
      show_progress(scheduler);
      const bool stopping = stop_requested();
      if (!stopping && seconds_since(last_save) < settings_.interval) return;
      writer.sync();
      if (task.current_progress) {
        const Record progress = task.current_progress();
        const double iterations = progress.number("iterations");
        if (std::exchange(saved_iterations, iterations) != iterations)
          writer.save_progress(label(EntryKind::progress, iterations), progress);
      }
      last_save = Clock::now();
      if (stopping) throw Stopped{};
    };
    try {
      Result result = work(task);
      const EntryLabel ended = label(kind_of(result), result.iterations);
      writer.append(ended, to_record(std::move(result)));
    } catch (const Stopped&) {
      break;
    }
  }
  writer.close();
}

void Job::inspect(const std::function<void(const Checkpoint&)>& visit) const {
  lock_->exclusively([&] { visit(Checkpoint{paths_, manifest_, throw_if_stop_requested}); });
}

}  // namespace thalweg
