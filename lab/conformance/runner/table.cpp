#include "lab/conformance/runner/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "kit/ir/merge.h"
#include "kit/ir/slots.h"
#include "kit/ir/text.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "kit/support/text.h"
#include "lab/conformance/runner/cells.h"
#include "lab/conformance/runner/exact.h"
#include "lab/conformance/runner/model.h"
#include "lab/conformance/runner/sweep.h"
#include "lab/differential/process/words.h"

namespace lab::spec {

namespace {

namespace ir = kit::ir;
using Cells = std::span<const std::string>;

/// In a `.kir` file, the lines of the table are comments that start so.
constexpr std::string_view row_marker = ";|";
constexpr std::string_view type_parameter = "$T";
constexpr std::string_view trap_prefix = "trap:";
/// The columns of a target-defined row, in the order of `abi::Architecture`.
constexpr size_t cpu_count = 4;

struct Line {
  uint32_t number = 0;
  Words words;
};

std::vector<Line> table_lines(std::string_view text, bool is_ir) {
  std::vector<Line> lines;
  for (uint32_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (is_ir) {
      line = line.starts_with(row_marker) ? line.substr(row_marker.size()) : "";
    }
    if (Words words = split_words(line.substr(0, line.find(';'))); !words.empty()) {
      lines.push_back({number, std::move(words)});
    }
  }
  return lines;
}

std::vector<Cells> split_at(Cells cells, std::string_view mark) {
  std::vector<Cells> parts;
  for (auto start = cells.begin();;) {
    const auto end = std::find(start, cells.end(), mark);
    parts.emplace_back(start, end);
    if (end == cells.end()) {
      return parts;
    }
    start = end + 1;
  }
}

std::optional<uint8_t> index_of(std::span<const std::string_view> words, std::string_view word) {
  const auto found = std::find(words.begin(), words.end(), word);
  return found == words.end() ? std::nullopt : std::optional<uint8_t>(found - words.begin());
}

/// The scalar members, or `Void` alone if there are none.
std::vector<Type> members(ir::TypeSet set) {
  std::vector<Type> types;
  for (uint32_t index = 0; index < kit::to_index(Type::FirstAggregate); ++index) {
    if (set.has(static_cast<Type>(index))) {
      types.push_back(static_cast<Type>(index));
    }
  }
  return types.empty() ? std::vector{Type::Void} : types;
}

bool is_allowed(const ir::Instruction& instruction, Type main, Type second) {
  const ir::Format& format = info(instruction.op).format;
  if (format.variant == ir::VariantKind::Condition) {
    return is_float_condition(instruction.condition()) == is_float(main) &&
           (main != Type::I1 || instruction.condition() <= ir::Condition::Ne);
  }
  switch (format.width_rule) {
    case ir::WidthRule::Wider:
      return bit_width(main) > bit_width(second);
    case ir::WidthRule::Narrower:
      return bit_width(main) < bit_width(second);
    case ir::WidthRule::SameSize:
      return bit_width(main) == bit_width(second);
    default:
      return true;
  }
}

Operation make_operation(const ir::Instruction& instruction, Type main, Type second) {
  const ir::OpInfo& row = info(instruction.op);
  Operation operation{.name = std::string(row.spelling), .instruction = instruction};
  if (row.format.variant != ir::VariantKind::None) {
    operation.name +=
        fmt::format(" {}", variant_spellings(row.format.variant)[instruction.variant]);
  }
  operation.name += second == Type::Void
                        ? fmt::format(" {}", spelling(main))
                        : fmt::format(" {} to {}", spelling(second), spelling(main));
  for (const ir::Slot slot : row.format.slots()) {
    Type type = slot.type == ir::SlotType::Second ? second : fixed_type(slot.type, Type::Void);
    type = slot.type == ir::SlotType::Main ? main : type;
    if (slot.role == ir::Role::Label) {
      // The result of a branch is whether it is taken.
      operation.results.push_back(Type::I1);
    } else {
      (slot.role == ir::Role::Result ? operation.results : operation.sources).push_back(type);
    }
  }
  return operation;
}

class TableReader {
 public:
  TableReader(Table& table, const kit::abi::Target& target, std::string suffix)
      : table_(table), target_(target), suffix_(std::move(suffix)) {}

  void read(const Line& line) {
    const std::vector<Cells> sides = split_at(line.words, "->");
    const bool is_sweep = line.words == Words{"sweep"};
    if (!is_sweep && sides.size() == 1) {
      operations_ =
          line.words[0].starts_with('@') ? call_heading(line.words) : op_heading(line.words);
      return;
    }
    if (operations_.empty() || sides.size() > 2) {
      kit::fail("a row follows a heading, and has one '->'");
    }
    for (const Operation& operation : operations_) {
      if (!is_sweep) {
        table_.batches.push_back(row(operation, sides[0], own_column(sides[1]), line.number));
        continue;
      }
      for (Batch& batch : sweep(operation, line.number)) {
        table_.batches.push_back(std::move(batch));
      }
    }
  }

 private:
  // call_heading = @name {@name}
  std::vector<Operation> call_heading(Cells names) const {
    const ir::Tape& tape = table_.tape;
    std::vector<Operation> operations;
    for (const std::string& name : names) {
      const ir::SymbolId callee = tape.module.find_symbol(name.substr(1));
      const auto function =
          std::find_if(tape.functions.begin(), tape.functions.end(),
                       [&](const ir::Function& each) { return each.descriptor.symbol == callee; });
      if (function == tape.functions.end()) {
        kit::fail(fmt::format("there is no function {}", name));
      }
      const ir::SignatureId id = function->descriptor.signature;
      Operation operation{.name = name + suffix_,
                          .instruction = {.op = ir::Op::Call, .reference = kit::to_index(id)},
                          .callee = callee,
                          .results = {tape.module.signature(id).result.type}};
      for (const ir::Parameter parameter : tape.module.signature(id).parameters) {
        operation.sources.push_back(parameter.type);
      }
      operations.push_back(std::move(operation));
    }
    return operations;
  }

  // op_heading = op {op} {variant} {flag} [":" type {type}]
  static std::vector<Operation> op_heading(Cells words) {
    const std::vector<Cells> halves = split_at(words, ":");
    std::vector<Operation> operations;
    for (const ir::Instruction& instruction : instructions_named(halves[0])) {
      for (Operation& operation : operations_of(instruction)) {
        const auto is_listed = [&](Type type) {
          return std::find(halves[1].begin(), halves[1].end(), spelling(type)) != halves[1].end();
        };
        const bool converts = !info(instruction.op).second_types.empty();
        if (halves.size() == 1 || (is_listed(operation.sources.back()) &&
                                   (!converts || is_listed(operation.results[0])))) {
          operations.push_back(std::move(operation));
        }
      }
    }
    if (operations.empty()) {
      kit::fail("this heading names no computing op at any type that it allows");
    }
    return operations;
  }

  static std::vector<ir::Instruction> instructions_named(Cells words) {
    std::vector<ir::Op> ops;
    std::vector<uint8_t> conditions;
    ir::Flags flags;
    for (const std::string& word : words) {
      const auto* row = std::find_if(ir::op_infos.begin(), ir::op_infos.end(),
                                     [&](const ir::OpInfo& each) { return each.spelling == word; });
      if (row != ir::op_infos.end()) {
        ops.push_back(static_cast<ir::Op>(row - ir::op_infos.begin()));
      } else if (const auto condition =
                     index_of(variant_spellings(ir::VariantKind::Condition), word)) {
        conditions.push_back(*condition);
      } else if (const auto flag = index_of(ir::flag_spellings(), word)) {
        flags |= static_cast<ir::Flag>(*flag);
      } else {
        kit::fail(fmt::format("'{}' is no op, condition or flag", word));
      }
    }
    conditions.resize(std::max<size_t>(conditions.size(), 1));
    std::vector<ir::Instruction> instructions;
    for (const ir::Op op : ops) {
      for (const uint8_t condition : conditions) {
        instructions.push_back({.op = op, .variant = condition, .flags = flags});
      }
    }
    return instructions;
  }

  Cells own_column(Cells cells) const {
    const std::vector<Cells> columns = split_at(cells, "|");
    if (columns.size() != 1 && columns.size() != cpu_count) {
      kit::fail("a row has one result, or one each for x86-64, AArch64, RISC-V and Wasm");
    }
    return columns.size() == 1 ? cells : columns.at(kit::to_index(target_.architecture));
  }

  static std::vector<UInt128> values(Cells cells, std::span<const Type> types,
                                     const Operation& operation) {
    if (cells.size() != types.size()) {
      kit::fail(fmt::format("{} needs {} cells where there are {}", operation.name, types.size(),
                            cells.size()));
    }
    std::vector<UInt128> bits;
    bits.reserve(cells.size());
    for (size_t index = 0; index < cells.size(); ++index) {
      bits.push_back(evaluate_cell(cells[index], types[index], operation));
    }
    return bits;
  }

  static Batch row(const Operation& operation, Cells operands, Cells results, uint32_t line) {
    Batch batch{.operation = operation, .line = line, .case_count = 1};
    if (std::find(operands.begin(), operands.end(), "nan") != operands.end()) {
      kit::fail("an operand is one NaN: QNAN or SNAN");
    }
    batch.operands = values(operands, operation.sources, operation);
    if (results.size() == 1 && results[0] == "skip") {
      batch.is_skipped = true;
      return batch;
    }
    if (results.size() == 1 && results[0].starts_with(trap_prefix)) {
      batch.trap = results[0].substr(trap_prefix.size());
    } else {
      batch.expected = values(results, operation.results, operation);
    }
    if (operation.callee != ir::SymbolId::None) {
      return batch;
    }
    const std::optional<Results> exact = exact_results(operation, batch.operands);
    if (exact && (!batch.trap.empty() ||
                  !std::equal(batch.expected.begin(), batch.expected.end(), exact->begin()))) {
      kit::fail(fmt::format("by exact arithmetic, {} gives {:#x}", operation.name, (*exact)[0]));
    }
    return batch;
  }

  Table& table_;
  const kit::abi::Target& target_;
  std::string suffix_;
  std::vector<Operation> operations_;
};

Table load_table(const std::string& path, const std::string& ir_text, std::span<const Line> lines,
                 const kit::abi::Target& target, const std::string& suffix) {
  Table table{ir::parse(ir_text, {path, target.triple})};
  TableReader reader(table, target, suffix);
  for (const Line& line : lines) {
    try {
      reader.read(line);
    } catch (const kit::Failure& failure) {
      throw kit::Failure({.message = failure.what(), .file = path, .line = line.number});
    }
  }
  return table;
}

std::string instantiated(std::string text, const std::string& type) {
  for (size_t at = 0; (at = text.find(type_parameter, at)) != std::string::npos;
       at += type.size()) {
    text.replace(at, type_parameter.size(), type);
  }
  return text;
}

}  // namespace

std::vector<Operation> operations_of(const ir::Instruction& instruction) {
  const ir::OpInfo& row = info(instruction.op);
  const bool computes = is_value_op(instruction.op) || instruction.op == ir::Op::Copy ||
                        instruction.op == ir::Op::CmpBranch ||
                        (row.format.result_count == 2 && !row.traits.has(ir::Trait::Effect));
  std::vector<Operation> operations;
  for (const Type main : members(row.main_types)) {
    for (const Type second : members(row.second_types)) {
      if (computes && is_allowed(instruction, main, second)) {
        operations.push_back(make_operation(instruction, main, second));
      }
    }
  }
  return operations;
}

std::vector<Table> load_tables(const std::string& path, const kit::abi::Target& target) {
  std::string text = kit::read_file(path);
  kit::normalize_text(text);
  const bool is_ir = path.ends_with(".kir");
  const std::vector<Line> lines = table_lines(text, is_ir);
  std::vector<Table> tables;
  if (lines.empty() || lines[0].words[0] != type_parameter) {
    tables.push_back(load_table(path, is_ir ? text : "kir 1", lines, target, ""));
    return tables;
  }
  const Cells types = split_at(lines[0].words, ":").back();
  for (const std::string& type : types) {
    tables.push_back(load_table(path, instantiated(text, type), std::span(lines).subspan(1), target,
                                " " + type));
  }
  return tables;
}

Table join_tables(const std::string& path, std::vector<Table> tables) {
  if (tables.size() == 1) {
    return std::move(tables[0]);
  }
  std::vector<ir::MergeInput> inputs;
  size_t function_count = 0;
  for (const Table& table : tables) {
    inputs.push_back({path, &table.tape});
    function_count += table.tape.functions.size();
  }
  Table joined{ir::merge(inputs)};
  if (joined.tape.functions.size() != function_count) {
    kit::fail(fmt::format("{}: a weak function needs {} in its name", path, type_parameter));
  }
  // Merging renames internal functions, but keeps their order.
  auto merged = joined.tape.functions.begin();
  for (Table& table : tables) {
    std::map<ir::SymbolId, const ir::FunctionDescriptor*> callees;
    for (const ir::Function& function : table.tape.functions) {
      callees[function.descriptor.symbol] = &merged->descriptor;
      ++merged;
    }
    for (Batch& batch : table.batches) {
      if (Operation& operation = batch.operation; operation.callee != ir::SymbolId::None) {
        const ir::FunctionDescriptor& callee = *callees.at(operation.callee);
        operation.callee = callee.symbol;
        operation.instruction.reference = kit::to_index(callee.signature);
      }
      joined.batches.push_back(std::move(batch));
    }
  }
  return joined;
}

}  // namespace lab::spec
