#include "thalweg/io/deck.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr std::string_view sweep_prefix = "sweep.";

std::string_view section_of(std::string_view name) { return name.substr(0, name.rfind('.')); }
std::string_view leaf_of(std::string_view name) { return name.substr(name.rfind('.') + 1); }

[[noreturn]] void refuse_unknown(const Setting& setting) {
  std::vector<std::string> names;
  std::vector<std::string> elsewhere;
  for (const Key& key : all_keys()) {
    names.emplace_back(key.name);
    if (leaf_of(key.name) == leaf_of(setting.name)) elsewhere.emplace_back(key.name);
  }
  std::string fix = "`thalweg keys` lists the keys";
  if (const auto nearest = nearest_word(setting.name, names)) {
    fix = "did you mean " + *nearest + "?";
  } else if (!elsewhere.empty()) {
    fix = fmt::format("did you mean {}?", fmt::join(elsewhere, " or "));
  }
  throw InputError(setting.where, "unknown key " + excerpt(setting.name), fix);
}

std::string_view strip_comment(std::string_view line) {
  return trim(line.substr(0, line.find('#')));
}

}  // namespace

Deck Deck::read(const fs::path& path, std::span<const Override> overrides) {
  return parse(read_input_file(path, {"thalweg"}), path, overrides);
}

Deck Deck::parse(std::string_view text, const fs::path& path, std::span<const Override> overrides) {
  Deck deck;
  deck.path_ = path;
  Mistakes mistakes;
  std::string section;
  for (Location where{path.string(), 1}; !text.empty(); ++where.line) {
    const std::string_view line = strip_comment(take_line(text));
    if (line.starts_with('[') && line.ends_with(']')) {
      section = lower(trim(line.substr(1, line.size() - 2)));
      deck.sections_.push_back(section);
    } else if (!line.empty()) {
      mistakes.attempt([&] { deck.add_line(section, line, where); });
    }
  }
  for (const Override& given : overrides) {
    mistakes.attempt([&] {
      deck.add({lower(given.first), std::string{trim(given.second)}, {"command line"}}, true);
    });
  }
  mistakes.raise();
  return deck;
}

void Deck::add_line(const std::string& section, std::string_view line, const Location& where) {
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) {
    throw InputError(where, "cannot read " + excerpt(line),
                     "write `key = value`, `[section]` or `# comment`");
  }
  const std::string key = lower(trim(line.substr(0, equals)));
  add({section.empty() ? key : section + "." + key, std::string{trim(line.substr(equals + 1))},
       where},
      false);
}

void Deck::add(Setting setting, bool replaces) {
  const bool swept = setting.name.starts_with(sweep_prefix);
  if (swept) setting.name.erase(0, sweep_prefix.size());
  if (find_key(setting.name) == nullptr) refuse_unknown(setting);
  if (!swept) setting.validate();

  const auto in_sweep = std::ranges::find(sweep_, setting.name, &Setting::name);
  const Setting* earlier = find(setting.name);
  if (swept) earlier = in_sweep == sweep_.end() ? nullptr : &*in_sweep;
  // Of two values on the command line, neither wins.
  if (earlier != nullptr && (!replaces || earlier->where.file == setting.where.file)) {
    if (setting.key().type != Type::files) {
      setting.refuse("is already set at " + earlier->where.text(), "keep one of the two");
    }
    setting.text = earlier->text + ", " + setting.text;
  }
  if (!swept) {
    if (replaces && in_sweep != sweep_.end()) sweep_.erase(in_sweep);
    set(std::move(setting));
  } else if (in_sweep == sweep_.end()) {
    sweep_.push_back(std::move(setting));
  } else {
    *in_sweep = std::move(setting);
  }
}

void Deck::set(Setting setting) {
  const std::string name = setting.name;
  if (!has_section(section_of(name))) sections_.emplace_back(section_of(name));
  settings_.insert_or_assign(name, std::move(setting));
}

const Setting* Deck::find(std::string_view name) const {
  const auto found = settings_.find(name);
  return found == settings_.end() ? nullptr : &found->second;
}

Setting Deck::get(std::string_view name) const {
  if (const Setting* setting = find(name)) return *setting;
  const Key& key = *find_key(name);
  Setting fallback{std::string{name}, std::string{key.fallback}, {path_.string()}};
  if (key.fallback.empty()) {
    fallback.refuse("is missing",
                    fmt::format("add `{} = ...` under [{}]. {}{}", leaf_of(name), section_of(name),
                                key.help, key.unit.empty() ? "" : fmt::format(" ({})", key.unit)));
  }
  return fallback;
}

std::optional<double> Deck::number_if_set(std::string_view name) const {
  const Setting* setting = find(name);
  return setting == nullptr ? std::nullopt : std::optional{setting->number()};
}

bool Deck::is_on(std::string_view name, bool otherwise) const {
  const Setting* setting = find(name);
  return setting == nullptr ? otherwise : setting->is_on();
}

bool Deck::has_section(std::string_view section) const {
  return std::ranges::find(sections_, section) != sections_.end() ||
         std::ranges::any_of(
             sweep_, [&](const Setting& swept) { return section_of(swept.name) == section; });
}

std::string Deck::resolved_text() const {
  std::string text;
  std::string section;
  const auto add_line = [&](std::string_view in_section, std::string_view key,
                            std::string_view value) {
    if (in_section != section)
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", in_section);
    section = in_section;
    text += fmt::format("{} = {}\n", key, value);
  };
  for (const Key& key : all_keys()) {
    const std::string_view home = section_of(key.name);
    const bool applies = (home != "twin" || has_section(home)) &&
                         (key.name != "time.cfl" || find("time.step") == nullptr);
    if (const Setting* setting = find(key.name)) {
      add_line(home, leaf_of(key.name), setting->text);
    } else if (applies && !key.fallback.empty()) {
      add_line(home, leaf_of(key.name), key.fallback);
    }
  }
  for (const auto& [name, setting] : settings_) {
    if (setting.key().name != name) add_line(section_of(name), leaf_of(name), setting.text);
  }
  for (const Setting& swept : sweep_) add_line("sweep", swept.name, swept.text);
  return text;
}

}  // namespace thalweg
