// The text of a model's file. It is never decoded as a whole, so that a copy keeps its bytes.
#pragma once

#include <span>

#include "thalweg/formats/geometry_file.hpp"

namespace thalweg {

/// A reading position. Its views are into the file's bytes.
class Lines {
 public:
  /// `before` is the place of the line above the first.
  Lines(std::string_view bytes, Location before);

  /// False at the end.
  bool next();
  [[noreturn]] void refuse(const std::string& cause, const std::string& fix) const {
    throw InputError(where, cause, fix);
  }

  std::string_view text;  // of the current line, without its end
  std::string_view end;
  Location where;

 private:
  std::string_view rest_;
};

/// Throws InputError unless the file is text with a byte per digit.
Lines lines_of(const GeometryFile& file);

/// A name from the file, trimmed and in UTF-8.
std::string name_in(std::string_view bytes);
/// As Fortran reads it; nothing unless it is one.
std::optional<double> model_number(std::string_view text);

/// The place among `names` of the reach that the deck asks for. A name is `reach` or `river,
/// reach`, and either part will do if no other reach shares it. Throws InputError.
std::size_t choose_reach(std::span<const std::string> names, const GeometryFile& file,
                         const GeometryChoice& choice);

struct Edit {
  std::string_view old;  // within the file's bytes; empty to insert there
  std::string text;
};

/// The edits must not overlap. Insertions at one place keep their order.
std::string apply_edits(std::string_view bytes, std::vector<Edit> edits);

}  // namespace thalweg
