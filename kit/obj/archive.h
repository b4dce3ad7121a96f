// Static libraries, in the format of GNU ar.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kit::obj {

struct ArchiveMember {
  std::string_view name;
  std::span<const uint8_t> bytes;
  /// Where its header is in the archive, which identifies it. The writer ignores this.
  uint64_t offset = 0;
};

struct ArchiveSymbol {
  std::string_view name;
  uint64_t member_offset = 0;
};

bool is_archive(std::span<const uint8_t> bytes);

/// Reads members only when asked. Any member function throws a `Failure` for a malformed archive.
class Archive {
 public:
  /// `bytes` outlive the archive and all that it returns.
  Archive(std::span<const uint8_t> bytes, std::string_view name);

  std::vector<ArchiveMember> members() const;
  ArchiveMember member_at(uint64_t offset) const;
  /// The symbols that the members define: from the index or, if there is none, from the members.
  std::vector<ArchiveSymbol> symbols() const;

 private:
  ArchiveMember raw_member_at(uint64_t offset) const;
  uint64_t offset_after(const ArchiveMember& member) const;
  uint64_t decimal(std::string_view text) const;
  [[noreturn]] void reject(std::string_view reason) const;

  std::span<const uint8_t> bytes_;
  std::string name_;
  std::span<const uint8_t> index_;
  size_t index_word_size_ = 0;
  std::string_view long_names_;
  uint64_t first_member_ = 0;
};

/// Includes an index. The result depends only on the members' names and bytes.
std::vector<uint8_t> write_archive(std::span<const ArchiveMember> members);

}  // namespace kit::obj
