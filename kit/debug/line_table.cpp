#include "kit/debug/line_table.h"

#include <utility>

#include "kit/debug/section_writer.h"

namespace kit::debug {

namespace {

// An opcode from `first_special_opcode` up adds a row after a short step in both line and address.
constexpr int64_t lowest_line_step = -5;
constexpr int64_t line_step_count = 14;
constexpr uint8_t standard_operand_counts[] = {0, 1, 1, 1, 1, 0, 0, 0, 1, 0, 0, 1};
constexpr int64_t first_special_opcode = 1 + sizeof standard_operand_counts;

void begin_paths(SectionWriter& table, uint64_t count) {
  table.byte(1);
  table.byte(LineContent::Path);
  table.byte(Form::String);
  table.number(count);
}

void write_header(SectionWriter& table, const ir::Module& module, FileNumbers files) {
  constexpr uint8_t segment_size = 0;
  constexpr uint8_t address_unit = 1;
  constexpr uint8_t operations_per_instruction = 1;
  constexpr uint8_t rows_are_statements = 1;
  table.fixed(dwarf_version, sizeof dwarf_version);
  table.byte(address_size);
  table.byte(segment_size);
  const size_t length = table.reserve_field();
  table.byte(address_unit);
  table.byte(operations_per_instruction);
  table.byte(rows_are_statements);
  table.byte(lowest_line_step);
  table.byte(line_step_count);
  table.byte(first_special_opcode);
  for (const uint8_t count : standard_operand_counts) {
    table.byte(count);
  }
  begin_paths(table, 1);
  table.string(module.debug_info()->folder);
  std::vector<std::string_view> paths{module.debug_info()->source_path};
  for (const FileId file : module.files().ids()) {
    if (files[file] != 0) {
      paths.push_back(module.files()[file]);
    }
  }
  begin_paths(table, paths.size());
  for (const std::string_view path : paths) {
    table.string(path);
  }
  table.fill_length(length);
}

void begin_extended(SectionWriter& table, ExtendedLineOpcode opcode, uint8_t operand_size) {
  table.byte(LineOpcode::Extended);
  table.number(1 + operand_size);
  table.byte(opcode);
}

void add_row(SectionWriter& table, int64_t line_step, int64_t address_step) {
  if (line_step < lowest_line_step || line_step >= lowest_line_step + line_step_count) {
    table.byte(LineOpcode::AdvanceLine);
    table.signed_number(std::exchange(line_step, 0));
  }
  const int64_t opcode = first_special_opcode + line_step - lowest_line_step;
  if (opcode + address_step * line_step_count > UINT8_MAX) {
    table.byte(LineOpcode::AdvanceAddress);
    table.number(std::exchange(address_step, 0));
  }
  table.byte(opcode + address_step * line_step_count);
}

void write_sequence(SectionWriter& table, const ir::Module& module, FileNumbers files,
                    const FunctionCode& function) {
  begin_extended(table, ExtendedLineOpcode::SetAddress, address_size);
  table.address(function.section, function.start);
  LineRow previous{.location = {.line = 1}};
  uint32_t file = 1;
  for (LineRow row : function.rows) {
    row.location = module.source_of(row.location);
    if (files[row.location.file] != file) {
      file = files[row.location.file];
      table.byte(LineOpcode::SetFile);
      table.number(file);
    }
    if (row.location.column != previous.location.column) {
      table.byte(LineOpcode::SetColumn);
      table.number(row.location.column);
    }
    if (row.offset == function.prologue_size) {
      table.byte(LineOpcode::SetPrologueEnd);
    }
    add_row(table, int64_t{row.location.line} - previous.location.line,
            row.offset - previous.offset);
    previous = row;
  }
  table.byte(LineOpcode::AdvanceAddress);
  table.number(function.size - previous.offset);
  begin_extended(table, ExtendedLineOpcode::EndSequence, 0);
}

}  // namespace

FileNumbers::FileNumbers(const ir::Module& module) {
  while (main_ < module.files().limit() &&
         module.files()[static_cast<FileId>(main_)] != module.debug_info()->source_path) {
    ++main_;
  }
}

SectionContents write_line_table(const ir::Module& module, const CodeMap& code) {
  const FileNumbers files(module);
  SectionWriter table;
  const size_t length = table.reserve_field();
  write_header(table, module, files);
  for (const FunctionCode& function : code.functions) {
    write_sequence(table, module, files, function);
  }
  table.fill_length(length);
  return table;
}

}  // namespace kit::debug
