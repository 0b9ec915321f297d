#include "thalweg/job/job.hpp"

#include <fmt/format.h>

#include <utility>

#include "thalweg/job/timing.hpp"

namespace thalweg {
namespace {

/// Thrown to leave a member. Like Stopped, it must pass for no solve's failure.
struct OutOfTime {
  Record progress;
};

EntryKind kind_of(const Result& result) {
  if (result.status == Status::failed) return EntryKind::failed;
  return result.progress ? EntryKind::at_limit : EntryKind::finished;
}

}  // namespace

Job::Job(const World& world, JobSettings settings,
         const std::function<Manifest(const Manifest*)>& describe)
    : world_{world}, settings_{std::move(settings)}, paths_{settings_.folder} {
  const std::string shared = world.on_root([&] { return encode(prepare(describe)); });
  if (world.is_root()) return;
  const Record record = decode(shared);
  manifest_ = Manifest::from_record(record);
  began_ = record.number("began");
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
  Record shared =
      Manifest{.identities = manifest_.identities, .iteration_limit = manifest_.iteration_limit}
          .to_record();
  shared.put("began", began_);
  return shared;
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
  if (earlier) {
    std::optional<Checkpoint> done;  // Most runs need not read it twice.
    const auto has_failed = [&](std::size_t member) {
      if (!done) done.emplace(paths_, *earlier, throw_if_stop_requested);
      return done->has_failed(member);
    };
    if (const std::size_t gone =
            check_dropped_members(manifest_, *earlier, has_failed, {settings_.deck}))
      settings_.warn(fmt::format(
          "a value that failed has left the sweep, and with it {} more members; their work stays "
          "in the checkpoint, and counts again if the value is put back",
          gone));
  }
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
    if (!settings_.only.empty() && !std::ranges::binary_search(settings_.only, member)) continue;
    ++total_;
    const bool is_retried = settings_.retries && before_->has_failed(member);
    if (before_->is_done(member) && !is_retried) {
      old_failures_ += before_->has_failed(member) ? 1 : 0;
      continue;
    }
    const EntryLabel* label = before_->label(member);
    (label == nullptr ? fresh : agenda_.members).push_back(member);
    if (label == nullptr) continue;
    // A retried member is pending from here on, also for a later run without --retry.
    if (is_retried || label->kind == EntryKind::progress) {
      const Record progress = resumed(member);
      writer.append(label_of(member, EntryKind::progress, progress), progress);
    }
  }
  writer.close();
  for (const fs::path& file : paths_.journals()) {
    if (!settings_.shard && file.filename().string().starts_with("running-")) fs::remove(file);
  }
  agenda_.members.insert(agenda_.members.end(), fresh.begin(), fresh.end());
  agenda_.progress = [this](std::size_t member) { return encode(resumed(member)); };
}

Record Job::resumed(std::size_t member) const {
  Record progress = decode(before_->progress(member));
  if (const EntryLabel* label = before_->label(member))
    progress.put("retries", label->retries + (before_->has_failed(member) ? 1 : 0));
  return progress;
}

EntryLabel Job::label_of(std::size_t member, EntryKind kind, const Record& entry) const {
  EntryLabel label{kind, manifest_.identities[member], 0, manifest_.iteration_limit};
  entry.get("iterations", label.iterations);
  entry.get("retries", label.retries);
  return label;
}

void Job::show_progress(const Scheduler& scheduler) const {
  if (world_.is_root())
    settings_.show_progress(total_ - agenda_.members.size() + scheduler.finished(), total_);
}

void Job::run(const MemberWork& work) {
  Scheduler scheduler{world_, agenda_};
  Crew crew{scheduler, settings_.warn};
  std::string error;
  try {
    work_through(scheduler, crew, work);
  } catch (const std::exception& failure) {
    error = failure.what();
  }
  error = scheduler.leave(error, [&] {
    show_progress(scheduler);
    help_if_asked(scheduler, work);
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
  const std::function<void()> poll = [&] {
    scheduler.poll();
    show_progress(scheduler);
  };
  last_save_ = Clock::now();
  try {
    while (const std::optional<Ticket> ticket = scheduler.next())
      run_member(*ticket, work, poll, crew, writer);
  } catch (const Stopped&) {  // Its progress is saved.
  }
  writer.close();
}

void Job::run_member(const Ticket& ticket, const MemberWork& work,
                     const std::function<void()>& poll, Crew& crew, CheckpointWriter& writer) {
  MemberTask task{ticket.member, decode(ticket.progress)};
  task.together = [&](const Fit& fit) { crew.lead(task, fit); };
  const MemberClock clock{task.progress, began_};
  const auto stamped = [&, retries = std::fmax(task.progress.number("retries"), 0)](Record entry) {
    entry.put("retries", retries);
    return clock.stamped(std::move(entry));
  };
  double saved_iterations = -1;
  task.heartbeat = [&] {
    poll();
    if (std::isfinite(settings_.member_time) && clock.cpu_seconds() > settings_.member_time)
      throw OutOfTime{task.current_progress ? task.current_progress() : task.progress};
    const bool stopping = stop_requested();
    if (!stopping && seconds_since(last_save_) < settings_.interval) return;
    writer.sync();
    if (task.current_progress) {
      const Record progress = stamped(task.current_progress());
      const double iterations = progress.number("iterations");
      if (std::exchange(saved_iterations, iterations) != iterations)
        writer.save_progress(label_of(task.member, EntryKind::progress, progress), progress);
    }
    last_save_ = Clock::now();
    if (stopping) throw Stopped{};
  };
  Result result;
  try {
    result = work(task);
  } catch (OutOfTime& out) {
    result.status = Status::failed;
    result.message = fmt::format(
        "it used up sweep.member_time, {:g} s of CPU time; raise that, and it goes on "
        "from where it was",
        settings_.member_time);
    result.progress = std::move(out.progress);
  }
  if (result.progress) result.progress = stamped(std::move(*result.progress));
  const EntryKind kind = kind_of(result);
  const Record entry = stamped(to_record(std::move(result)));
  writer.append(label_of(task.member, kind, entry), entry);
}

void Job::inspect(const std::function<void(const Checkpoint&)>& visit) const {
  lock_->exclusively([&] { visit(Checkpoint{paths_, manifest_, throw_if_stop_requested}); });
}

}  // namespace thalweg
