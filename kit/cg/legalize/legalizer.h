// The legalizer's class, shared by the files of this folder. See kit/cg/legalize.h.
//
// An expansion emits through `builder_`, which feeds back into the legalizer, so it may use any op
// that is simpler than its own. Its instruction arrives with no last-use marks. Since a result may
// also be a source, an expansion assigns results only after its last read.
#pragma once

#include <initializer_list>
#include <string_view>
#include <vector>

#include "kit/abi/call_layout.h"
#include "kit/cg/builder.h"
#include "kit/cg/legalize.h"

namespace kit::cg {

class Legalizer final : public ir::CgTarget {
 public:
  Legalizer(ir::Module& module, const abi::Target& target, const LegalizeOptions& options,
            ir::CgTarget& next);

  void own(std::unique_ptr<ir::CgTarget> next) { owned_next_ = std::move(next); }

  void define_data(const ir::DataDefinition& data) override { next_.define_data(data); }
  void define_alias(ir::SymbolId alias, ir::SymbolId target) override {
    next_.define_alias(alias, target);
  }
  void file_scope_assembly(std::string_view text) override { next_.file_scope_assembly(text); }
  void finish() override { next_.finish(); }
  void begin_function(const ir::FunctionDescriptor& function,
                      std::span<const ir::LocalDescriptor> parameters) override;
  ir::LocalId add_local(const ir::LocalDescriptor& local) override;
  ir::LabelId add_label() override { return next_.add_label(); }
  void emit(const ir::Instruction& instruction) override;
  void end_function() override;

 private:
  using Instruction = ir::Instruction;
  using Operand = ir::Operand;
  using Expansion = void (Legalizer::*)(const Instruction&);

  struct Halves {
    Operand low;
    Operand high;
  };
  struct Comparison {
    ir::Condition condition;
    Operand left;
    Operand right;
  };
  struct ScopeLabels {
    ir::LabelId start = ir::LabelId::None;
    ir::LabelId end = ir::LabelId::None;
  };
  struct OverAligned {
    ir::LocalId local;
    ir::Type type;
    uint32_t alignment;
    ir::LocalId room = ir::LocalId::None;
  };
  struct Case {
    int64_t value;
    ir::LabelId label;
  };

  // legalizer.cpp. Each `expansion_for*` gives null for an instruction of the core.
  Expansion expansion_for(const Instruction& instruction);
  Expansion expansion_for_integer(const Instruction& instruction) const;
  Expansion expansion_for_conversion(const Instruction& instruction) const;
  Expansion expansion_for_call(const Instruction& instruction);
  void require_convention(ir::Convention convention, SourceLocation location) const;
  void expand(Expansion expansion, const Instruction& instruction);
  void drop(const Instruction& /*instruction*/) {}
  /// Makes a temporary usable any number of times, until the present expansion ends.
  Operand hold(Operand value);
  /// Hands an instruction to the next target as it is.
  void forward(Instruction instruction, std::span<const Operand> operands);
  Operand call_routine(std::string_view name, ir::Type result,
                       std::initializer_list<Operand> arguments, ir::Flags flags = {});
  Operand with_constant(ir::Op op, Operand value, int64_t constant) {
    return builder_.binary(op, value, Operand::immediate(value.type(), constant));
  }
  Operand compare_with(ir::Condition condition, Operand value, int64_t constant) {
    return builder_.compare(condition, value, Operand::immediate(value.type(), constant));
  }
  void branch_on(ir::Condition condition, Operand value, int64_t constant, ir::LabelId label) {
    builder_.branch(condition, value, Operand::immediate(value.type(), constant), label);
  }

  // integers.cpp
  void promote_narrow(const Instruction& instruction);
  Operand promote_narrow_unary(ir::Op op, Operand source);
  void guard_division(const Instruction& instruction);
  void trap_if_zero(Operand divisor);
  void expand_bit_op(const Instruction& instruction);
  Operand count_set_bits(Operand value);
  Operand swap_bytes(Operand value);
  void expand_condition_conversion(const Instruction& instruction);
  void expand_overflow(const Instruction& instruction);
  Operand multiplication_overflows(Operand left, Operand right, Operand product, bool is_signed);

  // wide_integers.cpp
  Halves split(Operand value);
  void join(Operand result, Halves halves);
  void expand_wide(const Instruction& instruction);
  Halves wide_unary(ir::Op op, Halves source);
  Halves wide_binary(ir::Op op, Halves left, Halves right);
  Halves wide_shift(ir::Op op, Halves source, Operand count);
  void expand_wide_conversion(const Instruction& instruction);
  Comparison reduce_wide_comparison(Comparison comparison);

  // floats.cpp
  void expand_quad(const Instruction& instruction);
  void expand_quad_conversion(const Instruction& instruction);
  void expand_integer_to_float(const Instruction& instruction);
  void convert_unsigned_long(Operand result, Operand source);
  void expand_float_to_integer(const Instruction& instruction);
  Operand convert_in_range(ir::Type type, Operand source, bool is_signed);
  Operand convert_to_unsigned_by_signed(ir::Type type, Operand source);
  Operand power_of_two(ir::Type type, unsigned exponent, bool negative = false);
  Comparison reduce_float_comparison(Comparison comparison);

  // memory.cpp
  void expand_copy(const Instruction& instruction);
  void expand_wide_constant(const Instruction& instruction);
  void expand_wide_access(const Instruction& instruction);
  void expand_block(const Instruction& instruction);
  void expand_memory_routine(const Instruction& instruction);
  void expand_bitfield_load(const Instruction& instruction);
  void expand_bitfield_store(const Instruction& instruction);
  void expand_compare_and_swap(const Instruction& instruction);
  void expand_wide_atomic(const Instruction& instruction);

  // control.cpp
  void expand_comparison(const Instruction& instruction);
  void expand_select(const Instruction& instruction);
  void expand_scope(const Instruction& instruction);
  void expand_switch(const Instruction& instruction);
  void search_clusters(Operand selector, std::span<const std::span<const Case>> clusters,
                       ir::LabelId otherwise);
  void jump_through_table(Operand selector, std::span<const Case> cases, ir::LabelId otherwise);
  void materialize_wide_immediates(const Instruction& instruction);
  void expand_tail_call(const Instruction& instruction);
  void expand_nonlocal(const Instruction& instruction);

  // over_aligned.cpp
  void note_local(ir::LocalId id, const ir::LocalDescriptor& local);
  OverAligned* find_over_aligned(Operand operand);
  Operand aligned_address(OverAligned& local);
  void describe_rooms();
  void move_to_room(OverAligned& local);
  void fetch_from_room(Operand value);
  bool realign(const Instruction& instruction);
  void expand_over_aligned(const Instruction& instruction);

  // varargs.cpp
  void expand_va_copy(const Instruction& instruction);
  void expand_va_arg(const Instruction& instruction);
  void read_variadic_argument(Operand result, Operand state, const abi::Target& owner);
  void read_sysv_argument(Operand result, Operand state, const abi::Passing& passing);
  void read_aapcs_argument(Operand result, Operand state, const abi::Passing& passing);
  void read_argument_part(Operand result, const abi::Part& part, Operand address);
  void read_stack_argument(Operand result, Operand cursor_address, int64_t alignment);

  ir::Module& module_;
  const abi::Target& target_;
  LegalizeOptions options_;
  ir::CgTarget& next_;
  std::unique_ptr<ir::CgTarget> owned_next_;
  Builder builder_;
  abi::CallLayoutCache layouts_;
  ir::SymbolId symbol_ = ir::SymbolId::None;
  ir::SignatureId signature_ = ir::SignatureId::None;
  IdVector<ir::ScopeId, ScopeLabels> scopes_;
  std::vector<Operand> held_;
  /// In order of id, so the parameters among them come first.
  std::vector<OverAligned> over_aligned_;
  size_t parameters_to_move_ = 0;
  bool is_realigning_ = false;
};

}  // namespace kit::cg
