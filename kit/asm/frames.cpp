// The `.cfi_*` and `.seh_*` directives, which make unwind tables.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "kit/asm/assembler.h"
#include "kit/codegen/unwind_tables.h"

namespace kit::assembly {

using debug::FrameRuleKind;

void Assembler::open_frame(std::string_view directive) {
  if (frame_) {
    fail(fmt::format("the last '{}' has not ended", directive));
  }
  const debug::FrameConvention& convention = instructions_.backend->frame_convention;
  frame_ = OpenFrame{section_, offset(), convention.stack_pointer, convention.entry_offset};
}

void Assembler::require_frame(std::string_view directive) const {
  if (!frame_ || frame_->section != section_) {
    fail(fmt::format("'{}' needs a '{}' before it in the same section", directive,
                     directive.starts_with(".seh_") ? ".seh_proc" : ".cfi_startproc"));
  }
}

void Assembler::close_frame(std::string_view directive) {
  require_frame(directive);
  const OpenFrame frame = *std::exchange(frame_, std::nullopt);
  const auto table_section = [this](obj::UsualSection table) {
    const obj::SectionId id = usual_section(table);
    if (object_.sections[id].is_zero_filled()) {
      fail(fmt::format("section '{}' can hold only zeros, but unwind data belongs there",
                       table.name));
    }
    return id;
  };
  const codegen::UnwindTables tables{object_, *instructions_.backend, table_section,
                                     [this](obj::SectionId id) { return section_symbol(id); }};
  tables.add(section_, frame.start, static_cast<uint32_t>(offset() - frame.start), frame.rules);
}

uint8_t Assembler::read_frame_register(Cursor& cursor) {
  const bool is_number = cursor.peek() >= '0' && cursor.peek() <= '9';
  return is_number ? static_cast<uint8_t>(constant(cursor)) : instructions_.dwarf_register(cursor);
}

void Assembler::read_frame_directive(std::string_view name, Cursor& cursor) {
  if (name == ".cfi_sections") {
    cursor.until("");
  } else if (name == ".cfi_startproc") {
    open_frame(name);
  } else if (name == ".cfi_endproc") {
    close_frame(name);
  } else {
    require_frame(name);
    read_frame_rule(name.substr(std::string_view(".cfi_").size()), cursor);
  }
}

bool Assembler::read_unwind_step(std::span<const StepSpelling> spellings, std::string_view name,
                                 Cursor& cursor) {
  const auto spelling = std::ranges::find(spellings, name, &StepSpelling::name);
  if (spelling == spellings.end() || object_format() != abi::ObjectFormat::Coff) {
    return false;
  }
  require_frame(name);
  const uint8_t reg = spelling->operands.starts_with('r') ? instructions_.dwarf_register(cursor)
                                                          : spelling->implied_register;
  if (spelling->operands.size() > 1) {
    cursor.expect(',');
  }
  add_rule(spelling->kind, reg, spelling->operands.ends_with('n') ? constant(cursor) : 0);
  return true;
}

void Assembler::add_rule(FrameRuleKind kind, uint8_t reg, int64_t rule_offset) {
  frame_->rules.push_back({kind, reg, static_cast<int32_t>(rule_offset),
                           static_cast<uint32_t>(offset() - frame_->start)});
}

void Assembler::read_frame_rule(std::string_view name, Cursor& cursor) {
  const auto read_offset = [&] { return int64_t{static_cast<int32_t>(constant(cursor))}; };
  OpenFrame& frame = *frame_;
  if (name == "def_cfa" || name == "def_cfa_register") {
    frame.cfa_register = read_frame_register(cursor);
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
    const uint8_t reg = read_frame_register(cursor);
    cursor.expect(',');
    add_rule(FrameRuleKind::SavedAt, reg,
             read_offset() - (name == "offset" ? 0 : frame.cfa_offset));
  } else if (name == "restore" || name == "undefined") {
    add_rule(name == "restore" ? FrameRuleKind::Restored : FrameRuleKind::Undefined,
             read_frame_register(cursor));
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
