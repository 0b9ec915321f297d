// Follows a refusal's fix as a user would.
#pragma once

#include "support/tables.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {

/// The settings in backticks that a fix asks for together; of alternatives, the `choice`th.
inline Settings offered_settings(std::string_view message, std::size_t choice = 0) {
  std::vector<Settings> alternatives;
  const std::string section =
      message.find("under [table]") == std::string_view::npos ? "table.a.csv." : "table.";
  for (std::size_t open = 0; (open = message.find('`')) != std::string_view::npos;) {
    const std::string_view quoted =
        message.substr(open + 1, message.find('`', open + 1) - open - 1);
    const std::size_t equals = quoted.find(" = ");
    if (equals != std::string_view::npos) {
      if (alternatives.empty() || message.substr(0, open) != " and ") alternatives.emplace_back();
      alternatives.back().push_back({section + std::string{quoted.substr(0, equals)},
                                     std::string{quoted.substr(equals + 3)}});
    }
    message.remove_prefix(open + quoted.size() + 2);
  }
  return choice < alternatives.size() ? alternatives[choice] : Settings{};
}

/// The message with which a file is refused; empty if it is read.
inline std::string refusal_of(std::string_view bytes, const Settings& settings) {
  try {
    observed(bytes, settings);
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

}  // namespace thalweg
