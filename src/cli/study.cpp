#include "thalweg/cli/study.hpp"

#include "thalweg/cli/console.hpp"
#include "thalweg/ensemble/stop.hpp"

namespace thalweg {

Study::Study(const Arguments& arguments, const std::string& deck_text)
    : deck{Deck::parse(deck_text, arguments.target, arguments.overrides)}, sweep{deck} {}

Study::Study(const Arguments& arguments)
    : Study{arguments, read_input_file(arguments.target, {"thalweg"})} {}

Study Study::shared(const Arguments& arguments, const World& world, Task task) {
  std::optional<Study> study;
  const std::string input = world.on_root([&] {
    const std::string text = read_input_file(arguments.target, {"thalweg"});
    study.emplace(arguments, text).validate(task);
    if (world.size() == 1) return std::string{};
    return encode({.texts = {{"deck", text}, {"tables", encode(study->sources.export_tables())}}});
  });
  if (!world.is_root()) {
    const Record shared = decode(input);
    study.emplace(arguments, shared.text("deck"))
        .sources.import_tables(decode(shared.text("tables")));
  }
  return std::move(*study);
}

void Study::validate(Task task, const std::function<void(const Problem&)>& visit) {
  for (const std::size_t member : sweep.representatives()) {
    throw_if_stop_requested();
    const Problem own = problem(member, task);
    if (visit) visit(own);
  }
  for (const std::string& warning : sources.warnings) print_warning(warning);
}

}  // namespace thalweg
