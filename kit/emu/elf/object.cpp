#include "kit/emu/elf/object.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "kit/obj/bytes.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::emu::elf {

namespace {

constexpr uint64_t largest_alignment = uint64_t{2} << 20;

[[noreturn]] void reject_file(const std::string& name, std::string_view reason) {
  fail(name + ": malformed ELF file: " + std::string(reason));
}

bool lies_in(uint64_t offset, uint64_t size, uint64_t total) {
  return offset <= total && size <= total - offset;
}

int permissions_of(const Elf64_Phdr& segment) {
  return ((segment.p_flags & PF_R) != 0 ? readable : 0) |
         ((segment.p_flags & PF_W) != 0 ? writable : 0) |
         ((segment.p_flags & PF_X) != 0 ? executable : 0);
}

uint64_t end_page_of(const Elf64_Phdr& segment) {
  return align_up(segment.p_vaddr + segment.p_memsz, page_size);
}

}  // namespace

abi::Architecture identify(std::span<const uint8_t> bytes, const std::string& name) {
  if (!as_text(bytes).starts_with(ELFMAG)) {
    fail(name + ": not an ELF file");
  }
  if (bytes.size() < sizeof(Elf64_Ehdr)) {
    reject_file(name, "it ends inside its header");
  }
  const auto header = obj::load<Elf64_Ehdr>(bytes.data());
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_ident[EI_DATA] != ELFDATA2LSB) {
    fail_unsupported(name + ": ELF that is not 64-bit and little-endian");
  }
  if (header.e_type != ET_EXEC && header.e_type != ET_DYN) {
    fail(name + (header.e_type == ET_REL ? ": it is an object file; link it first"
                                         : ": this ELF file is not a program"));
  }
  for (const obj::RelocationTable* table : obj::all_relocation_tables()) {
    if (table->machine().elf_machine == header.e_machine) {
      return table->machine().architecture;
    }
  }
  fail_unsupported(name + ": ELF machine " + std::to_string(header.e_machine));
}

Object::Object(std::span<const uint8_t> bytes, std::string name, Process& process,
               uint64_t wanted_base)
    : name_(std::move(name)) {
  if (identify(bytes, name_) != process.isa.architecture) {
    fail(name_ + ": it is for another CPU than the program");
  }
  const auto header = obj::load<Elf64_Ehdr>(bytes.data());
  if (header.e_phentsize != sizeof(Elf64_Phdr)) {
    reject("its program headers have the wrong size");
  }
  if (!lies_in(header.e_phoff, header.e_phnum * sizeof(Elf64_Phdr), bytes.size())) {
    reject("its program headers lie outside the file");
  }
  for (size_t index = 0; index < header.e_phnum; ++index) {
    const auto segment = obj::load<Elf64_Phdr>(&bytes[header.e_phoff + index * sizeof(Elf64_Phdr)]);
    segments_.push_back(segment);
    if (segment.p_type == PT_LOAD && segment.p_memsz != 0) {
      check_segment(segment, bytes.size(), process.space.limit());
      loads_.push_back(segment);
    }
  }
  if (const Elf64_Phdr* path = find_segment(PT_INTERP)) {
    if (!lies_in(path->p_offset, path->p_filesz, bytes.size())) {
      reject("the name of its dynamic linker lies outside the file");
    }
    const std::string_view text = as_text(bytes).substr(path->p_offset, path->p_filesz);
    interpreter_ = text.substr(0, text.find('\0'));
  }
  place(header.e_type == ET_DYN, wanted_base, process.space);
  map_segments(bytes, process.space);

  const Elf64_Phdr* stack = find_segment(PT_GNU_STACK);
  image_ = {.start = bias_ + header.e_entry,
            .entry = bias_ + header.e_entry,
            .header_count = header.e_phnum,
            .header_size = sizeof(Elf64_Phdr),
            .end = bias_ + end_page_of(loads_.back()),
            .has_executable_stack = stack != nullptr && (stack->p_flags & PF_X) != 0};
  for (const Elf64_Phdr& segment : loads_) {
    if (header.e_phoff - segment.p_offset < segment.p_filesz) {
      image_.headers = bias_ + segment.p_vaddr + (header.e_phoff - segment.p_offset);
    }
  }
}

void Object::check_segment(const Elf64_Phdr& segment, size_t file_size, uint64_t limit) const {
  if (segment.p_filesz != 0 && !lies_in(segment.p_offset, segment.p_filesz, file_size)) {
    reject("a segment lies outside the file, which may be truncated");
  }
  if (segment.p_filesz > segment.p_memsz) {
    reject("a segment is larger in the file than in memory");
  }
  if (!lies_in(segment.p_vaddr, segment.p_memsz, limit)) {
    reject("a segment lies outside the address space");
  }
  if (!loads_.empty() && segment.p_vaddr < loads_.back().p_vaddr + loads_.back().p_memsz) {
    reject("its segments overlap, or are out of order");
  }
}

void Object::place(bool is_movable, uint64_t wanted_base, AddressSpace& space) {
  if (loads_.empty()) {
    reject("it has nothing to load");
  }
  uint64_t alignment = page_size;
  for (const Elf64_Phdr& segment : loads_) {
    alignment = std::max(alignment, std::bit_floor(std::min(segment.p_align, largest_alignment)));
  }
  const uint64_t start = loads_.front().p_vaddr & -(is_movable ? alignment : page_size);
  const uint64_t size = end_page_of(loads_.back()) - start;
  if (is_movable) {
    bias_ =
        (space.is_free(wanted_base, size) ? wanted_base : space.find_free(size, alignment)) - start;
  }
  if (!space.is_free(bias_ + start, size)) {
    fail(name_ + ": its segments need addresses that a guest cannot have");
  }
}

/// Neighbours may share a page, which then has the permissions of the later.
void Object::map_segments(std::span<const uint8_t> bytes, AddressSpace& space) const {
  uint64_t mapped_end = 0;
  for (const Elf64_Phdr& segment : loads_) {
    const uint64_t address = bias_ + segment.p_vaddr;
    const uint64_t start = std::max(page_of(address), mapped_end);
    mapped_end = bias_ + end_page_of(segment);
    const Mapping mapping{start, mapped_end, readable | writable, false, false, name_};
    if (const int status = start < mapped_end ? space.map(mapping) : 0; status != 0) {
      fail(name_ + ": cannot map a segment: " + std::strerror(-status));
    }
    if (segment.p_filesz != 0) {
      space.fill(address, bytes.subspan(segment.p_offset, segment.p_filesz));
    }
  }
  for (const Elf64_Phdr& segment : loads_) {
    const uint64_t start = page_of(segment.p_vaddr);
    space.protect(bias_ + start, end_page_of(segment) - start, permissions_of(segment));
  }
}

const Elf64_Phdr* Object::find_segment(uint32_t type) const {
  const auto found = std::ranges::find(segments_, type, &Elf64_Phdr::p_type);
  return found == segments_.end() ? nullptr : &*found;
}

void Object::reject(std::string_view reason) const {
  reject_file(name_, reason);
}

}  // namespace kit::emu::elf
