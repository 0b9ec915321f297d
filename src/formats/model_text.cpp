#include "thalweg/formats/model_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "thalweg/io/encoding.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

std::string without_spaces(std::string_view name) {
  std::string plain = lower(name);
  std::erase_if(plain, [](char c) { return c == ' ' || c == '"'; });
  return plain;
}

}  // namespace

Lines::Lines(std::string_view bytes, Location before) : where{std::move(before)}, rest_{bytes} {
  if (where.line == 0 && rest_.starts_with("\xEF\xBB\xBF")) rest_.remove_prefix(3);
  while (rest_.ends_with('\x1A') || rest_.ends_with('\0'))
    rest_.remove_suffix(1);  // As DOS ended files.
}

bool Lines::next() {
  if (rest_.empty()) return false;
  text = take_line(rest_);
  end = {text.data() + text.size(), rest_.data()};
  ++where.line;
  return true;
}

Lines lines_of(const GeometryFile& file) {
  const std::string encoding = decode_text(file.bytes, file.path).encoding;
  if (encoding.starts_with("UTF-16") || encoding.starts_with("UTF-32")) {
    throw InputError({file.path},
                     "the file is in " + encoding + ", which its own program does not read",
                     "save it as ANSI or UTF-8 text");
  }
  return {file.bytes, {file.path}};
}

std::string name_in(std::string_view bytes) {
  // A space in front, lest the name start like a signature.
  return std::string{trim(decode_text(" " + std::string{bytes}, "").text)};
}

std::optional<double> model_number(std::string_view text) {
  std::string plain = lower(trim(text));
  std::ranges::replace(plain, 'd', 'e');
  return parse_number(plain);
}

std::size_t choose_reach(std::span<const std::string> names, const GeometryFile& file,
                         const GeometryChoice& choice) {
  const std::string wanted = without_spaces(choice.reach);
  std::vector<std::size_t> fitting;
  std::vector<std::string> shown;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::string name = without_spaces(names[k]);
    if (!wanted.empty() && name == wanted) return k;
    if (wanted.empty() || name.starts_with(wanted + ",") || name.ends_with("," + wanted))
      fitting.push_back(k);
    if (k <= 100) shown.push_back(k < 100 ? excerpt(names[k]) : "...");
  }
  if (fitting.size() == 1) return fitting[0];
  throw InputError(
      choice.reach_at,
      wanted.empty()
          ? fmt::format("{} has {} reaches, and one is modelled at a time", file.path, names.size())
          : fmt::format("{} has {} reach {}", file.path, fitting.empty() ? "no" : "more than one",
                        excerpt(choice.reach)),
      fmt::format("give channel.reach as one of {}", fmt::join(shown, "; ")));
}

std::string apply_edits(std::string_view bytes, std::vector<Edit> edits) {
  std::ranges::stable_sort(edits, {}, [](const Edit& edit) {
    return std::pair{edit.old.data(), edit.old.size()};
  });
  std::string result;
  const char* done = bytes.data();
  for (const Edit& edit : edits) {
    result.append(done, edit.old.data()).append(edit.text);
    done = edit.old.data() + edit.old.size();
  }
  return result.append(done, bytes.data() + bytes.size());
}

}  // namespace thalweg
