#include "thalweg/io/checksum.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/sha.h>

#include <array>

namespace thalweg {

std::string checksum_line(std::string_view bytes, std::string_view file) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), digest.data());
  return fmt::format("{:02x}  {}", fmt::join(digest, ""), file);
}

}  // namespace thalweg
