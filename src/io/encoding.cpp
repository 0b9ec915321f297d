#include "thalweg/io/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using namespace std::string_view_literals;

/// Nothing if the bytes are not in that encoding.
std::optional<std::string> convert(std::string& bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  std::array<char, 1U << 16U> piece{};
  char* in = bytes.data();
  bool is_sound = true;
  for (std::size_t left = bytes.size(); left > 0 && is_sound;) {
    char* out = piece.data();
    std::size_t room = piece.size();
    is_sound = iconv(converter, &in, &left, &out, &room) != std::size_t(-1) || errno == E2BIG;
    text.append(piece.data(), out);
  }
  iconv_close(converter);
  return is_sound ? std::optional{std::move(text)} : std::nullopt;
}

/// By its mark, or else by the zero bytes of its first characters. Null for a narrow encoding.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 1000);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
  if (4 * std::max(zeros[0], zeros[1]) <= sample) return nullptr;
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

void refuse_known_binaries(std::string_view bytes, const std::string& file) {
  struct Signature {
    std::string_view start, kind, fix;
  };
  constexpr std::array<Signature, 12> signatures{
      {{"PK\3\4", "a zip archive", "unpack it"},
       {"\0\0\x27\x0A"sv, "a shapefile", "export its points as CSV, with easting and northing"},
       {"SQLite format 3", "a GeoPackage or another database", "export the layer as CSV"},
       {"LASF", "a point cloud", "cut sections from it, and export their points as CSV"},
       {"II*\0"sv, "a TIFF, such as a terrain model",
        "cut sections from it, and export their points as CSV"},
       {"ZDSS", "a HEC-DSS file", "export the series as CSV, with HEC-DSSVue"},
       {"DHI_DFS_", "a MIKE time series or grid", "export it as text, with MIKE Zero"},
       {"PAR1", "a Parquet table", "save it as CSV, or pass it from Python as a data frame"},
       {"MATLAB 5.0", "a MATLAB file of the old kind", "save it with -v7.3, or as CSV"},
       {"\x7F\x7F", "an ADCP's raw data", "export mean velocities with their positions as CSV"},
       {"\xD0\xCF\x11\xE0", "a workbook of the old kind", "save the sheet as .xlsx or CSV"},
       {"\x1F\x8B", "compressed", "unpack it with gunzip"}}};
  for (const Signature& known : signatures) {
    if (bytes.starts_with(known.start) &&
        !(is_letter(known.start[1]) && is_letter(known.start[2]) &&
          bytes.find('\0') == std::string_view::npos))
      throw InputError({file}, fmt::format("the file is {}", known.kind), std::string{known.fix});
  }
}

void screen_lines(std::string_view text, const std::string& file) {
  for (Location where{file, 1}; !text.empty(); ++where.line) {
    const std::string_view line = take_line(text);
    if (static_cast<double>(line.size()) > limits::line_bytes) {
      throw InputError(where,
                       fmt::format("the line is longer than {:.0f} bytes", limits::line_bytes),
                       "check that this is the right file");
    }
    if (line.find('\0') != std::string_view::npos)
      throw InputError(where, "the line has a zero byte, so it is not text",
                       "save it as UTF-8 text");
  }
}

}  // namespace

// A title may start with a bracket too, as in `[km],[h]`.
bool is_json(std::string_view text) {
  std::string start{text.substr(0, 200)};
  std::erase_if(start, [](unsigned char c) { return c <= ' '; });
  return start.starts_with("{\"") || start.starts_with("[{");
}

bool is_xml(std::string_view text) {
  const std::string_view start = trim(text.substr(0, 400));
  return start.starts_with("<?xml") || start.starts_with("<!") ||
         lower(start).starts_with("<html") ||
         (start.starts_with('<') && start.find("xmlns") != std::string_view::npos);
}

DecodedText decode_text(std::string bytes, const std::string& file) {
  refuse_known_binaries(bytes, file);
  DecodedText decoded{.encoding = "UTF-8"};
  const char* wide = wide_encoding(bytes);
  const bool is_ascii = std::ranges::none_of(bytes, [](unsigned char c) { return c > 127; });
  // UTF-16 cannot hold the numbers beyond Unicode that iconv lets pass as UTF-8.
  if (wide == nullptr && (is_ascii || convert(bytes, "UTF-8", "UTF-16"))) {
    decoded.text = std::move(bytes);
  } else {
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
    decoded.encoding = wide != nullptr ? wide : "Windows-1252";
    std::optional<std::string> text = convert(bytes, decoded.encoding.c_str());
    // Other code pages use the five bytes that this one lacks, but only in words.
    if (!text && wide == nullptr) text = convert(bytes, "ISO-8859-1");
    if (!text)
      throw InputError({file}, "it is not sound " + decoded.encoding, "save it as UTF-8 text");
    decoded.text = std::move(*text);
  }
  if (wide != nullptr || !is_ascii) {
    for (const char* unseen : {"\uFEFF", "\u200B"}) replace_all(decoded.text, unseen, "");
    for (const char* space : {"\u00A0", "\u2009", "\u202F"}) replace_all(decoded.text, space, " ");
    replace_all(decoded.text, "\u2212", "-");
    replace_all(decoded.text, "\uFF08", "(");
    replace_all(decoded.text, "\uFF09", ")");
  }
  decoded.text.erase(decoded.text.find_last_not_of("\x1A\0"sv) + 1);  // Loggers pad with these.
  if (!is_json(decoded.text) && !is_xml(decoded.text))
    screen_lines(decoded.text, file);  // Those often are one line.
  return decoded;
}

}  // namespace thalweg
