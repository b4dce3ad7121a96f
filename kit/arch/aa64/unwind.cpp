// Unwind data in Apple's compact form and in Windows's, and the directives that ask for the latter.
#include <algorithm>

#include "kit/arch/aa64/backend.h"
#include "kit/arch/aa64/syntax.h"
#include "kit/arch/aa64/target.h"
#include "kit/asm/assembler.h"
#include "kit/debug/settled_frame.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::aa64 {

using debug::FrameRule;
using enum debug::FrameRuleKind;

namespace {

constexpr uint8_t x19 = 19;
constexpr uint8_t x29 = number_of(frame_pointer);
constexpr uint8_t d8 = first_dwarf_float_register + 8;

enum CompactMode : uint32_t { Frameless = 2U << 24, SeeDwarf = 3U << 24, Framed = 4U << 24 };

/// The word can name other saved registers only below the frame record, and kit has them above it.
uint32_t compact(std::span<const FrameRule> rules) {
  const auto frame = debug::settled_frame(backend.frame_convention, rules);
  if (frame && frame->cfa_offset == 0 && frame->saves.empty()) {
    return Frameless;
  }
  const bool is_bare_record = frame && frame->cfa_register == x29 &&
                              frame->cfa_offset == 2 * word_size && frame->saves.size() == 2;
  return is_bare_record ? Framed : SeeDwarf;
}

/// An unwind code: its fixed bits, then the register's distance from the first, then the offset.
struct Code {
  debug::FrameRuleKind kind;
  uint8_t size;
  uint32_t bits;
  uint8_t first_register = 0;
  uint8_t register_width = 0;
  uint8_t offset_width = 0;
  uint8_t offset_unit = word_size;
  /// What the field's 0 stands for, in units.
  uint8_t least_offset = 0;
};

/// The first that fits is the one written.
constexpr Code codes[] = {
    {Allocated, 1, 0x00, 0, 0, 5, 16},
    {Allocated, 2, 0xc000, 0, 0, 11, 16},
    {Allocated, 4, 0xe0000000, 0, 0, 24, 16},
    {StoredPair, 1, 0x40, x29, 0, 6},
    {StoredPair, 2, 0xc800, x19, 4, 6},
    {StoredPair, 2, 0xd800, d8, 3, 6},
    {PushedPair, 1, 0x80, x29, 0, 6, word_size, 1},
    {PushedPair, 2, 0xcc00, x19, 4, 6, word_size, 1},
    {PushedPair, 2, 0xda00, d8, 3, 6, word_size, 1},
    {Stored, 2, 0xd000, x19, 4, 6},
    {Stored, 2, 0xdc00, d8, 3, 6},
    {Pushed, 2, 0xd400, x19, 4, 5, word_size, 1},
    {Pushed, 2, 0xde00, d8, 3, 5, word_size, 1},
    {FrameSet, 1, 0xe1, x29},
    {FrameSet, 2, 0xe200, x29, 0, 8},
    {Idle, 1, 0xe3},
    {EpilogueEnd, 1, 0xe4},
};

void append_code(std::vector<uint8_t>& bytes, const FrameRule& step) {
  for (const Code& code : codes) {
    const uint32_t reg = step.reg - code.first_register;
    const uint32_t offset = step.offset / code.offset_unit - code.least_offset;
    if (code.kind == step.kind && step.offset % code.offset_unit == 0 &&
        fits_unsigned(reg, code.register_width) && fits_unsigned(offset, code.offset_width)) {
      for (unsigned byte = code.size; byte-- > 0;) {
        bytes.push_back((code.bits | reg << code.offset_width | offset) >> 8 * byte);
      }
      return;
    }
  }
  fail("Windows has no unwind code for a step of this prologue or epilogue");
}

// The fields of a record's header, of its extension for larger counts, and of an epilogue's scope.
constexpr unsigned length_width = 18;
constexpr unsigned count_width = 5;
constexpr unsigned epilogue_count_bit = 22;
constexpr unsigned word_count_bit = 27;
constexpr unsigned extended_word_count_bit = 16;
constexpr unsigned first_code_bit = 22;

/// The prologue's codes are in the order of undoing it. Equal epilogues share theirs.
void write_windows(std::vector<uint8_t>& section, uint32_t code_size,
                   std::span<const FrameRule> rules) {
  auto step = std::ranges::find(rules, PrologueEnd, &FrameRule::kind);
  std::vector<uint8_t> bytes;
  for (auto undone = std::make_reverse_iterator(step); undone != rules.rend(); ++undone) {
    append_code(bytes, *undone);
  }
  append_code(bytes, {EpilogueEnd});
  std::vector<uint32_t> scopes;
  std::vector<uint8_t> epilogue;
  uint32_t start = 0;
  for (; step != rules.end(); ++step) {
    if (step->kind == EpilogueStart || step->kind == PrologueEnd) {
      start = step->code_offset;
      epilogue.clear();
      continue;
    }
    append_code(epilogue, *step);
    if (step->kind == EpilogueEnd) {
      const size_t first = std::ranges::search(bytes, epilogue).begin() - bytes.begin();
      if (first == bytes.size()) {
        bytes.insert(bytes.end(), epilogue.begin(), epilogue.end());
      }
      scopes.push_back(start / instruction_size | first << first_code_bit);
    }
  }
  while (bytes.size() % sizeof(uint32_t) != 0) {
    append_code(bytes, {Idle});
  }
  const auto length = static_cast<uint32_t>(code_size / instruction_size);
  const auto epilogues = static_cast<uint32_t>(scopes.size());
  const auto words = static_cast<uint32_t>(bytes.size() / sizeof(uint32_t));
  if (!fits_unsigned(length, length_width) || epilogues > UINT16_MAX || words > UINT8_MAX) {
    fail_unsupported("unwind data for a function of more than 1 MiB on this target");
  }
  if (fits_unsigned(epilogues | words, count_width)) {
    obj::append(section, length | epilogues << epilogue_count_bit | words << word_count_bit);
  } else {
    obj::append(section, length);
    obj::append(section, epilogues | words << extended_word_count_bit);
  }
  section.insert(section.end(), obj::bytes_of(scopes).begin(), obj::bytes_of(scopes).end());
  section.insert(section.end(), bytes.begin(), bytes.end());
}

constexpr assembly::StepSpelling step_spellings[] = {
    {".seh_stackalloc", Allocated, "n"},
    {".seh_save_r19r20_x", PushedPair, "n", x19},
    {".seh_save_fplr", StoredPair, "n", x29},
    {".seh_save_fplr_x", PushedPair, "n", x29},
    {".seh_save_reg", Stored, "rn"},
    {".seh_save_reg_x", Pushed, "rn"},
    {".seh_save_regp", StoredPair, "rn"},
    {".seh_save_regp_x", PushedPair, "rn"},
    {".seh_save_freg", Stored, "rn"},
    {".seh_save_freg_x", Pushed, "rn"},
    {".seh_save_fregp", StoredPair, "rn"},
    {".seh_save_fregp_x", PushedPair, "rn"},
    {".seh_set_fp", FrameSet, "", x29},
    {".seh_add_fp", FrameSet, "n", x29},
    {".seh_nop", Idle},
    {".seh_endprologue", PrologueEnd},
    {".seh_startepilogue", EpilogueStart},
    {".seh_endepilogue", EpilogueEnd},
};

}  // namespace

constinit const codegen::UnwindEncoder unwind_encoder{compact, write_windows, false};

bool read_unwind_directive(assembly::Assembler& assembler, std::string_view name,
                           assembly::Cursor& cursor) {
  return assembler.read_unwind_step(step_spellings, name, cursor);
}

}  // namespace kit::arch::aa64
