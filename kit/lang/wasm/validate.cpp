// The rules for everything in a module but its code.
#include "kit/lang/wasm/validate.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace kit::lang::wasm {
namespace {

using obj::wasm::ConstantExpression;
using obj::wasm::Defect;
using obj::wasm::SegmentMode;

class ModuleValidator {
 public:
  explicit ModuleValidator(const Module& module) : module_(module) {}

  void run() const {
    functions();
    tables_and_memories();
    const uint32_t imported_globals = module_.imported(ExternalKind::Global);
    for (const obj::wasm::Global& global : std::span(module_.globals).subspan(imported_globals)) {
      constant(global.initial, global.type);
    }
    exports();
    start();
    segments();
  }

 private:
  [[noreturn]] void invalid(uint32_t offset, std::string_view message) const {
    reject(module_, Defect::Invalid, offset, message);
  }

  void check_index(uint64_t index, size_t count, std::string_view what, uint32_t offset) const {
    if (index >= count) {
      invalid(offset, fmt::format("unknown {} {}", what, index));
    }
  }

  void functions() const {
    for (const FunctionType& type : module_.types) {
      if (std::max(type.parameters.size(), type.results.size()) > most_parameters_or_results) {
        const auto section = std::ranges::find(module_.sections, obj::wasm::SectionId::Type,
                                               &obj::wasm::Section::id);
        reject(
            module_, Defect::Unsupported, section->contents.offset,
            fmt::format("a type with over {} parameters or results", most_parameters_or_results));
      }
    }
    for (const obj::wasm::Function& function : module_.functions) {
      check_index(function.type, module_.types.size(), "type", function.offset);
    }
  }

  void limits(const obj::wasm::Limits& given, uint32_t offset) const {
    if (given.maximum && given.minimum > *given.maximum) {
      invalid(offset, fmt::format("the minimum size {} is over the maximum {}", given.minimum,
                                  *given.maximum));
    }
  }

  void tables_and_memories() const {
    for (const obj::wasm::Table& table : module_.tables) {
      limits(table.limits, table.offset);
    }
    if (module_.memories.size() > 1) {
      invalid(module_.memories[1].offset, "multiple memories, which WebAssembly 2.0 does not have");
    }
    for (const obj::wasm::Memory& memory : module_.memories) {
      limits(memory.limits, memory.offset);
      if (memory.limits.maximum.value_or(memory.limits.minimum) > obj::wasm::most_pages) {
        invalid(memory.offset, "a memory's size must be at most 65536 pages (4 GiB)");
      }
    }
  }

  ValueType type_of_constant(const ConstantExpression& expression) const {
    switch (expression.opcode) {
      case Opcode::I32Const:
      case Opcode::I64Const:
      case Opcode::F32Const:
      case Opcode::F64Const:
        return obj::wasm::type_of_letter(info(expression.opcode).results[0]);
      case Opcode::RefNull:
        return static_cast<ValueType>(expression.value);
      case Opcode::RefFunc:
        check_index(expression.value, module_.functions.size(), "function", expression.offset);
        return ValueType::FuncRef;
      case Opcode::GlobalGet:
        check_index(expression.value, module_.imported(ExternalKind::Global), "imported global",
                    expression.offset);
        if (module_.globals[expression.value].is_mutable) {
          invalid(expression.offset, "a constant expression reads a mutable global");
        }
        return module_.globals[expression.value].type;
      default:
        invalid(expression.offset,
                fmt::format("{} is not a constant instruction", info(expression.opcode).spelling));
    }
  }

  void constant(const ConstantExpression& expression, ValueType expected) const {
    if (expression.instruction_count != 1) {
      invalid(expression.offset,
              fmt::format("a constant expression is one instruction in WebAssembly 2.0, not {}",
                          expression.instruction_count));
    }
    if (const ValueType found = type_of_constant(expression); found != expected) {
      invalid(expression.offset, fmt::format("type mismatch: the constant is {}, and must be {}",
                                             spelling(found), spelling(expected)));
    }
  }

  void exports() const {
    const size_t counts[] = {module_.functions.size(), module_.tables.size(),
                             module_.memories.size(), module_.globals.size()};
    std::set<std::string_view> names;
    for (const obj::wasm::Export& entry : module_.exports) {
      check_index(entry.index, counts[static_cast<size_t>(entry.kind)], spelling(entry.kind),
                  entry.offset);
      if (!names.insert(entry.name).second) {
        invalid(entry.offset, "duplicate export name " + obj::wasm::quote_name(entry.name));
      }
    }
  }

  void start() const {
    if (!module_.start) {
      return;
    }
    check_index(*module_.start, module_.functions.size(), "function", module_.start_offset);
    if (module_.type_of_function(*module_.start) != FunctionType{}) {
      invalid(module_.start_offset, "the start function must take and return nothing");
    }
  }

  void segments() const {
    for (const obj::wasm::ElementSegment& segment : module_.elements) {
      for (const ConstantExpression& item : segment.items) {
        constant(item, segment.type);
      }
      if (segment.mode != SegmentMode::Active) {
        continue;
      }
      check_index(segment.table, module_.tables.size(), "table", segment.offset);
      constant(segment.start, ValueType::I32);
      if (module_.tables[segment.table].type != segment.type) {
        invalid(segment.offset, fmt::format("type mismatch: table {} cannot hold {}", segment.table,
                                            spelling(segment.type)));
      }
    }
    for (const obj::wasm::DataSegment& segment : module_.data) {
      if (segment.mode == SegmentMode::Active) {
        check_index(segment.memory, module_.memories.size(), "memory", segment.offset);
        constant(segment.start, ValueType::I32);
      }
    }
  }

  const Module& module_;
};

}  // namespace

std::vector<bool> declared_functions(const Module& module) {
  std::vector<bool> declared(module.functions.size());
  const auto note = [&](const ConstantExpression& expression) {
    if (expression.opcode == Opcode::RefFunc) {
      declared[expression.value] = true;
    }
  };
  for (const obj::wasm::Global& global : module.globals) {
    note(global.initial);
  }
  for (const obj::wasm::ElementSegment& segment : module.elements) {
    std::ranges::for_each(segment.items, note);
  }
  for (const obj::wasm::Export& entry : module.exports) {
    if (entry.kind == ExternalKind::Function) {
      declared[entry.index] = true;
    }
  }
  return declared;
}

BlockType type_of_block(const Module& module, const Instruction& instruction) {
  static constexpr ValueType all[] = {ValueType::I32, ValueType::I64,     ValueType::F32,
                                      ValueType::F64, ValueType::FuncRef, ValueType::ExternRef};
  if (instruction.has_type_index) {
    const FunctionType& type = module.types[instruction.first];
    return {type.parameters, type.results};
  }
  if (instruction.type) {
    return {.results = {std::ranges::find(all, *instruction.type), 1}};
  }
  return {};
}

void validate(const Module& module) {
  ModuleValidator(module).run();
  const std::vector<bool> declared = declared_functions(module);
  uint64_t value_budget = least_value_budget + value_budget_for_each_byte * module.bytes.size();
  for (uint32_t index = module.imported(ExternalKind::Function); index < module.functions.size();
       ++index) {
    validate_code(module, index, declared, value_budget);
  }
}

}  // namespace kit::lang::wasm
