#include "thalweg/deck/deck.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

constexpr std::string_view sweep_prefix = "sweep.";

std::string_view section_of(std::string_view name) { return name.substr(0, name.rfind('.')); }

/// `predict` or `event`, if it is a key of such a section.
std::string_view scenario_kind(std::string_view name) {
  return name.starts_with("predict.") ? "predict" : name.starts_with("event.") ? "event" : "";
}

bool may_differ(std::string_view name, bool is_event) {
  if (is_event && is_one_of(name, "observations.file observations.use twin.times twin.inflow"))
    return true;
  if (name.starts_with("observations."))
    return is_event && is_one_of(leaf_of(name),
                                 "velocity_error level_error peak_level_error depth_error "
                                 "discharge_error");
  return is_one_of(name.substr(0, name.find('.')),
                   "left right node lateral initial time output define") ||
         name == "channel.profiles" || leaf_of(name) == "opening" ||
         (!is_event && name == "scheme.stepping");
}

[[noreturn]] void refuse_unknown(const Setting& setting) {
  std::vector<std::string> names;
  std::vector<std::string> elsewhere;
  for (const Key& key : all_keys()) {
    names.emplace_back(key.name);
    if (leaf_of(key.name) == leaf_of(setting.name)) elsewhere.emplace_back(key.name);
  }
  std::string fix = "`thalweg keys` lists the keys";
  if (setting.name.starts_with("lateral")) {
    fix = "write [lateral NAME], with a name of letters and digits, and under it x and discharge";
  } else if (setting.name.starts_with("reach")) {
    fix = "write [reach NAME], and under it from, to, and any keys of [channel]";
  } else if (setting.name.starts_with("node")) {
    fix = "write [node NAME], and under it type, and the other keys of [left]";
  } else if (setting.name.starts_with("structure")) {
    fix = "write [structure NAME], and under it type, x and its sizes; `thalweg keys` lists them";
  } else if (setting.name.starts_with("zone")) {
    fix = "write [zone NAME], and under it x or river_station, with two values";
  } else if (setting.name.starts_with("predict") || setting.name.starts_with("event")) {
    fix = "write [predict NAME] or [event NAME], and under it full keys, such as left.discharge";
  } else if (setting.name.starts_with("outcome")) {
    fix = "write [outcome NAME], and under it value, and x, over or unit if need be";
  } else if (const std::string_view side = section_of(setting.name);
             is_one_of(side, "left right initial") &&
             is_one_of(leaf_of(setting.name), "depth stage h height elevation")) {
    fix = fmt::format("give {}.level: the bed's elevation there plus the depth", side);
  } else if (const auto nearest = nearest_word(table_file_of(setting.name).empty()
                                                   ? setting.name
                                                   : "table." + std::string{leaf_of(setting.name)},
                                               names)) {
    fix = "did you mean " + *nearest + "?";
  } else if (!elsewhere.empty()) {
    fix = fmt::format("did you mean {}?", fmt::join(elsewhere, " or "));
  }
  throw InputError(setting.where, "unknown key " + excerpt(setting.name), fix);
}

/// A # or ; after a space starts a comment. Within a word it may belong to a path or a list, so
/// there it counts only after a number: `is_single` says that the value cannot be a list.
std::string_view strip_comment(std::string_view text, bool is_single) {
  QuoteTracker quotes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (quotes.is_quoted(text[i]) || (text[i] != '#' && text[i] != ';')) continue;
    const std::string_view before = trim(text.substr(0, i));
    const bool is_spaced = i + 1 == text.size() || text[i + 1] == ' ';
    if (i == 0 || text[i - 1] == ' ' || text[i - 1] == '\t' || i + 1 == text.size() ||
        ((is_single || text[i] == '#') &&
         (is_spaced || (before.size() < 40 && parse_number(before)))))
      return before;
  }
  return trim(text);
}

/// In lower case, but for the FILE of table.FILE.key.
std::string canonical_key(std::string_view name) {
  std::string lowered = lower(name);
  const std::size_t start = lowered.starts_with(sweep_prefix) ? sweep_prefix.size() : 0;
  const std::string_view file = table_file_of(std::string_view{lowered}.substr(start));
  if (!file.empty()) {
    const std::size_t at = file.data() - lowered.data();
    name.copy(&lowered[at], file.size(), at);
  }
  return lowered;
}

/// From `[section]`, `[KIND NAME]` or `[table FILE]`; nothing for any other line.
std::optional<std::string> section_in(std::string_view line) {
  if (!line.starts_with('[')) return std::nullopt;
  const std::string_view bare = strip_comment(line, true);
  if (!bare.ends_with(']')) return std::nullopt;
  const std::string_view name = trim(bare.substr(1, bare.size() - 2));
  for (const std::string_view kind : named_sections) {
    if (lower(name).starts_with(std::string{kind} + " "))
      return fmt::format("{}.{}", kind, lower(unquote(trim(name.substr(kind.size())))));
  }
  if (!lower(name).starts_with("table ") && !lower(name).starts_with("table.")) return lower(name);
  return "table." + std::string{unquote(trim(name.substr(6)))};
}

/// As a word processor or another system may have typed it.
std::string plain_text(std::string_view bytes, const std::string& file) {
  std::string text = decode_text(std::string{bytes}, file).text;
  for (const char* quote : {"“", "”", "„"}) replace_all(text, quote, "\"");
  replace_all(text, " – ", " - ");
  return text;
}

}  // namespace

Setting named_key(std::string_view name, const Location& where) {
  Setting setting{canonical_key(name), "", where};
  if (find_key(setting.name) == nullptr) refuse_unknown(setting);
  if (setting.name.starts_with(sweep_prefix) || setting.name.starts_with("outcome.") ||
      !scenario_kind(setting.name).empty())
    setting.refuse("cannot be swept", "give it one value");
  return setting;
}

std::string Deck::text_of(const fs::path& path) {
  if (!is_one_of(lower(path.extension().string()), ".prj .xcas"))
    return read_input_file(path, {"thalweg"});
  return fmt::format("channel.project = \"{}\"\n", path.filename().string());
}

Deck Deck::read(const fs::path& path, std::span<const Override> overrides) {
  return parse(text_of(path), path, overrides);
}

Deck Deck::parse(std::string_view bytes, const fs::path& path,
                 std::span<const Override> overrides) {
  Deck deck;
  deck.path_ = path;
  Mistakes mistakes;
  std::string section;
  const std::string decoded = plain_text(bytes, path.string());
  std::string_view text = decoded;
  for (Location where{path.string(), 1}; !text.empty(); ++where.line) {
    const std::string_view line = trim(take_line(text));
    if (auto opened = section_in(line)) {
      section = std::move(*opened);
      deck.sections_.insert(section);
      if (const std::string name{own_name_in(section + ".", "predict")}; !name.empty())
        deck.scenarios_.try_emplace(name);
      if (const std::string name{own_name_in(section + ".", "event")}; !name.empty())
        deck.events_.try_emplace(name);
    } else if (!line.empty() && line.front() != '#' && line.front() != ';') {
      mistakes.attempt([&] { deck.add_line(section, line, where); });
    }
  }
  for (const Override& given : overrides) {
    mistakes.attempt([&] {
      std::string value = plain_text(given.second, "command line");
      std::ranges::replace_if(
          value, [](char c) { return c == '\n' || c == '\r'; }, ' ');
      deck.add({canonical_key(plain_text(given.first, "command line")),
                std::string{trim(value)},
                {"command line"}},
               true);
    });
  }
  mistakes.attempt([&] { deck.check_table_files(); });
  mistakes.raise();
  return deck;
}

void Deck::add_line(const std::string& section, std::string_view line, const Location& where) {
  const std::size_t equals = strip_comment(line, false).find('=');
  if (equals == std::string_view::npos) {
    throw InputError(where, "cannot read " + excerpt(line),
                     "write `key = value`, `[section]` or `# comment`");
  }
  const std::string name = canonical_key((section.empty() ? "" : section + ".") +
                                         std::string{trim(line.substr(0, equals))});
  const Key* key = find_key(name);
  add({name,
       std::string{strip_comment(line.substr(equals + 1), key != nullptr && !key->takes_several())},
       where},
      false);
}

// Or a misspelt name would leave a file without its units.
void Deck::check_table_files() const {
  std::string values;
  for (const auto& entry : settings_) values += entry.second.text + "\n";
  for (const Setting& swept : sweep_) values += swept.text + "\n";
  for (const Scenarios* all : {&events_, &scenarios_}) {
    for (const auto& scenario : *all) {
      for (const Setting& setting : scenario.second) values += setting.text + "\n";
    }
  }
  const auto check = [&](const Setting& setting) {
    const std::string_view file = table_file_of(setting.name);
    std::error_code ignored;
    if (file.empty() || fs::exists(resolve(file), ignored)) return;
    for (const char* slash : {"/", "\\"}) {
      if (values.find(slash + std::string{file}) != std::string::npos) return;
    }
    throw InputError(setting.where,
                     "[table ...] names " + excerpt(file) + ", but there is no such file",
                     "write its name as the key that reads it does");
  };
  for (const auto& entry : settings_) check(entry.second);
  std::ranges::for_each(sweep_, check);
}

fs::path Deck::resolve(std::string_view written) const {
  std::string name{written};
  std::error_code ignored;
  if (name.find('\\') != std::string::npos && !fs::exists(path_.parent_path() / name, ignored))
    std::ranges::replace(name, '\\', '/');  // As on Windows.
  return path_.parent_path() / name;
}

void Deck::add_to_scenario(std::string_view kind, Setting setting, bool replaces) {
  const bool is_event = kind == "event";
  const std::size_t dot = setting.name.find('.', kind.size() + 1);
  const std::string name{own_name_in(setting.name.substr(0, dot) + ".", kind)};
  if (dot == std::string::npos || name.empty()) refuse_unknown(setting);
  setting.name.erase(0, dot + 1);
  if (setting.name == "profile") setting.name = "channel.profiles";
  if (find_key(setting.name) == nullptr) refuse_unknown(setting);
  if (!may_differ(setting.name, is_event))
    setting.refuse(
        is_event ? "cannot change from event to event, as they share the river"
                 : "cannot change in a forecast, which is of the river that was fitted",
        fmt::format("give boundary values, side inflows, openings, times{} and outputs alone",
                    is_event ? ", observations" : ""));
  setting.validate();
  std::vector<Setting>& settings = (is_event ? events_ : scenarios_)[name];
  const auto earlier = std::ranges::find(settings, setting.name, &Setting::name);
  if (earlier != settings.end()) {
    if (!replaces || earlier->where.file == setting.where.file) {
      if (setting.key().type != Type::files)
        setting.refuse("is already set at " + earlier->where.text(), "keep one of the two");
      setting.text = earlier->text + ", " + setting.text;
    }
    settings.erase(earlier);
  }
  settings.push_back(std::move(setting));
}

void Deck::add(Setting setting, bool replaces) {
  if (const std::string_view kind = scenario_kind(setting.name); !kind.empty())
    return add_to_scenario(kind, std::move(setting), replaces);
  const bool swept = setting.name.starts_with(sweep_prefix) &&
                     setting.name.find('.', sweep_prefix.size()) != std::string::npos;
  if (swept) setting.name = named_key(setting.name.substr(sweep_prefix.size()), setting.where).name;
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
  sections_.emplace(section_of(name));
  settings_.insert_or_assign(name, std::move(setting));
}

Deck Deck::with(std::span<const Setting> settings) const {
  Deck own = *this;
  own.events_.clear();
  for (const Setting& setting : settings) own.set(setting);
  return own;
}

void Deck::drop_sweep() {
  sweep_.clear();
  std::erase_if(settings_, [](const auto& entry) {
    return entry.first.starts_with(sweep_prefix) ||
           (entry.first == "output.details" && entry.second.where.file != "command line");
  });
}

const Setting* Deck::find(std::string_view name) const {
  const auto found = settings_.find(name);
  return found == settings_.end() ? nullptr : &found->second;
}

Setting Deck::get(std::string_view name) const {
  if (const Setting* setting = find(name)) return *setting;
  const Key& key = *find_key(name);
  Setting fallback{name_for_user(name), std::string{key.fallback}, {path_.string()}};
  if (name == "channel.cells") fallback.text = default_of(key);
  if (key.fallback.empty()) {
    fallback.refuse("is missing",
                    fmt::format("add `{} = ...` under [{}]. {}{}", leaf_of(name),
                                section_title(section_of(fallback.name)), key.help,
                                key.unit.empty() ? "" : fmt::format(" ({})", key.unit)));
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
  return sections_.contains(section) || std::ranges::any_of(sweep_, [&](const Setting& swept) {
           return section_of(swept.name) == section;
         });
}

std::string_view Deck::default_of(const Key& key) const {
  const bool has_project = find("channel.project") != nullptr;
  if (key.name == "channel.cells" && (is_network() || has_project)) return "auto";
  if (has_project && is_one_of(key.name, "initial.state time.start scheme.stepping")) return "";
  const bool has_sections = has_project || find("channel.sections") != nullptr ||
                            std::ranges::count(sweep_, "channel.sections", &Setting::name) > 0;
  return is_one_of(key.name, "channel.x_min channel.width channel.bed") &&
                 (has_sections || is_network())
             ? ""
             : key.fallback;
}

std::vector<std::string> Deck::names_of(std::string_view kind) const {
  std::set<std::string> names;
  for (const std::string& section : sections_) names.emplace(own_name_in(section + ".", kind));
  for (const Setting& swept : sweep_) names.emplace(own_name_in(swept.name, kind));
  names.erase("");
  return {names.begin(), names.end()};
}

std::string Deck::name_for_user(std::string_view name) const {
  if (const Setting* setting = find(name)) return setting->name;
  return reach_.empty() || section_of(name) != "channel"
             ? std::string{name}
             : fmt::format("reach.{}.{}", reach_, leaf_of(name));
}

Deck Deck::of_reach(const std::string& name) const {
  if (name.empty()) return *this;
  Deck own;
  own.path_ = path_;
  own.reach_ = name;
  own.sections_ = sections_;
  for (const auto& entry : settings_) {
    if (own_name_in(entry.first, "reach").empty()) own.settings_.insert(entry);
  }
  const std::string prefix = "reach." + name + ".";
  // Sections and a width are two ways to give one thing, so a reach's own replaces either.
  if (find(prefix + "area") != nullptr) {
    std::erase_if(own.settings_, [](const auto& entry) {
      return is_one_of(section_of(entry.first), "channel twin") &&
             !is_one_of(leaf_of(entry.first), "project plan profiles");
    });
  } else if (find(prefix + "sections") != nullptr) {
    for (const char* key : {"channel.width", "channel.side_slope"}) own.settings_.erase(key);
  } else if (find(prefix + "width") != nullptr) {
    own.settings_.erase("channel.sections");
  }
  for (auto entry = settings_.lower_bound(prefix);
       entry != settings_.end() && entry->first.starts_with(prefix); ++entry) {
    const std::string key = entry->first.substr(prefix.size());
    own.settings_.insert_or_assign(
        key.starts_with("true_") ? "twin." + key.substr(5) : "channel." + key, entry->second);
  }
  return own;
}

std::string Deck::resolved_text() const {
  std::string text;
  std::string section;
  const auto add_line = [&](std::string_view in_section, std::string_view key,
                            std::string_view value) {
    if (in_section != section) {
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", section_title(in_section));
    }
    section = in_section;
    text += fmt::format("{} = {}\n", key, value);
  };
  for (const Key& key : all_keys()) {
    const std::string_view home = section_of(key.name);
    const bool applies = (!is_one_of(home, "twin plan") || has_section(home)) &&
                         (key.name != "sweep.seed" || find("sweep.samples") != nullptr) &&
                         (key.name != "time.cfl" || find("time.step") == nullptr);
    if (const Setting* setting = find(key.name)) {
      add_line(home, leaf_of(key.name), setting->text);
    } else if (applies && !default_of(key).empty()) {
      add_line(home, leaf_of(key.name), default_of(key));
    }
  }
  for (const Setting& swept : sweep_) add_line("sweep", swept.name, swept.text);
  for (const auto& [name, setting] : settings_) {
    if (setting.key().name != name) add_line(section_of(name), leaf_of(name), setting.text);
  }
  for (const auto& [kind, all] : {std::pair{"event.", &events_}, {"predict.", &scenarios_}}) {
    for (const auto& [name, settings] : *all) {
      for (const Setting& setting : settings) add_line(kind + name, setting.name, setting.text);
    }
  }
  return text;
}

}  // namespace thalweg
