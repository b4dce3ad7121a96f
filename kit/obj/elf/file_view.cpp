#include "kit/obj/elf/file_view.h"

#include <cstring>

#include "kit/obj/elf/object_file.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::obj::elf {

bool is_elf(std::span<const uint8_t> bytes) {
  return as_text(bytes).starts_with(ELFMAG);
}

Identity identify(std::span<const uint8_t> bytes, std::string_view name) {
  const FileView file(bytes, name);
  const abi::Architecture architecture = file.relocations().machine().architecture;
  switch (file.header().e_type) {
    case ET_REL:
      return {FileKind::Relocatable, architecture, file.header().e_flags};
    case ET_EXEC:
      return {FileKind::Executable, architecture, file.header().e_flags};
    case ET_DYN:
      return {FileKind::Shared, architecture, file.header().e_flags};
    default:
      file.reject_unsupported("ELF file type " + std::to_string(file.header().e_type));
  }
}

FileView::FileView(std::span<const uint8_t> bytes, std::string_view name)
    : bytes_(bytes), name_(name) {
  read_header();
  read_section_headers();
}

void FileView::read_header() {
  if (!is_elf(bytes_)) {
    fail(name_ + ": not an ELF file");
  }
  if (bytes_.size() < sizeof header_) {
    reject("it ends inside its header");
  }
  header_ = load<Elf64_Ehdr>(bytes_.data());
  if (header_.e_ident[EI_CLASS] != ELFCLASS64 || header_.e_ident[EI_DATA] != ELFDATA2LSB) {
    reject_unsupported("ELF that is not 64-bit and little-endian");
  }
  for (const RelocationTable* table : all_relocation_tables()) {
    if (table->machine().elf_machine == header_.e_machine) {
      relocations_ = table;
    }
  }
  if (relocations_ == nullptr) {
    reject_unsupported("ELF machine " + std::to_string(header_.e_machine));
  }
}

void FileView::read_section_headers() {
  if (header_.e_shoff == 0) {
    return;
  }
  if (header_.e_shentsize != sizeof(Elf64_Shdr)) {
    reject("its section headers have the wrong size");
  }
  const uint64_t room =
      header_.e_shoff > bytes_.size() ? 0 : (bytes_.size() - header_.e_shoff) / sizeof(Elf64_Shdr);
  uint64_t count = header_.e_shnum;
  if (count == 0 && room != 0) {
    count = load<Elf64_Shdr>(&bytes_[header_.e_shoff]).sh_size;
  }
  if (count == 0 || count > room) {
    reject("its section headers lie outside the file");
  }
  sections_.resize(count);
  std::memcpy(sections_.data(), &bytes_[header_.e_shoff], count * sizeof(Elf64_Shdr));
}

const Elf64_Shdr& FileView::section(uint64_t index) const {
  if (index >= sections_.size()) {
    reject("there is no section " + std::to_string(index));
  }
  return sections_[index];
}

const Elf64_Shdr* FileView::find_section(uint32_t type) const {
  for (const Elf64_Shdr& candidate : sections_) {
    if (candidate.sh_type == type) {
      return &candidate;
    }
  }
  return nullptr;
}

std::span<const uint8_t> FileView::contents(const Elf64_Shdr& section) const {
  if (section.sh_type == SHT_NOBITS) {
    return {};
  }
  if (section.sh_offset > bytes_.size() || section.sh_size > bytes_.size() - section.sh_offset) {
    reject("a section lies outside the file");
  }
  return bytes_.subspan(section.sh_offset, section.sh_size);
}

std::span<const uint8_t> FileView::section_names() const {
  if (sections_.empty()) {
    return {};
  }
  const bool extended = header_.e_shstrndx == SHN_XINDEX;
  return contents(section(extended ? sections_[0].sh_link : header_.e_shstrndx));
}

std::string_view FileView::string_at(std::span<const uint8_t> strings, uint64_t offset) const {
  const size_t end = as_text(strings).find('\0', offset);
  if (end == std::string_view::npos) {
    reject("a name lies outside its string table");
  }
  return as_text(strings).substr(offset, end - offset);
}

void FileView::reject(std::string_view reason) const {
  fail(name_ + ": malformed ELF file: " + std::string(reason));
}

void FileView::reject_unsupported(std::string_view feature) const {
  fail_unsupported(name_ + ": " + std::string(feature));
}

}  // namespace kit::obj::elf
