// What a CPU gives the shared assembler and printers: its half of GNU syntax, in both directions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "kit/asm/limits.h"
#include "kit/obj/object.h"

namespace kit::codegen {
struct Backend;
}  // namespace kit::codegen

namespace kit::assembly {

class Assembler;
class Cursor;

/// Names what one instruction refers to. Offsets and distances count from its first byte.
class Symbolizer {
 public:
  virtual ~Symbolizer() = default;

  /// The text will be assembled again, and must then give the same bytes and relocations.
  virtual bool is_for_reassembly() const = 0;
  /// Each format has its own spelling of relocations.
  virtual abi::ObjectFormat object_format() const { return abi::ObjectFormat::Elf; }
  /// The relocation at this offset, or null. Having asked, the caller must spell it.
  virtual const obj::Relocation* relocation(unsigned offset) = 0;
  /// An expression for the relocation's symbol, plus its addend, plus `bias`.
  virtual std::string expression(const obj::Relocation& relocation, int64_t bias) = 0;
  /// An expression for a place in the same section that no relocation names.
  virtual std::string place(int64_t distance) = 0;
};

struct Decoded {
  /// 0 if the bytes are no instruction that the table has.
  unsigned size = 0;
  /// The mnemonic, then a tab and the operands if there are any.
  std::string text;
};

struct InstructionSet {
  /// For the target, the unwind conventions and code padding.
  const codegen::Backend* backend;
  /// What starts a comment in mid-line. `#` always starts one at the beginning of a line.
  std::string_view comment;
  /// The size of `.word`, and whether `.align` takes a power of two in place of a byte count.
  uint8_t word_size;
  bool align_is_logarithm;

  /// Reads one instruction, mnemonic included, and appends it.
  void (*assemble)(Assembler& assembler, Cursor& cursor);
  /// Reads the operands of one of the CPU's own directives; false if `name` is not one. May be
  /// null.
  bool (*directive)(Assembler& assembler, std::string_view name, Cursor& cursor);
  /// Reads the name of a register, for a `.cfi_*` directive.
  uint8_t (*dwarf_register)(Cursor& cursor);
  /// `bytes` runs to the end of the section.
  Decoded (*disassemble)(std::span<const uint8_t> bytes, Symbolizer& symbolizer);
};

/// Throws a `Failure` for the first error, placed in `path`.
obj::Object assemble(std::string_view text, std::string_view path,
                     const InstructionSet& instructions, const Limits& limits = {});

/// Text that `assemble` turns back into the same sections, symbols and relocations.
std::string print_assembly(const obj::Object& object, const InstructionSet& instructions);

}  // namespace kit::assembly
