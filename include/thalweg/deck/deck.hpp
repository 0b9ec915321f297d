// A deck: its settings, with those of the command line on top.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "thalweg/deck/setting.hpp"
#include "thalweg/io/files.hpp"

namespace thalweg {

/// From the command line: section.key, and its value.
using Override = std::pair<std::string, std::string>;

/// A key that members may differ in, without a value. Throws InputError.
Setting named_key(std::string_view name, const Location& where);

class Deck {
 public:
  /// Throws InputError, with every mistake that it can find without reading other files.
  static Deck parse(std::string_view bytes, const fs::path& path,
                    std::span<const Override> overrides = {});
  /// A project's own file stands for a deck that names it.
  static std::string text_of(const fs::path& path);
  static Deck read(const fs::path& path, std::span<const Override> overrides = {});

  /// Null unless the key is set.
  const Setting* find(std::string_view name) const;
  /// The setting or its default. Throws InputError if there is neither.
  Setting get(std::string_view name) const;
  std::optional<double> number_if_set(std::string_view name) const;
  bool is_on(std::string_view name, bool otherwise) const;
  bool has_section(std::string_view section) const;
  /// The key's default; empty if it has none, or if sections may take its place.
  std::string_view default_of(const Key& key) const;
  /// The NAMEs of [KIND NAME], sorted.
  std::vector<std::string> names_of(std::string_view kind) const;

  bool is_network() const { return !reach_.empty() || !names_of("reach").empty(); }
  /// What one reach sees: its own keys stand in for those of [channel] and [twin], though their
  /// settings keep their names. No name gives the deck itself.
  Deck of_reach(const std::string& name) const;
  /// That name; empty for a whole deck.
  const std::string& reach() const { return reach_; }
  /// How the user would write a key of [channel] for that reach.
  std::string name_for_user(std::string_view name) const;

  void set(Setting setting);
  void remove(const std::string& name) { settings_.erase(name); }
  /// Makes it a single inversion with all details, unless the command line turns those off.
  void drop_sweep();
  /// In the deck's order, with names that lack the "sweep." in front.
  const std::vector<Setting>& sweep() const { return sweep_; }
  bool is_ensemble() const { return !sweep_.empty() || find("sweep.table") != nullptr; }
  const std::map<std::string, Setting, std::less<>>& settings() const { return settings_; }

  /// By the NAME of each [predict NAME] or [event NAME], the settings that it replaces.
  using Scenarios = std::map<std::string, std::vector<Setting>>;
  const Scenarios& scenarios() const { return scenarios_; }
  const Scenarios& events() const { return events_; }
  /// With those on top of its own, and no events.
  Deck with(std::span<const Setting> settings) const;
  /// With those of its first event, if it has any: the deck alone may lack a time or an end.
  Deck with_first_event() const { return events_.empty() ? *this : with(events_.begin()->second); }

  const fs::path& path() const { return path_; }
  /// A path that is written in the deck.
  fs::path resolve(std::string_view written) const;

  /// A deck with the same meaning, defaults written out.
  std::string resolved_text() const;

 private:
  void add_line(const std::string& section, std::string_view line, const Location& where);
  void add(Setting setting, bool replaces);
  void add_to_scenario(std::string_view kind, Setting setting, bool replaces);
  void check_table_files() const;

  fs::path path_;
  std::string reach_;
  std::set<std::string, std::less<>> sections_;
  std::map<std::string, Setting, std::less<>> settings_;
  std::vector<Setting> sweep_;
  Scenarios scenarios_;
  Scenarios events_;
};

}  // namespace thalweg
