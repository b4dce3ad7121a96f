// The entries of the unit, its functions and its variables.
#include "kit/debug/dwarf.h"

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "kit/debug/blocks.h"
#include "kit/debug/line_table.h"
#include "kit/debug/type_entries.h"

namespace kit::debug {

namespace {

class UnitWriter {
 public:
  UnitWriter(const ir::Module& module, const CodeMap& code)
      : module_(module), info_(*module.debug_info()), code_(code), entries_(FileNumbers(module)) {}

  Dwarf write();

 private:
  void open_unit();
  const ir::SourceFunction* source_of(ir::SymbolId function) const;
  void open_function(ir::SymbolId symbol, SourceLocation location, EntryId id);
  void write_function(const FunctionCode& code);
  void add_ranges(const FunctionCode& code, std::span<const Range> ranges);
  void write_scope(const FunctionCode& code, std::span<const Block> blocks, uint32_t index);
  void write_inlined_calls(const FunctionCode& code, std::span<const Block> blocks, uint32_t index);
  void write_variable(ir::VariableId id, Tag tag = Tag::Variable);
  SectionWriter location_of(ir::VariableId id) const;

  const ir::Module& module_;
  const ir::DebugInfo& info_;
  const CodeMap& code_;
  Entries entries_;
  SectionWriter ranges_;
  /// The functions that were inlined somewhere. Their entries are numbered after the types.
  std::map<ir::SymbolId, EntryId> inlined_;
};

void UnitWriter::open_unit() {
  entries_.open(Tag::CompileUnit).name(info_.source_path);
  entries_.value(Attribute::Producer, Form::String).string("kit " KIT_VERSION);
  entries_.number(Attribute::Language, language_c11);
  entries_.value(Attribute::CompilationFolder, Form::String).string(info_.folder);
  entries_.value(Attribute::StatementList, Form::SectionOffset).offset_into(DwarfSection::Lines, 0);
  if (code_.functions.empty()) {
    return;
  }
  entries_.value(Attribute::LowPc, Form::Address).fixed(0, address_size);
  entries_.value(Attribute::Ranges, Form::SectionOffset)
      .offset_into(DwarfSection::Ranges, ranges_.bytes.size());
  for (const FunctionCode& function : code_.functions) {
    ranges_.byte(RangeEntry::StartLength);
    ranges_.address(function.section, function.start);
    ranges_.number(function.size);
  }
  ranges_.byte(RangeEntry::End);
}

const ir::SourceFunction* UnitWriter::source_of(ir::SymbolId function) const {
  const auto found = info_.functions.find(function);
  return found == info_.functions.end() ? nullptr : &found->second;
}

void UnitWriter::open_function(ir::SymbolId symbol, SourceLocation location, EntryId id) {
  entries_.open(Tag::Subprogram, id);
  entries_.flag(Attribute::External, module_.symbol(symbol).linkage != ir::Linkage::Internal);
  if (const ir::SourceFunction* source = source_of(symbol)) {
    const ir::SourceType& type = info_.types[source->type];
    entries_.name(source->name).declared_at(source->location).type(type.element);
    entries_.flag(Attribute::Prototyped, type.is_complete);
  } else {
    entries_.name(module_.symbol(symbol).name).declared_at(location);
  }
}

void UnitWriter::add_ranges(const FunctionCode& code, std::span<const Range> ranges) {
  if (ranges.size() == 1) {
    entries_.value(Attribute::LowPc, Form::Address)
        .address(code.section, code.start + ranges[0].begin);
    entries_.number(Attribute::HighPc, ranges[0].end - ranges[0].begin);
    return;
  }
  entries_.value(Attribute::Ranges, Form::SectionOffset)
      .offset_into(DwarfSection::Ranges, ranges_.bytes.size());
  ranges_.byte(RangeEntry::Base);
  ranges_.address(code.section, code.start);
  for (const Range range : ranges) {
    ranges_.byte(RangeEntry::OffsetPair);
    ranges_.number(range.begin);
    ranges_.number(range.end);
  }
  ranges_.byte(RangeEntry::End);
}

void UnitWriter::write_function(const FunctionCode& code) {
  open_function(code.symbol, code.location, EntryId::None);
  add_ranges(code, std::array{Range{0, code.size}});
  SectionWriter frame_base;
  frame_base.byte(Operation::CanonicalFrameAddress);
  entries_.expression(Attribute::FrameBase, frame_base);

  static const ir::SourceFunction undescribed{.scopes = {{}}};
  const ir::SourceFunction* described = source_of(code.symbol);
  const ir::SourceFunction& source = described != nullptr ? *described : undescribed;
  const bool is_variadic = described != nullptr && info_.types[source.type].is_variadic;
  const std::vector<Block> blocks =
      code.is_unoptimized ? scope_blocks(source, code) : inlined_blocks(info_, code);
  // Optimized code has no scopes, so there the function holds the variables of all of them.
  const auto scopes =
      std::span(source.scopes).first(code.is_unoptimized ? 1 : source.scopes.size());
  if (source.parameters.empty() && !is_variadic && blocks[0].children.empty() &&
      std::ranges::all_of(scopes, [](const auto& scope) { return scope.variables.empty(); })) {
    return entries_.close();
  }
  entries_.begin_children();
  for (const ir::VariableId parameter : source.parameters) {
    write_variable(parameter, Tag::FormalParameter);
  }
  if (is_variadic) {
    entries_.open(Tag::UnspecifiedParameters).close();
  }
  for (const ir::SourceScope& scope : scopes) {
    for (const ir::VariableId variable : scope.variables) {
      write_variable(variable);
    }
  }
  for (const uint32_t child : blocks[0].children) {
    if (code.is_unoptimized) {
      write_scope(code, blocks, child);
    } else {
      write_inlined_calls(code, blocks, child);
    }
  }
  entries_.end_children();
}

void UnitWriter::write_scope(const FunctionCode& code, std::span<const Block> blocks,
                             uint32_t index) {
  entries_.open(Tag::LexicalBlock);
  add_ranges(code, blocks[index].ranges);
  entries_.begin_children();
  for (const ir::VariableId variable : source_of(code.symbol)->scopes[index].variables) {
    write_variable(variable);
  }
  for (const uint32_t child : blocks[index].children) {
    write_scope(code, blocks, child);
  }
  entries_.end_children();
}

void UnitWriter::write_inlined_calls(const FunctionCode& code, std::span<const Block> blocks,
                                     uint32_t index) {
  const ir::InlinedCall& call = info_.inlined_calls[blocks[index].call];
  const auto next_id = static_cast<EntryId>(info_.types.limit() + inlined_.size());
  entries_.open(Tag::InlinedSubroutine);
  entries_.reference(Attribute::AbstractOrigin,
                     inlined_.try_emplace(call.callee, next_id).first->second);
  add_ranges(code, blocks[index].ranges);
  entries_.called_at(call.location);
  if (blocks[index].children.empty()) {
    return entries_.close();
  }
  entries_.begin_children();
  for (const uint32_t child : blocks[index].children) {
    write_inlined_calls(code, blocks, child);
  }
  entries_.end_children();
}

SectionWriter UnitWriter::location_of(ir::VariableId id) const {
  const ir::SourceVariable& variable = info_.variables[id];
  const Home& home = code_.homes[id];
  SectionWriter operations;
  if (home.kind == Home::Kind::Static) {
    operations.byte(Operation::Address);
    operations.address(home.symbol, 0);
    return operations;
  }
  operations.byte(Operation::FromFrameBase);
  operations.signed_number(home.offset);
  if (variable.room != ir::LocalId::None) {
    operations.byte(Operation::PlusConstant);
    operations.number(variable.room_alignment - 1);
    operations.byte(Operation::SignedConstant);
    operations.signed_number(-int64_t{variable.room_alignment});
    operations.byte(Operation::And);
  }
  if (variable.is_indirect) {
    operations.byte(Operation::Dereference);
  }
  return operations;
}

void UnitWriter::write_variable(ir::VariableId id, Tag tag) {
  const ir::SourceVariable& variable = info_.variables[id];
  const Home::Kind kind = code_.homes[id].kind;
  entries_.open(tag).name(variable.name).declared_at(variable.location).type(variable.type);
  if (kind == Home::Kind::Frame || kind == Home::Kind::Static) {
    entries_.expression(Attribute::Location, location_of(id));
  }
  // Not every CPU has a relocation for a thread-local's offset. A debugger looks up an external
  // variable that has no location in the symbol table, which gives the same.
  entries_.flag(Attribute::External,
                kind == Home::Kind::ThreadLocal ||
                    (kind == Home::Kind::Static &&
                     module_.symbol(variable.symbol).linkage != ir::Linkage::Internal));
  entries_.close();
}

Dwarf UnitWriter::write() {
  constexpr uint8_t segment_size = 0;
  constexpr uint32_t indexed_list_count = 0;
  const size_t ranges_length = ranges_.reserve_field();
  ranges_.fixed(dwarf_version, sizeof dwarf_version);
  ranges_.byte(address_size);
  ranges_.byte(segment_size);
  ranges_.fixed(indexed_list_count, sizeof indexed_list_count);

  open_unit();
  if (info_.types.limit() == 1 && code_.functions.empty()) {
    entries_.close();
  } else {
    entries_.begin_children();
    write_types(entries_, info_, code_);
    for (const ir::VariableId global : info_.globals) {
      write_variable(global);
    }
    for (const FunctionCode& function : code_.functions) {
      write_function(function);
    }
    for (const auto& [symbol, id] : inlined_) {
      open_function(symbol, {}, id);
      entries_.number(Attribute::Inline, was_inlined).close();
    }
    entries_.end_children();
  }

  Dwarf dwarf;
  entries_.finish(dwarf);
  ranges_.fill_length(ranges_length);
  dwarf[to_index(DwarfSection::Ranges)] = std::move(ranges_);
  dwarf[to_index(DwarfSection::Lines)] = write_line_table(module_, code_);
  return dwarf;
}

}  // namespace

Dwarf write_dwarf(const ir::Module& module, const CodeMap& code) {
  return UnitWriter(module, code).write();
}

}  // namespace kit::debug
