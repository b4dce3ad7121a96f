// What each relocation computes and how it patches bytes: one table for each CPU, shared by the
// object formats, the linker, the JIT and loaders.
//
// A relocation writes `operand + addend - origin` into a field. Its user supplies the operand's
// value; the table does the rest.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/obj/relocation.h"

namespace kit::obj {

enum class Operand : uint8_t {
  /// The relocation only marks an instruction.
  Nothing,
  /// The symbol's address.
  Symbol,
  /// That, or the address of a stub that jumps to it.
  Callee,
  Size,
  /// The whole value of the relocation at the place that the symbol labels.
  Paired,
  /// The address of the global offset table (GOT).
  GotBase,
  /// The address of a GOT entry that holds the symbol's address.
  GotAddress,
  /// A thread-local's distance from the thread pointer.
  ThreadOffset,
  /// Its place in its module's block, as `__tls_get_addr` takes it.
  ModuleOffset,
  /// The address of a GOT entry that holds its `ThreadOffset`.
  GotThreadOffset,
  /// The address of two GOT entries: its module and its `ModuleOffset`.
  GotTlsIndex,
  /// The same, for the start of this module's block.
  GotTlsModule,
  /// The address of two GOT entries: a function that gives its `ThreadOffset`, and an argument.
  GotTlsDescriptor,
};

constexpr bool is_thread_local(Operand operand) {
  return operand >= Operand::ThreadOffset;
}

enum class Origin : uint8_t {
  Zero,
  /// Zero, but the field comes out the same wherever the image is loaded.
  Irrelevant,
  /// The field's address.
  Place,
  /// The field's 4 KiB page; the result is a distance between pages.
  Page,
  Got,
  GotPage,
  /// The start of the image, and that of the symbol's section. Only COFF has these.
  Image,
  Section,
};

struct Field {
  /// The bytes that must exist at the relocation's offset.
  uint8_t size;
  /// `bytes` runs from the field to the end of its section. Returns false if `value` does not fit.
  bool (*write)(std::span<uint8_t> bytes, uint64_t value);
};

struct RelocationInfo {
  RelocationKind kind;
  /// 0 for a kind that ELF lacks.
  uint16_t elf_type;
  /// As ELF spells it, if it has it.
  std::string_view name;
  Operand operand;
  Origin origin;
  Field field;

  /// `target` is the operand's value plus the addend. `base` is the address of the GOT, the image
  /// or the section, whichever the origin names.
  uint64_t value(uint64_t target, uint64_t place, uint64_t base) const;
};

/// The ELF numbers of the relocations that a loader applies. Each but `copy` and `descriptor`
/// fills one word, as `Absolute64` does.
struct DynamicRelocationTypes {
  uint16_t absolute;
  uint16_t got_address;
  uint16_t jump_slot;
  /// The load address + A.
  uint16_t relative;
  /// What the function at the load address + A returns.
  uint16_t indirect;
  uint16_t copy;
  uint16_t module;
  uint16_t module_offset;
  uint16_t thread_offset;
  /// 0 where the CPU has none.
  uint16_t descriptor;
};

class RelocationTable {
 public:
  struct Machine {
    abi::Architecture architecture;
    std::string_view name;
    uint16_t elf_machine;
    uint32_t elf_flags;
    DynamicRelocationTypes dynamic;
  };

  /// The first row is that of `RelocationKind::None`.
  constexpr RelocationTable(const Machine& machine, std::span<const RelocationInfo> rows)
      : machine_(machine), rows_(rows) {
    for (size_t row = 0; row < rows.size(); ++row) {
      by_kind_[static_cast<uint8_t>(rows[row].kind)] = static_cast<uint8_t>(row + 1);
      if (row == 0 || rows[row].elf_type != 0) {
        by_elf_type_[rows[row].elf_type] = static_cast<uint8_t>(row + 1);
      }
    }
  }

  const Machine& machine() const { return machine_; }
  std::span<const RelocationInfo> rows() const { return rows_; }
  /// Throws a `Failure` for a kind of another CPU.
  const RelocationInfo& operator[](RelocationKind kind) const {
    const uint8_t row = by_kind_[static_cast<uint8_t>(kind)];
    if (row == 0) {
      fail_on_foreign_kind();
    }
    return rows_[row - 1];
  }
  /// Null if the number is not in the table.
  const RelocationInfo* find_elf_type(uint32_t type) const {
    const bool known = type < by_elf_type_.size() && by_elf_type_[type] != 0;
    return known ? &rows_[by_elf_type_[type] - 1] : nullptr;
  }

 private:
  [[noreturn]] void fail_on_foreign_kind() const;

  static constexpr size_t elf_type_limit = 1056;

  Machine machine_;
  std::span<const RelocationInfo> rows_;
  /// One more than a row's index, or 0 for none.
  std::array<uint8_t, UINT8_MAX + 1> by_kind_{};
  std::array<uint8_t, elf_type_limit> by_elf_type_{};
};

std::span<const RelocationTable* const> all_relocation_tables();
const RelocationTable& relocation_table(abi::Architecture architecture);

}  // namespace kit::obj
