#include "support/decks.hpp"

#include <cstdlib>

namespace thalweg {
namespace {

fs::path make_scratch_folder() {
  std::string pattern = fs::temp_directory_path() / "thalweg-test-XXXXXX";
  return mkdtemp(pattern.data());
}

Problem problem_of(const Deck& deck) {
  Sources sources;
  return read_problem(deck, sources, task_of(deck));
}

Settings last_of_each(const Settings& settings) {
  std::map<std::string, std::string> values;
  for (const auto& [name, value] : settings) values[name] = value;
  std::erase_if(values, [](const auto& entry) { return entry.second.empty(); });
  return {values.begin(), values.end()};
}

}  // namespace

Scratch::Scratch() : path{make_scratch_folder()} {}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path, ignored);
}

fs::path Scratch::write(const std::string& name, std::string_view bytes) const {
  replace_file(path / name, bytes);
  return path / name;
}

Settings operator+(Settings first, const Settings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Deck basin_deck(const Settings& settings, const fs::path& folder) {
  const Settings base{{"channel.x_max", "1"}, {"channel.manning", "0"}, {"initial.level", "1"},
                      {"left.type", "wall"},  {"right.type", "wall"},   {"time.end", "1"}};
  return Deck::parse("", folder / "basin.ini", last_of_each(base + settings));
}

Problem basin(const Settings& settings, const fs::path& folder) {
  return problem_of(basin_deck(settings, folder));
}

Problem network(const Settings& settings, const fs::path& folder) {
  return problem_of(Deck::parse("", folder / "river.ini", last_of_each(settings)));
}

Problem shipped(const std::string& name, const Settings& settings) {
  return problem_of(
      Deck::read(fs::path{THALWEG_SOURCE} / "input" / (name + ".ini"), last_of_each(settings)));
}

int from_environment(const char* name, int otherwise) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): there is one thread
  return text != nullptr ? std::stoi(text) : otherwise;
}

std::vector<Place> along(const Vector& x) {
  std::vector<Place> places;
  places.reserve(x.size());
  for (const double own : x) places.push_back({0, own});
  return places;
}

double relative_l1(View a, View b) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    difference += std::abs(a[i] - b[i]);
    size += std::abs(b[i]);
  }
  return difference / size;
}

testing::AssertionResult refuses(const std::function<void()>& attempt,
                                 const std::vector<std::string>& parts) {
  try {
    attempt();
  } catch (const InputError& error) {
    const std::string message = error.what();
    for (const std::string& part : parts) {
      if (message.find(part) == std::string::npos)
        return testing::AssertionFailure() << "no '" << part << "' in: " << message;
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "it was accepted";
}

}  // namespace thalweg
