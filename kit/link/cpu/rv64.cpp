// RISC-V.
//
// The thread pointer addresses the executable's first thread-local, and `__tls_get_addr` adds 0x800
// to an offset so that a signed 12-bit immediate reaches 4 KiB of them.
//
// An assembler leaves the final size of code to the linker. For each alignment it emits the most
// `nop`s that could be needed, and keeps a relocation on every distance that deleting some would
// change. Since a section is at least as aligned as anything in it, all this can be settled before
// the section has an address. A call to a near function of the same section becomes a `jal`, which
// needs no prediction. If the section's distances are already final, a `nop` fills the room.
#include <algorithm>
#include <bit>

#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using Kind = obj::RelocationKind;

constexpr uint32_t nop = 0x00000013;
constexpr uint16_t compressed_nop = 0x0001;
constexpr uint32_t jal = 0x0000006f;
constexpr uint32_t destination_field = 0x00000f80;
constexpr unsigned jal_reach_bits = 21;
constexpr uint64_t instruction_size = 4;

constexpr uint8_t stub_code[] = {
    0x17, 0x0e, 0x00, 0x00,  // auipc t3, %pcrel_hi(slot)
    0x03, 0x3e, 0x0e, 0x00,  // ld t3, %pcrel_lo(t3)
    0x67, 0x03, 0x0e, 0x00,  // jalr t1, t3
    0x13, 0x00, 0x00, 0x00,  // nop
};
constexpr StubField stub_fields[] = {{Kind::Rv64RelativeHigh20, 0, 0},
                                     {Kind::Rv64RelativeLow12, 4, 0}};

/// The ranges of bytes that leave a section, in order.
class Deletions {
 public:
  bool empty() const { return ranges_.empty(); }
  uint64_t total() const {
    return empty() ? 0 : ranges_.back().deleted_before + ranges_.back().size;
  }
  /// Where the last range ends.
  uint64_t end() const { return empty() ? 0 : ranges_.back().offset + ranges_.back().size; }

  void add(uint64_t offset, uint64_t size) {
    if (size != 0) {
      ranges_.push_back({offset, size, total()});
    }
  }

  /// Where an old offset ends up.
  uint64_t map(uint64_t offset) const {
    const auto next = std::ranges::lower_bound(ranges_, offset, {}, &Range::offset);
    if (next == ranges_.begin()) {
      return offset;
    }
    const Range& range = *(next - 1);
    return offset - range.deleted_before - std::min(range.size, offset - range.offset);
  }

  void erase_from(std::vector<uint8_t>& bytes) const {
    for (size_t index = 0; index < ranges_.size(); ++index) {
      const Range& range = ranges_[index];
      const uint64_t stop = index + 1 < ranges_.size() ? ranges_[index + 1].offset : bytes.size();
      std::copy(bytes.data() + range.offset + range.size, bytes.data() + stop,
                bytes.data() + range.offset - range.deleted_before);
    }
    bytes.resize(bytes.size() - total());
  }

 private:
  struct Range {
    uint64_t offset;
    uint64_t size;
    uint64_t deleted_before;
  };
  std::vector<Range> ranges_;
};

[[noreturn]] void reject(const InputSection& section, uint64_t offset) {
  fail(describe_place(section, offset) + ": malformed R_RISCV_ALIGN or R_RISCV_RELAX relocation");
}

void align(InputSection& section, const obj::Relocation& relocation, Deletions& deletions) {
  obj::Section& data = *section.data;
  const auto available = static_cast<uint64_t>(relocation.addend);
  if (available > std::min<uint64_t>(data.bytes.size() - relocation.offset, INT32_MAX)) {
    reject(section, relocation.offset);
  }
  const uint64_t alignment = std::bit_ceil(available + 1);
  const uint64_t place = relocation.offset - deletions.total();
  const uint64_t kept = align_up(place, alignment) - place;
  if (kept > available || kept % sizeof compressed_nop != 0) {
    reject(section, relocation.offset);
  }
  data.alignment = std::max<uint64_t>(data.alignment, alignment);
  // The cut may fall inside one of the assembler's `nop`s.
  uint8_t* padding = data.bytes.data() + relocation.offset;
  for (uint64_t done = 0; done < kept; done += instruction_size) {
    if (kept - done >= instruction_size) {
      obj::store(padding + done, nop);
    } else {
      obj::store(padding + done, compressed_nop);
    }
  }
  deletions.add(relocation.offset + kept, available - kept);
}

void shorten_call(InputSection& section, obj::Relocation& relocation, bool may_shrink,
                  Deletions& deletions) {
  const Symbol& symbol = *section.file->symbols[relocation.symbol];
  // Deleting bytes only brings the two ends closer.
  const uint64_t place = relocation.offset + (may_shrink ? 0 : instruction_size);
  const auto distance = static_cast<int64_t>(symbol.value + relocation.addend - place);
  if (symbol.section != &section || symbol.is_preemptible ||
      symbol.kind == obj::SymbolKind::IndirectFunction || !fits_signed(distance, jal_reach_bits)) {
    return;
  }
  uint8_t* pair = &section.data->bytes[relocation.offset];
  const uint32_t link = obj::load<uint32_t>(pair + instruction_size) & destination_field;
  obj::store(pair, nop);
  obj::store(&section.data->bytes[place], jal | link);
  relocation.kind = Kind::Rv64Jump;
  relocation.offset = place;
  deletions.add(place + instruction_size, may_shrink ? instruction_size : 0);
}

Deletions shrink(const Context& context, InputSection& section) {
  Deletions deletions;
  const std::span<obj::Relocation> all = section.data->relocations;
  for (size_t index = 0; index < all.size(); ++index) {
    obj::Relocation& relocation = all[index];
    if (relocation.offset < deletions.end() && relocation.kind != Kind::Rv64Relax) {
      reject(section, relocation.offset);
    }
    const bool is_call =
        relocation.kind == Kind::Rv64Call || relocation.kind == Kind::Rv64LegacyCall;
    if (relocation.kind == Kind::Rv64Align) {
      align(section, relocation, deletions);
    } else if (is_call) {
      const bool may_shrink = index + 1 < all.size() && all[index + 1].kind == Kind::Rv64Relax &&
                              all[index + 1].offset == relocation.offset;
      shorten_call(section, relocation, may_shrink, deletions);
    }
  }
  if (deletions.empty()) {
    return deletions;
  }
  deletions.erase_from(section.data->bytes);
  for (obj::Relocation& relocation : all) {
    relocation.offset = deletions.map(relocation.offset);
    if (relocation.offset + context.relocations[relocation.kind].field.size >
        section.data->size()) {
      reject(section, relocation.offset);
    }
  }
  return deletions;
}

/// Moves the file's symbols, and its references that count from a section's start.
void follow_deletions(InputFile& file, const IdVector<obj::SectionId, Deletions>& deletions) {
  for (const obj::SymbolId id : file.symbols.ids()) {
    const obj::Symbol& source = file.object.symbols[id];
    Symbol& symbol = *file.symbols[id];
    const Deletions& deleted = deletions[source.section];
    if (!deleted.empty() && symbol.section == &file.sections[source.section]) {
      symbol.value = deleted.map(source.value);
      symbol.size = deleted.map(source.value + source.size) - symbol.value;
    }
  }
  for (const obj::SectionId id : file.sections.ids()) {
    for (obj::Relocation& relocation : file.sections[id].data->relocations) {
      const obj::Symbol& source = file.object.symbols[relocation.symbol];
      if (source.kind == obj::SymbolKind::Section && relocation.addend > 0) {
        relocation.addend = static_cast<int64_t>(deletions[source.section].map(relocation.addend));
      }
    }
  }
}

void relax(const Context& context, InputFile& file) {
  IdVector<obj::SectionId, Deletions> deletions(file.sections.limit(), {});
  bool has_shrunk = false;
  for (const obj::SectionId id : file.sections.ids()) {
    InputSection& section = file.sections[id];
    if (section.is_live && section.data->kind == obj::SectionKind::Code) {
      deletions[id] = shrink(context, section);
      has_shrunk |= !deletions[id].empty();
    }
  }
  if (has_shrunk) {
    follow_deletions(file, deletions);
  }
}

uint64_t thread_pointer(const ThreadBlock& block) {
  return block.start;
}

}  // namespace

constinit const Cpu rv64_cpu = {
    .architecture = abi::Architecture::Rv64,
    .multiarch = "riscv64-linux-gnu",
    .emulation = "elf64lriscv",
    .dynamic_linker = "/lib/ld-linux-riscv64-lp64d.so.1",
    .packages = "libc6-dev-riscv64-cross and gcc-riscv64-linux-gnu",
    .page_size = 0x1000,
    .base_address = 0x10000,
    .abi_flags_mask = EF_RISCV_FLOAT_ABI | EF_RISCV_RVE,
    .thread_pointer = thread_pointer,
    .module_offset_bias = 0x800,
    .stub_code = stub_code,
    .stub_fields = stub_fields,
    .relax = relax,
};

}  // namespace kit::link
