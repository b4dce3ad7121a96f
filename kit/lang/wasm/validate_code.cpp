// The typing of instructions: one pass, with a stack of operand types and a stack of open blocks.
#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "kit/lang/wasm/validate.h"

namespace kit::lang::wasm {
namespace {

using obj::wasm::Defect;
using obj::wasm::Immediate;

/// What unreachable code finds below its own operands. It matches every type.
constexpr ValueType any_type{};

class CodeValidator {
 public:
  CodeValidator(const Module& module, uint32_t function, const std::vector<bool>& declared,
                uint64_t& value_budget)
      : module_(module),
        function_(function),
        declared_(declared),
        value_budget_(value_budget),
        reader_(module, module.functions[function].code) {}

  void run() {
    const FunctionType& type = module_.type_of_function(function_);
    locals_ = type.parameters;
    for (const obj::wasm::LocalGroup& group : module_.functions[function_].locals) {
      if (locals_.size() + group.count > most_locals) {
        reject(module_, Defect::Unsupported, reader_.offset(),
               fmt::format("a function with over {} locals", most_locals));
      }
      locals_.insert(locals_.end(), group.count, group.type);
    }
    spend(locals_.size());
    blocks_.push_back({Opcode::Block, {.results = type.results}});
    while (!blocks_.empty()) {
      current_ = reader_.instruction();
      check_immediate();
      check_types();
      if (operands_.size() > deepest_operand_stack) {
        reject(module_, Defect::Unsupported, current_.offset,
               fmt::format("a stack of over {} operands", deepest_operand_stack));
      }
    }
    if (!reader_.at_end()) {
      reader_.malformed(reader_.offset(), "bytes follow the function's last end");
    }
  }

 private:
  struct Block {
    Opcode opcode;
    BlockType type;
    size_t height = 0;
    bool is_unreachable = false;

    ValueTypes label_types() const {
      return opcode == Opcode::Loop ? type.parameters : type.results;
    }
  };

  [[noreturn]] void invalid(std::string_view message) const {
    reject(module_, Defect::Invalid, current_.offset,
           fmt::format("{} in {}: {}", info(current_.opcode).spelling,
                       describe_function(module_, function_), message));
  }

  void spend(size_t values) {
    if (values > value_budget_) {
      reject(module_, Defect::Unsupported, reader_.offset(),
             "a module with so many locals and passed values for its size");
    }
    value_budget_ -= values;
  }

  void check_index(uint32_t index, size_t count, std::string_view what) const {
    if (index >= count) {
      invalid(fmt::format("unknown {} {}", what, index));
    }
  }

  void check_memory() const { check_index(0, module_.memories.size(), "memory"); }

  void check_data_index() const {
    if (!module_.data_count && !module_.data.empty()) {
      reader_.malformed(current_.offset, "this instruction needs a data count section");
    }
    check_index(current_.first, module_.data.size(), "data segment");
  }

  ValueType table_type(uint32_t index) const {
    check_index(index, module_.tables.size(), "table");
    return module_.tables[index].type;
  }

  void check_table(uint32_t index, ValueType expected) const {
    if (table_type(index) != expected) {
      invalid(fmt::format("type mismatch: table {} does not hold {}", index, spelling(expected)));
    }
  }

  void check_immediate() const {
    const obj::wasm::OpcodeInfo& row = info(current_.opcode);
    const uint32_t first = current_.first;
    switch (row.immediate) {
      case Immediate::BlockType:
        return current_.has_type_index ? check_index(first, module_.types.size(), "type") : void();
      case Immediate::Function:
        return check_index(first, module_.functions.size(), "function");
      case Immediate::TypeAndTable:
        check_table(current_.second, ValueType::FuncRef);
        return check_index(first, module_.types.size(), "type");
      case Immediate::Local:
        return check_index(first, locals_.size(), "local");
      case Immediate::Global:
        return check_index(first, module_.globals.size(), "global");
      case Immediate::Table:
        return check_index(first, module_.tables.size(), "table");
      case Immediate::TwoTables:
        return check_table(first, table_type(current_.second));
      case Immediate::Element:
        return check_index(first, module_.elements.size(), "element segment");
      case Immediate::ElementAndTable:
        check_index(first, module_.elements.size(), "element segment");
        return check_table(current_.second, module_.elements[first].type);
      case Immediate::Memory:
      case Immediate::TwoMemories:
        return check_memory();
      case Immediate::Data:
        return check_data_index();
      case Immediate::DataAndMemory:
        check_data_index();
        return check_memory();
      case Immediate::Access:
        if (uint64_t{1} << first > row.access_size) {
          invalid("the alignment is larger than the access");
        }
        return check_memory();
      default:
        return;
    }
  }

  void push(ValueType type) { operands_.push_back(type); }
  void push(ValueTypes types) {
    spend(types.size());
    operands_.insert(operands_.end(), types.begin(), types.end());
  }

  /// The operand `depth` below the top, which must be `expected`.
  ValueType peek(size_t depth, ValueType expected) const {
    if (operands_.size() - blocks_.back().height <= depth) {
      if (!blocks_.back().is_unreachable) {
        invalid(fmt::format("type mismatch: expected {}, found nothing",
                            expected == any_type ? "a value" : spelling(expected)));
      }
      return any_type;
    }
    const ValueType found = operands_[operands_.size() - 1 - depth];
    if (found != expected && found != any_type && expected != any_type) {
      invalid(
          fmt::format("type mismatch: expected {}, found {}", spelling(expected), spelling(found)));
    }
    return found;
  }

  ValueType pop(ValueType expected = any_type) {
    const ValueType found = peek(0, expected);
    if (operands_.size() > blocks_.back().height) {
      operands_.pop_back();
    }
    return found;
  }

  void pop(ValueTypes expected) {
    spend(expected.size());
    for (const ValueType type : expected | std::views::reverse) {
      pop(type);
    }
  }

  void open(Opcode opcode, BlockType type) {
    blocks_.push_back({opcode, type, operands_.size()});
    push(type.parameters);
  }

  Block close() {
    const Block block = blocks_.back();
    pop(block.type.results);
    if (operands_.size() != block.height) {
      invalid(fmt::format("type mismatch: the block leaves {} more on the stack than its type says",
                          operands_.size() - block.height));
    }
    blocks_.pop_back();
    return block;
  }

  void become_unreachable() {
    operands_.resize(blocks_.back().height);
    blocks_.back().is_unreachable = true;
  }

  ValueTypes label_types(uint32_t depth) const {
    check_index(depth, blocks_.size(), "label");
    return blocks_[blocks_.size() - 1 - depth].label_types();
  }

  void branch_table() {
    pop(ValueType::I32);
    const ValueTypes by_default = label_types(current_.first);
    for (const uint32_t label : current_.labels) {
      const ValueTypes types = label_types(label);
      if (types.size() != by_default.size()) {
        invalid("type mismatch: the labels take different numbers of values");
      }
      spend(types.size());
      for (size_t depth = 0; depth < types.size(); ++depth) {
        peek(depth, types[types.size() - 1 - depth]);
      }
    }
    pop(by_default);
    become_unreachable();
  }

  void call(const FunctionType& type, bool is_tail) {
    pop(type.parameters);
    if (!is_tail) {
      return push(type.results);
    }
    if (type.results != module_.type_of_function(function_).results) {
      invalid("type mismatch: the callee's results are not those of the caller");
    }
    become_unreachable();
  }

  void select() {
    if (current_.opcode == Opcode::TypedSelect && current_.first != 1) {
      invalid("it must name exactly one type");
    }
    pop(ValueType::I32);
    ValueType type = current_.type.value_or(any_type);
    for (int operand = 0; operand < 2; ++operand) {
      const ValueType found = pop(type);
      type = type == any_type ? found : type;
    }
    if (!current_.type && is_reference(type)) {
      invalid("type mismatch: it must name its type to choose between references");
    }
    push(type);
  }

  void end() {
    const Block block = close();
    if (block.opcode == Opcode::If &&
        !std::ranges::equal(block.type.parameters, block.type.results)) {
      invalid("type mismatch: an if with no else must give the types that it takes");
    }
    push(block.type.results);
  }

  /// Returns whether the instruction is one of control.
  bool check_control() {
    const Opcode opcode = current_.opcode;
    switch (opcode) {
      case Opcode::Unreachable:
        become_unreachable();
        return true;
      case Opcode::If:
        pop(ValueType::I32);
        [[fallthrough]];
      case Opcode::Block:
      case Opcode::Loop:
        pop(type_of_block(module_, current_).parameters);
        open(opcode, type_of_block(module_, current_));
        return true;
      case Opcode::Else:
        if (blocks_.back().opcode != Opcode::If) {
          reader_.malformed(current_.offset, "else without if");
        }
        open(opcode, close().type);
        return true;
      case Opcode::End:
        end();
        return true;
      case Opcode::Br:
      case Opcode::Return:
        pop(label_types(opcode == Opcode::Br ? current_.first : blocks_.size() - 1));
        become_unreachable();
        return true;
      case Opcode::BrIf:
        pop(ValueType::I32);
        pop(label_types(current_.first));
        push(label_types(current_.first));
        return true;
      case Opcode::BrTable:
        branch_table();
        return true;
      case Opcode::Call:
      case Opcode::ReturnCall:
        call(module_.type_of_function(current_.first), opcode == Opcode::ReturnCall);
        return true;
      case Opcode::CallIndirect:
      case Opcode::ReturnCallIndirect:
        pop(ValueType::I32);
        call(module_.types[current_.first], opcode == Opcode::ReturnCallIndirect);
        return true;
      default:
        return false;
    }
  }

  void check_value_instruction() {
    constexpr ValueType i32 = ValueType::I32;
    const uint32_t index = current_.first;
    switch (current_.opcode) {
      case Opcode::Drop:
        pop();
        return;
      case Opcode::Select:
      case Opcode::TypedSelect:
        return select();
      case Opcode::LocalSet:
        pop(locals_[index]);
        return;
      case Opcode::LocalTee:
        pop(locals_[index]);
        [[fallthrough]];
      case Opcode::LocalGet:
        return push(locals_[index]);
      case Opcode::GlobalGet:
        return push(module_.globals[index].type);
      case Opcode::GlobalSet:
        if (!module_.globals[index].is_mutable) {
          invalid(fmt::format("global {} is immutable", index));
        }
        pop(module_.globals[index].type);
        return;
      case Opcode::TableGet:
        pop(i32);
        return push(table_type(index));
      case Opcode::TableSet:
        return pop(std::array{i32, table_type(index)});
      case Opcode::TableGrow:
        pop(std::array{table_type(index), i32});
        return push(i32);
      case Opcode::TableFill:
        return pop(std::array{i32, table_type(index), i32});
      case Opcode::RefNull:
        return push(*current_.type);
      case Opcode::RefIsNull:
        if (const ValueType type = pop(); type != any_type && !is_reference(type)) {
          invalid(fmt::format("type mismatch: expected a reference, found {}", spelling(type)));
        }
        return push(i32);
      case Opcode::RefFunc:
        if (!declared_[index]) {
          invalid(fmt::format("no export, element segment or global declares function {}", index));
        }
        return push(ValueType::FuncRef);
      default:
        reject(module_, Defect::Unsupported, current_.offset, info(current_.opcode).spelling);
    }
  }

  void check_types() {
    const obj::wasm::OpcodeInfo& row = info(current_.opcode);
    for (const char letter : row.operands | std::views::reverse) {
      pop(obj::wasm::type_of_letter(letter));
    }
    for (const char letter : row.results) {
      push(obj::wasm::type_of_letter(letter));
    }
    if (!row.has_signature && !check_control()) {
      check_value_instruction();
    }
  }

  const Module& module_;
  uint32_t function_;
  const std::vector<bool>& declared_;
  uint64_t& value_budget_;
  obj::wasm::Reader reader_;
  Instruction current_;
  std::vector<ValueType> locals_;
  std::vector<ValueType> operands_;
  std::vector<Block> blocks_;
};

}  // namespace

void validate_code(const Module& module, uint32_t function, const std::vector<bool>& declared,
                   uint64_t& value_budget) {
  CodeValidator(module, function, declared, value_budget).run();
}

}  // namespace kit::lang::wasm
