// From the bytes of a text file to UTF-8.
#pragma once

#include <string>

#include "thalweg/io/error.hpp"

namespace thalweg {

struct DecodedText {
  std::string text;
  std::string encoding;
};

bool is_json(std::string_view text);
bool is_xml(std::string_view text);

/// Typographic spaces, brackets and minus signs become plain ones. Throws InputError if it is not
/// text.
DecodedText decode_text(std::string bytes, const std::string& file);

}  // namespace thalweg
