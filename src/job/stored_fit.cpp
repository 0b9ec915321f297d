#include "thalweg/job/stored_fit.hpp"

#include <fmt/format.h>

#include "thalweg/io/text.hpp"
#include "thalweg/job/checkpoint.hpp"

namespace thalweg {

std::optional<Result> read_stored_fit(const fs::path& folder, const Deck& deck, const Sweep& sweep,
                                      Sources& sources) {
  const CheckpointPaths paths{folder};
  std::optional<Manifest> earlier = read_manifest(paths);
  if (!earlier) return std::nullopt;
  earlier->forget_solver_options();  // How the fit was found does not matter here.
  Manifest manifest;
  try {
    manifest = Manifest::describe(deck, sweep, sources, {}, &*earlier);
    check_dropped_members(manifest, *earlier, [](std::size_t) { return false; },
                          {deck.path().string()});
  } catch (const InputError& error) {
    std::string message = error.what();
    replace_all(message, Manifest::way_out,
                "give the deck and the flags that invert had, or another -o");
    throw InputError(message);
  }
  Result fit = to_result(Checkpoint{paths, manifest}.result(0));
  if (fit.status == Status::pending || fit.status == Status::failed)
    throw InputError({folder.string()}, fmt::format("the fit here is {}", name_of(fit.status)),
                     "finish it with thalweg invert, or choose another folder with -o");
  return fit;
}

}  // namespace thalweg
