#include "thalweg/cli/study.hpp"

#include "thalweg/cli/console.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/job/claimed_files.hpp"
#include "thalweg/job/stop.hpp"
#include "thalweg/optimise/optimiser.hpp"

namespace thalweg {

namespace {

Record read_deck_text(const Arguments& arguments) {
  return {.texts = {{"deck", read_input_file(arguments.target, {"thalweg"})}}};
}

}  // namespace

Study::Study(const Arguments& arguments, const Record& texts)
    : deck{Deck::parse(texts.text("deck"), arguments.target, arguments.overrides)},
      member_table{texts.texts.contains("members") ? texts.text("members")
                                                   : read_member_table(deck)},
      sweep{deck, member_table} {}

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
    const Setting* setting = own.find("channel.sections");
    if (setting == nullptr) return;
    const fs::path file = own.resolve(unquote(setting->text));
    const bool is_written = file.filename() == "sections.csv" ||
                            is_claimed_file(folder, file.filename()) ||
                            (task == Task::invert && sources.geometry_file(own) != nullptr);
    if (std::error_code absent;
        is_written && fs::equivalent(file, folder / file.filename(), absent))
      setting->refuse("is " + file.string() + ", which the results would replace",
                      "choose another folder with -o");
  }
}

void Study::validate(Task task, const std::function<void(const Problem&)>& visit) {
  std::string contradiction;  // A study's are counted at its end.
  for (const std::size_t member : sweep.representatives()) {
    throw_if_stop_requested();
    const Problem own = problem(member, task);
    if (contradiction.empty()) contradiction = own.contradiction;
    if (visit) visit(own);
  }
  if (!contradiction.empty()) sources.warnings.insert(contradiction);
  for (const std::string& warning : sources.warnings) print_warning(warning);
}

}  // namespace thalweg
