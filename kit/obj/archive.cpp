// An archive is a magic line, then members: a header of text fields, and bytes padded to an even
// length. The member "/" is the symbol index, and "//" holds the names too long for a header.
#include "kit/obj/archive.h"

#include <ar.h>
#include <fmt/core.h>

#include <charconv>

#include "kit/obj/bytes.h"
#include "kit/obj/elf/file_view.h"
#include "kit/obj/elf/format.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/formats.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::obj {

namespace {

constexpr std::string_view thin_magic = "!<thin>\n";

std::string_view trimmed(std::string_view field) {
  return field.substr(0, field.find_last_not_of(' ') + 1);
}

uint64_t load_big_endian(std::span<const uint8_t> bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : bytes) {
    value = value << 8 | byte;
  }
  return value;
}

/// Adds the global symbols that a member defines, with names that point into its bytes.
void add_definitions(const ArchiveMember& member, std::vector<ArchiveSymbol>& symbols) {
  if (!elf::is_elf(member.bytes)) {
    return;
  }
  const elf::FileView file(member.bytes, member.name);
  const Elf64_Shdr* header = file.find_section(SHT_SYMTAB);
  if (header == nullptr) {
    return;
  }
  const std::span<const uint8_t> table = file.contents(*header);
  const std::span<const uint8_t> names = file.contents(file.section(header->sh_link));
  for (uint32_t index = 1; index < table.size() / sizeof(Elf64_Sym); ++index) {
    const auto entry = file.element<Elf64_Sym>(table, index);
    if (entry.st_shndx != SHN_UNDEF && elf::symbol_binding(entry) != Binding::Local) {
      symbols.push_back({file.string_at(names, entry.st_name), member.offset});
    }
  }
}

/// The same for a Mach-O or COFF member, with names in `arena`.
void add_foreign_definitions(const ArchiveMember& member, Arena& arena,
                             std::vector<ArchiveSymbol>& symbols) {
  if (elf::is_elf(member.bytes) || find_format(member.bytes) == nullptr) {
    return;
  }
  const Object object = read_object(member.bytes, member.name);
  for (const SymbolId id : object.symbols.ids()) {
    if (object.symbols[id].is_defined() && object.symbols[id].binding != Binding::Local) {
      symbols.push_back({arena.copy(object.symbols[id].name), member.offset});
    }
  }
}

uint64_t stored_size(size_t content_size) {
  return sizeof(ar_hdr) + align_up(content_size, 2);
}

void append_member(std::vector<uint8_t>& archive, std::string_view name,
                   std::span<const uint8_t> bytes) {
  const std::string header =
      fmt::format("{:<16}{:<12}{:<6}{:<6}{:<8}{:<10}{}", name, 0, 0, 0, 644, bytes.size(), ARFMAG);
  archive.insert(archive.end(), header.begin(), header.end());
  archive.insert(archive.end(), bytes.begin(), bytes.end());
  archive.resize(align_up(archive.size(), 2), '\n');
}

}  // namespace

bool is_archive(std::span<const uint8_t> bytes) {
  return as_text(bytes).starts_with(ARMAG) || as_text(bytes).starts_with(thin_magic);
}

Archive::Archive(std::span<const uint8_t> bytes, std::string_view name)
    : bytes_(bytes), name_(name), first_member_(SARMAG) {
  if (!is_archive(bytes)) {
    fail(name_ + ": not an archive");
  }
  if (as_text(bytes).starts_with(thin_magic)) {
    fail_unsupported(name_ + ": a thin archive");
  }
  while (first_member_ < bytes_.size()) {
    const ArchiveMember member = raw_member_at(first_member_);
    if (member.name == "/" || member.name == "/SYM64/") {
      index_ = member.bytes;
      index_word_size_ = member.name == "/" ? sizeof(uint32_t) : sizeof(uint64_t);
    } else if (member.name == "//") {
      long_names_ = as_text(member.bytes);
    } else {
      break;
    }
    first_member_ = offset_after(member);
  }
}

void Archive::reject(std::string_view reason) const {
  fail(name_ + ": malformed archive: " + std::string(reason));
}

uint64_t Archive::decimal(std::string_view text) const {
  uint64_t value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size()) {
    reject("a member's header has a bad number");
  }
  return value;
}

uint64_t Archive::offset_after(const ArchiveMember& member) const {
  return align_up(member.bytes.data() + member.bytes.size() - bytes_.data(), 2);
}

ArchiveMember Archive::raw_member_at(uint64_t offset) const {
  if (offset > bytes_.size() || bytes_.size() - offset < sizeof(ar_hdr)) {
    reject("a member's header lies outside the file");
  }
  const std::string_view header = as_text(bytes_.subspan(offset, sizeof(ar_hdr)));
  if (!header.ends_with(ARFMAG)) {
    reject("a member's header is damaged");
  }
  const uint64_t size =
      decimal(trimmed(header.substr(offsetof(ar_hdr, ar_size), sizeof(ar_hdr::ar_size))));
  const std::span<const uint8_t> rest = bytes_.subspan(offset + sizeof(ar_hdr));
  if (size > rest.size()) {
    reject("a member lies outside the file");
  }
  return {trimmed(header.substr(0, sizeof(ar_hdr::ar_name))), rest.first(size), offset};
}

ArchiveMember Archive::member_at(uint64_t offset) const {
  ArchiveMember member = raw_member_at(offset);
  if (member.name.starts_with('/')) {
    const uint64_t start = decimal(member.name.substr(1));
    if (start >= long_names_.size()) {
      reject("a member's name lies outside the table of names");
    }
    member.name = long_names_.substr(start, long_names_.find('\n', start) - start);
  }
  if (member.name.ends_with('/')) {
    member.name.remove_suffix(1);
  }
  return member;
}

std::vector<ArchiveMember> Archive::members() const {
  std::vector<ArchiveMember> all;
  for (uint64_t offset = first_member_; offset < bytes_.size(); offset = offset_after(all.back())) {
    all.push_back(member_at(offset));
  }
  return all;
}

std::vector<ArchiveSymbol> Archive::symbols() const {
  std::vector<ArchiveSymbol> all;
  const size_t word = index_word_size_;
  if (word == 0) {
    for (const ArchiveMember& member : members()) {
      add_definitions(member, all);
    }
    return all;
  }
  // The index is a count, that many offsets, and that many names.
  if (index_.size() < word || load_big_endian(index_.first(word)) >= index_.size() / word) {
    reject("its index is cut short");
  }
  const uint64_t count = load_big_endian(index_.first(word));
  std::string_view names = as_text(index_.subspan((count + 1) * word));
  all.reserve(count);
  for (uint64_t entry = 1; entry <= count; ++entry) {
    const size_t length = names.find('\0');
    if (length == std::string_view::npos) {
      reject("its index is cut short");
    }
    all.push_back({names.substr(0, length), load_big_endian(index_.subspan(entry * word, word))});
    names.remove_prefix(length + 1);
  }
  return all;
}

std::vector<uint8_t> write_archive(std::span<const ArchiveMember> members) {
  std::string long_names;
  std::vector<std::string> header_names;
  std::vector<ArchiveSymbol> symbols;
  Arena names;
  uint64_t members_size = 0;
  for (const ArchiveMember& member : members) {
    if (member.name.size() < sizeof(ar_hdr::ar_name)) {
      header_names.push_back(std::string(member.name) + "/");
    } else {
      header_names.push_back("/" + std::to_string(long_names.size()));
      long_names.append(member.name).append("/\n");
    }
    add_definitions({member.name, member.bytes, members_size}, symbols);
    add_foreign_definitions({member.name, member.bytes, members_size}, names, symbols);
    members_size += stored_size(member.bytes.size());
  }

  std::vector<uint8_t> index((symbols.size() + 1) * sizeof(uint32_t));
  for (const ArchiveSymbol& symbol : symbols) {
    index.insert(index.end(), symbol.name.begin(), symbol.name.end());
    index.push_back(0);
  }
  index.resize(align_up(index.size(), 2));
  long_names.resize(align_up(long_names.size(), 2), '\n');
  const uint64_t first_member = SARMAG + stored_size(index.size()) +
                                (long_names.empty() ? 0 : stored_size(long_names.size()));
  if (first_member + members_size > UINT32_MAX) {
    fail_unsupported("an archive of 4 GiB or more");
  }
  store(index.data(), __builtin_bswap32(symbols.size()));
  for (size_t entry = 0; entry < symbols.size(); ++entry) {
    store(&index[(entry + 1) * sizeof(uint32_t)],
          __builtin_bswap32(first_member + symbols[entry].member_offset));
  }

  const std::string_view magic = ARMAG;
  std::vector<uint8_t> archive(magic.begin(), magic.end());
  archive.reserve(first_member + members_size);
  append_member(archive, "/", index);
  if (!long_names.empty()) {
    append_member(archive, "//", as_bytes(long_names));
  }
  for (size_t member = 0; member < members.size(); ++member) {
    append_member(archive, header_names[member], members[member].bytes);
  }
  return archive;
}

}  // namespace kit::obj
