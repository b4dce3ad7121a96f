// The `.cfi_*` directives, which make `.eh_frame`.
#include <fmt/core.h>

#include <tuple>

#include "kit/asm/assembler.h"
#include "kit/codegen/native_target.h"

namespace kit::assembly {

using debug::FrameRuleKind;

namespace {
constexpr uint32_t unwind_alignment = 8;
}  // namespace

void Assembler::read_frame_directive(std::string_view name, Cursor& cursor) {
  const debug::FrameConvention& convention = instructions_.backend->frame_convention;
  if (name == ".cfi_sections") {
    cursor.until("");
  } else if (name == ".cfi_startproc") {
    if (frame_) {
      fail("the last '.cfi_startproc' has not ended");
    }
    frame_ = OpenFrame{section_, offset(), convention.stack_pointer, convention.entry_offset};
  } else if (!frame_ || frame_->section != section_) {
    fail(fmt::format("'{}' needs a '.cfi_startproc' before it in the same section", name));
  } else if (name == ".cfi_endproc") {
    const auto size = static_cast<uint32_t>(offset() - frame_->start);
    const obj::SymbolId code = section_symbol(section_);
    obj::Section& unwind = object_.sections[find_section(".eh_frame")];
    if (unwind.bytes.empty()) {
      unwind.alignment = unwind_alignment;
      debug::write_common_entry(unwind.bytes, convention);
    }
    const uint64_t field =
        debug::write_function_entry(unwind.bytes, convention, size, frame_->rules);
    unwind.relocations.push_back(
        {field, static_cast<int64_t>(frame_->start), code, obj::RelocationKind::Relative32});
    frame_.reset();
  } else {
    read_frame_rule(name.substr(std::string_view(".cfi_").size()), cursor);
  }
}

void Assembler::add_rule(FrameRuleKind kind, uint8_t reg, int64_t rule_offset) {
  frame_->rules.push_back({kind, reg, static_cast<int32_t>(rule_offset),
                           static_cast<uint32_t>(offset() - frame_->start)});
}

void Assembler::read_frame_rule(std::string_view name, Cursor& cursor) {
  const auto read_register = [&] {
    const bool is_number = cursor.peek() >= '0' && cursor.peek() <= '9';
    return is_number ? static_cast<uint8_t>(constant(cursor))
                     : instructions_.dwarf_register(cursor);
  };
  const auto read_offset = [&] { return int64_t{static_cast<int32_t>(constant(cursor))}; };
  OpenFrame& frame = *frame_;
  if (name == "def_cfa" || name == "def_cfa_register") {
    frame.cfa_register = read_register();
    if (name == "def_cfa") {
      cursor.expect(',');
      frame.cfa_offset = static_cast<int32_t>(read_offset());
    }
    add_rule(FrameRuleKind::DefineCfa, frame.cfa_register, frame.cfa_offset);
  } else if (name == "def_cfa_offset" || name == "adjust_cfa_offset") {
    frame.cfa_offset =
        static_cast<int32_t>(read_offset() + (name == "def_cfa_offset" ? 0 : frame.cfa_offset));
    add_rule(FrameRuleKind::DefineCfaOffset, 0, frame.cfa_offset);
  } else if (name == "offset" || name == "rel_offset") {
    const uint8_t reg = read_register();
    cursor.expect(',');
    add_rule(FrameRuleKind::SavedAt, reg,
             read_offset() - (name == "offset" ? 0 : frame.cfa_offset));
  } else if (name == "restore" || name == "undefined") {
    add_rule(name == "restore" ? FrameRuleKind::Restored : FrameRuleKind::Undefined,
             read_register());
  } else if (name == "remember_state") {
    frame.remembered.emplace_back(frame.cfa_register, frame.cfa_offset);
    add_rule(FrameRuleKind::RememberState);
  } else if (name == "restore_state" && !frame.remembered.empty()) {
    std::tie(frame.cfa_register, frame.cfa_offset) = frame.remembered.back();
    frame.remembered.pop_back();
    add_rule(FrameRuleKind::RestoreState);
  } else if (name == "escape") {
    do {
      add_rule(FrameRuleKind::RawByte, static_cast<uint8_t>(constant(cursor)));
    } while (cursor.accept(','));
  } else {
    fail_unsupported(fmt::format("the directive '.cfi_{}' here", name));
  }
}

}  // namespace kit::assembly
