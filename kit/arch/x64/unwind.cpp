// Unwind data in Apple's compact form and in Windows's, and the directives that ask for the latter.
#include <algorithm>

#include "kit/arch/x64/backend.h"
#include "kit/arch/x64/syntax.h"
#include "kit/arch/x64/target.h"
#include "kit/debug/settled_frame.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::x64 {

using debug::FrameRule;
using debug::FrameRuleKind;

namespace {

enum CompactMode : uint32_t { Framed = 1U << 24, Frameless = 2U << 24, SeeDwarf = 4U << 24 };
/// Where the word has a count of eight bytes: the frame's size, or the depth of the first save.
constexpr unsigned compact_size_bit = 16;
/// Each has the number of its place here, from 1, in three bits.
constexpr Register compact_registers[] = {rbx, Register{12}, Register{13}, Register{14},
                                          Register{15}};

/// The registers must lie side by side, just below the saved rbp.
uint32_t compact_framed(std::span<const FrameRule> saves) {
  const auto count = static_cast<int32_t>(saves.size());
  uint32_t encoding = Framed | count << compact_size_bit;
  for (const FrameRule& save : saves) {
    const auto* known = std::ranges::find(compact_registers, save.reg, dwarf_number);
    const int64_t place = (int64_t{save.offset} + 2 * word_size) / word_size + count;
    if (known == std::end(compact_registers) || place < 0 || place >= count ||
        count > std::ssize(compact_registers)) {
      return SeeDwarf;
    }
    encoding |= (known - compact_registers + 1) << 3 * place;
  }
  return encoding;
}

uint32_t compact(std::span<const FrameRule> rules) {
  const auto frame = debug::settled_frame(backend.frame_convention, rules);
  if (!frame) {
    return SeeDwarf;
  }
  if (frame->cfa_register == dwarf_number(rbp) && frame->cfa_offset == 2 * word_size &&
      !frame->saves.empty() && frame->saves[0].reg == dwarf_number(rbp)) {
    return compact_framed(std::span(frame->saves).subspan(1));
  }
  const bool is_small = frame->cfa_register == dwarf_number(rsp) && frame->saves.empty() &&
                        fits_unsigned(frame->cfa_offset / word_size, 8);
  return is_small ? Frameless | frame->cfa_offset / word_size << compact_size_bit
                  : uint32_t{SeeDwarf};
}

/// `UWOP_*`. The form for a 32-bit offset follows each of the last two.
enum class Operation : uint8_t {
  Push = 0,
  AllocateLarge = 1,
  AllocateSmall = 2,
  SetFrame = 3,
  SaveInteger = 4,
  SaveVector = 8,
};
constexpr uint8_t record_version = 1;
constexpr int32_t largest_small_allocation = 128;
constexpr int32_t largest_frame_offset = 240;

uint8_t machine_number(uint8_t dwarf) {
  for (uint8_t number = 0; number < first_xmm_dwarf_number - 1; ++number) {
    if (dwarf_number(Register{number}) == dwarf || first_xmm_dwarf_number + number == dwarf) {
      return number;
    }
  }
  fail("Windows cannot restore this register");
}

/// A step takes one to three slots.
void append_slots(std::vector<uint16_t>& slots, const FrameRule& step) {
  const auto code = [&](unsigned operation, unsigned detail) {
    slots.push_back(step.code_offset | operation << 8 | detail << 12);
  };
  const bool is_vector = step.kind == FrameRuleKind::Stored && step.reg >= first_xmm_dwarf_number;
  const int32_t unit = is_vector ? vector_size : word_size;
  if (step.offset < 0 || step.offset % unit != 0 ||
      (step.kind == FrameRuleKind::Allocated && step.offset == 0)) {
    fail("an offset in a prologue is negative or misaligned");
  }
  const unsigned is_far = fits_unsigned(step.offset / unit, 16) ? 0 : 1;
  if (step.kind == FrameRuleKind::Pushed) {
    return code(to_index(Operation::Push), machine_number(step.reg));
  }
  if (step.kind == FrameRuleKind::FrameSet) {
    return code(to_index(Operation::SetFrame), 0);
  }
  if (step.kind == FrameRuleKind::Stored) {
    code(to_index(is_vector ? Operation::SaveVector : Operation::SaveInteger) + is_far,
         machine_number(step.reg));
  } else if (step.offset > largest_small_allocation) {
    code(to_index(Operation::AllocateLarge), is_far);
  } else {
    return code(to_index(Operation::AllocateSmall), step.offset / word_size - 1);
  }
  slots.push_back(is_far != 0 ? step.offset : step.offset / unit);
  if (is_far != 0) {
    slots.push_back(step.offset >> 16);
  }
}

/// Epilogues are not described: the system knows one by its instructions.
void write_windows(std::vector<uint8_t>& section, uint32_t /*code_size*/,
                   std::span<const FrameRule> rules) {
  const auto end = std::ranges::find(rules, FrameRuleKind::PrologueEnd, &FrameRule::kind);
  std::vector<uint16_t> slots;
  uint8_t frame = 0;
  for (auto step = std::make_reverse_iterator(end); step != rules.rend(); ++step) {
    append_slots(slots, *step);
    if (step->kind != FrameRuleKind::FrameSet) {
      continue;
    }
    if (step->offset % vector_size != 0 || step->offset > largest_frame_offset) {
      fail("the frame pointer's offset must be a multiple of 16, up to 240");
    }
    frame = machine_number(step->reg) | step->offset;
  }
  if (end == rules.end() || end->code_offset > UINT8_MAX || slots.size() > UINT8_MAX) {
    fail("a prologue must end within 255 bytes");
  }
  section.insert(section.end(), {record_version, static_cast<uint8_t>(end->code_offset),
                                 static_cast<uint8_t>(slots.size()), frame});
  slots.resize(align_up(slots.size(), 2));
  section.insert(section.end(), obj::bytes_of(slots).begin(), obj::bytes_of(slots).end());
}

constexpr assembly::StepSpelling step_spellings[] = {
    {".seh_pushreg", FrameRuleKind::Pushed, "r"},
    {".seh_stackalloc", FrameRuleKind::Allocated, "n"},
    {".seh_setframe", FrameRuleKind::FrameSet, "rn"},
    {".seh_savereg", FrameRuleKind::Stored, "rn"},
    {".seh_savexmm", FrameRuleKind::Stored, "rn"},
    {".seh_endprologue", FrameRuleKind::PrologueEnd},
};

}  // namespace

constinit const codegen::UnwindEncoder unwind_encoder{compact, write_windows, true};

bool read_directive(assembly::Assembler& assembler, std::string_view name,
                    assembly::Cursor& cursor) {
  return assembler.read_unwind_step(step_spellings, name, cursor);
}

}  // namespace kit::arch::x64
