#include "thalweg/cli/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

#include "thalweg/cli/build.hpp"
#include "thalweg/cli/console.hpp"
#include "thalweg/invert/footprint.hpp"
#include "thalweg/io/checksum.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/job/claimed_files.hpp"
#include "thalweg/job/stop.hpp"
#include "thalweg/optimise/optimiser.hpp"
#include "thalweg/study/outcomes.hpp"

namespace thalweg {

namespace {

Record read_deck_text(const Arguments& arguments) {
  return {.texts = {{"deck", Deck::text_of(arguments.target)}}};
}

/// In bytes, of this program so far. getrusage would count that of the one which started it too.
double peak_memory() {
  std::ifstream status{"/proc/self/status"};
  double kilobytes = 0;
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  status >> kilobytes;
  return 1024 * kilobytes;
}

}  // namespace

Study::Study(const Arguments& arguments, const Record& texts)
    : deck{Deck::parse(texts.text("deck"), arguments.target, arguments.overrides)},
      member_table{texts.texts.contains("members") ? texts.text("members")
                                                   : read_member_table(deck)},
      sweep{deck, member_table} {
  sources.checksums.insert(checksum_line(texts.text("deck"), arguments.target));
  if (const Setting* table = deck.find("sweep.table"))
    sources.checksums.insert(
        checksum_line(member_table, deck.resolve(unquote(table->text)).string()));
  if (!arguments.member) return;
  if (*arguments.member >= sweep.size())
    throw InputError({"command line"},
                     fmt::format("--member is {}, but the deck has members 0 to {}",
                                 *arguments.member, sweep.size() - 1),
                     "give the study's deck and keys, and a number from its summary.csv");
  deck = sweep.deck_of(deck, *arguments.member);
  deck.drop_sweep();
  sweep = Sweep{deck, ""};
}

Study::Study(const Arguments& arguments) : Study{arguments, read_deck_text(arguments)} {}

Study Study::shared(const Arguments& arguments, const World& world, Task task) {
  std::optional<Study> study;
  const std::string input = world.on_root([&] {
    Record texts = read_deck_text(arguments);
    bool uses_tao = false;
    study.emplace(arguments, texts).validate(task, [&](const Problem& problem) {
      uses_tao = uses_tao || problem.optimizer == Optimizer::tao;
    });
    if (const std::string fault = uses_tao ? fault_of_tao_type() : ""; !fault.empty())
      throw InputError({"command line"}, fault,
                       "give -tao_type blmvm, bqnls, bnls or bntr, or leave it out");
    if (!uses_tao && std::ranges::any_of(arguments.petsc, [](const std::string& word) {
          return word.starts_with("-tao_");
        }))
      print_warning("the -tao_ options have no effect; add --inversion.optimizer=tao");
    if (world.size() == 1) return std::string{};
    texts.put("members", study->member_table);
    texts.put("tables", encode(study->sources.export_tables()));
    return encode(texts);
  });
  if (!world.is_root()) {
    const Record texts = decode(input);
    study.emplace(arguments, texts).sources.import_tables(decode(texts.text("tables")));
  }
  return std::move(*study);
}

void Study::protect_sections(const fs::path& folder, Task task) {
  for (const std::size_t member : sweep.representatives()) {
    const Deck own = sweep.deck_of(deck, member);
    for (const auto& [name, setting] : own.settings()) {
      if (setting.key().type != Type::sections) continue;
      const fs::path file = own.resolve(unquote(setting.text));
      const bool is_written =
          file.filename() == "sections.csv" || is_claimed_file(folder, file.filename()) ||
          (task == Task::invert &&
           sources.geometry_file(own.of_reach(std::string{own_name_in(name, "reach")})) != nullptr);
      if (std::error_code absent;
          is_written && fs::equivalent(file, folder / file.filename(), absent))
        setting.refuse("is " + file.string() + ", which the results would replace",
                       "choose another folder with -o");
    }
  }
}

double Study::memory(Task task) {
  double of_member = 0;
  double cells = 0;
  for (const std::size_t member : sweep.representatives()) {
    const Problem own = problem(member, task);
    try {
      of_member = max(of_member, memory_needed(own));
    } catch (const SolveError& error) {  // It will fail before it takes any.
      if (sweep.size() == 1) throw;
      print_warning(fmt::format("member {} will fail: {}", member, error.what()));
    }
    cells = max(cells, own.model.mesh.cells);
  }
  // Rank 0 lists the members and their values, and gathers their beds for the statistics.
  const auto members = static_cast<double>(sweep.size());
  const double of_study = members * (1000 + 300 * static_cast<double>(sweep.settings(0).size())) +
                          8 * min(40 * members * cells, 5e6) + 8 * min(members * cells, 2e7);
  // This process has the libraries and has read the tables. To come are MPI and PETSc, their
  // buffers, and what malloc holds back.
  constexpr double start_up = 40e6;
  return peak_memory() + start_up + of_member + of_study;
}

Provenance Study::provenance() const {
  return {built_commit(), library_versions(), fmt::to_string(fmt::join(sources.checksums, "\n"))};
}

void Study::validate(Task task, const std::function<void(const Problem&)>& visit) {
  std::string contradiction;  // A study's are counted at its end.
  ReachExtents extents;
  for (const std::size_t member : sweep.representatives()) {
    throw_if_stop_requested();
    const Problem own = problem(member, task);
    if (contradiction.empty()) contradiction = own.contradiction;
    if (visit) visit(own);
    for (const Reach& reach : own.model.mesh.reaches) {
      auto& [x_min, x_max] = extents.try_emplace(reach.name, HUGE_VAL, -HUGE_VAL).first->second;
      x_min = min(x_min, reach.grid.x_min);
      x_max = max(x_max, reach.grid.x_max);
    }
  }
  if (const std::vector<Setting> swept = sweep.settings(0);
      sweep.deck_of(deck, 0).find("twin.pilot_seed") != nullptr && !swept.empty() &&
      swept.back().name != "twin.seed")
    sources.warnings.insert(
        "twin.pilot_seed saves time only if twin.seed is the last list of [sweep]");
  check_outcomes(sweep.deck_of(deck, 0), extents);
  if (!contradiction.empty()) sources.warnings.insert(contradiction);
  for (const std::string& warning : sources.warnings) print_warning(warning);
}

}  // namespace thalweg
