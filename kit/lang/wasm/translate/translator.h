// Translates one instance's functions, each in a single pass over its instructions.
//
// The operand stack holds the builder's values: immediates, temporaries, and WebAssembly's locals
// themselves, which are copied only if something may assign them before they are used. The result
// of a comparison stays an i1 until something needs the number.
#pragma once

#include <span>
#include <vector>

#include "kit/cg/builder.h"
#include "kit/lang/wasm/bindings.h"

namespace kit::lang::wasm {

using ir::Condition;
using ir::Op;
using ir::Operand;
using ir::Type;

Type machine_type(ValueType type);

class Translator {
 public:
  Translator(const Module& module, const Bindings& bindings, ir::Module& tables,
             ir::CgTarget& target)
      : module_(module), bindings_(bindings), builder_(tables, target) {}

  void run();

 private:
  struct Block {
    Opcode opcode = Opcode::Block;
    BlockType type;
    /// Of the operand stack, without the parameters.
    size_t height = 0;
    /// Where a branch goes, and the temporaries for what it carries. None until one does.
    ir::LabelId label = ir::LabelId::None;
    std::vector<Operand> carried;
    /// Of an `if` before its `else`: where that is, and the parameters that it starts with.
    ir::LabelId else_label = ir::LabelId::None;
    std::vector<Operand> parameters;

    ValueTypes label_types() const {
      return opcode == Opcode::Loop ? type.parameters : type.results;
    }
  };

  struct TrapSite {
    ir::LabelId label;
    Trap trap;
    uint32_t offset;
  };

  // definitions.cpp
  void declare();
  ir::SignatureId signature_of(ValueTypes parameters, ValueTypes results);
  void begin_function(ir::SymbolId symbol, ValueTypes parameters, ValueTypes results,
                      ir::InlinePolicy policy = ir::InlinePolicy::Default);
  void end_function();
  void define_function(uint32_t index);
  void define_host_call(const obj::wasm::Import& import);
  void define_entry();
  void define_code_table();

  // operands.cpp
  void push(Operand value) { stack_.push_back(value); }
  /// May give an i1.
  Operand pop_raw();
  Operand pop();
  /// The top `count` operands, which stay on the stack.
  std::span<const Operand> top(size_t count);
  void drop_to(size_t height);
  /// Copies the variables that are on the stack.
  void settle();
  /// `value`, for any number of uses within the present instruction.
  Operand hold(Operand value);
  void release_held();
  Operand constant(Type type, uint64_t bits);
  Operand pointer_to(const void* object);
  Operand address_of(const void* object) { return builder_.dereference(pointer_to(object)); }
  Operand word(size_t index) { return address_of(&bindings_.state->words[index]); }
  /// Moves operands to the words from `first` up to `end`, and results from them.
  void pop_words(size_t first, size_t end);
  void push_words(size_t first, ValueTypes types);
  /// `Trap::None` keeps the cause that the runtime has already set.
  ir::LabelId trap_label(Trap trap);
  void trap_if(Condition condition, Operand left, Operand right, Trap trap);
  void place_trap_sites();

  // control.cpp
  void translate_code(obj::wasm::Range code, ValueTypes results);
  bool translate_control();
  void open_block();
  void begin_else();
  void close_block();
  Block& block_at(uint32_t depth) { return blocks_[blocks_.size() - 1 - depth]; }
  ir::LabelId label_of(Block& block);
  void carry_to(Block& block);
  void branch_to(Block& block);
  void branch_if();
  void branch_table();
  void return_results(size_t count);
  void call(uint32_t type, Operand callee, bool is_tail);
  Operand direct_callee(uint32_t function);
  Operand indirect_callee();

  // state.cpp
  bool translate_state();
  bool translate_variable();
  Operand global_address(uint32_t index);
  Operand memory_address(Operand address, uint32_t offset);
  void access_memory();
  void check_range(Operand start, Operand count);
  void copy_or_fill_memory();
  Operand table_size(uint32_t table);
  Operand element_address(uint32_t table, Operand index, Trap trap);
  void serve(Opcode opcode, size_t operand_count, ValueTypes results);

  // numbers.cpp
  void translate_number();
  void divide(Op op);
  void truncate_checked(Op op, Type type);
  Operand real(Type type, double value);
  Operand bits_of(Operand value);
  Operand copy_sign(Operand magnitude, Operand sign);
  void minimum_or_maximum(Op bitwise);
  void round(Opcode opcode);

  const Module& module_;
  const Bindings& bindings_;
  cg::Builder builder_;
  std::vector<ir::SignatureId> signatures_;
  /// None for a function of another instance, and for a global that has no copy here.
  std::vector<ir::SymbolId> function_symbols_;
  std::vector<ir::SymbolId> global_symbols_;

  Instruction current_;
  std::vector<Operand> locals_;
  std::vector<Operand> stack_;
  /// No variable is on the stack below this height.
  size_t settled_ = 0;
  std::vector<Operand> held_;
  std::vector<Block> blocks_;
  bool is_reachable_ = true;
  std::vector<TrapSite> trap_sites_;
};

}  // namespace kit::lang::wasm
