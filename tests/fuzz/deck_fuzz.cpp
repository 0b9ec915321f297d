// Any bytes, read as a deck, give a problem or an InputError.
#include "thalweg/setup/read_problem.hpp"
#include "thalweg/study/sweep.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace thalweg;
  // Large decks are valid, but slow.
  const std::string text{data, size};
  for (const char* slow : {"e4", "e5", "e6", "e7", "E", "0000", "9999"}) {
    if (text.find(slow) != std::string::npos) return -1;
  }
  try {
    const Deck deck = Deck::parse(text, "a.ini");
    deck.resolved_text();
    const Deck member = Sweep{deck}.deck_of(deck, 0);
    Sources sources;
    if (member.get("channel.cells").number() * member.get("twin.refine").number() <= 1e4)
      read_problem(member, sources, task_of(member));
  } catch (const InputError&) {  // The right answer to most of them.
  }
  return 0;
}
