// Small operations on users' text.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace thalweg {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
/// `words` has a space between each two.
bool is_one_of(std::string_view word, std::string_view words);
void replace_all(std::string& text, std::string_view from, std::string_view to);

std::string_view trim(std::string_view text);
std::string lower(std::string_view text);
/// Without a pair of quotes around it.
std::string_view unquote(std::string_view text);
/// Safe and short enough to print in a message.
std::string excerpt(std::string_view text);

/// The first few, each as an excerpt.
std::string listed(std::span<const std::string> items);

/// The runs of letters and digits. A capital after a small letter starts one, as in waterLevel.
std::vector<std::string_view> words_of(std::string_view text);
/// Whether one of them, in lower case, is among `words`.
bool has_word(std::string_view text, std::string_view words);
/// Lower case, with one _ for whatever stands between words.
std::string as_identifier(std::string_view text);

/// Removes the first line from `text`, and returns it without its line end.
std::string_view take_line(std::string_view& text);

/// Follows the quotes of a deck's value, one character at a time. An apostrophe opens one only at
/// the start of a word.
class QuoteTracker {
 public:
  /// Whether this character is quoted, or is a quote.
  bool is_quoted(char c);

 private:
  char open_ = 0;
  char last_ = ' ';
};

/// The trimmed parts between separators that are outside brackets and quotes.
std::vector<std::string> split_outside_brackets(std::string_view text, char separator);

/// The finite number that the whole text spells.
std::optional<double> parse_number(std::string_view text);

/// The shortest text that reads back as this number.
std::string format_number(double value);

/// The candidate that `word` is most likely a misspelling of.
std::optional<std::string> nearest_word(std::string_view word,
                                        std::span<const std::string> candidates);

}  // namespace thalweg
