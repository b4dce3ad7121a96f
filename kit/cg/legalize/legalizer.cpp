// Decides which instructions are outside the core, and runs their expansions.
#include "kit/cg/legalize/legalizer.h"

#include <algorithm>

#include "kit/cg/unsupported.h"

namespace kit::cg {

using ir::Condition;
using ir::Flag;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

constexpr ir::TypeSet words{Type::I32, Type::I64};
constexpr ir::TypeSet word_floats{Type::F32, Type::F64};

bool is_core_comparison(const ir::Instruction& instruction) {
  const Operand right = instruction.operands[instruction.op == Op::Cmp ? 2 : 1];
  switch (right.type()) {
    case Type::I32:
    case Type::I64:
    case Type::Ptr:
      return true;
    case Type::F32:
    case Type::F64:
    case Type::F80:
      return instruction.condition() != Condition::OrderedNe &&
             instruction.condition() != Condition::UnorderedEq;
    case Type::I1:
      return instruction.op == Op::CmpBranch && right.is_immediate() && right.value() == 0;
    default:
      return false;
  }
}

/// The op table lists these together. The high half of a product always reaches the CPU as it is.
bool is_integer_arithmetic(Op op) {
  return op >= Op::Iadd && op <= Op::Bswap && op != Op::Smulh && op != Op::Umulh;
}

bool is_core_block(const ir::Instruction& instruction) {
  const auto size = static_cast<uint64_t>(instruction.operands[2].value());
  return size != 0 && size <= largest_inline_block;
}

bool is_wide_immediate(Operand operand) {
  return operand.is_immediate() && operand.type() == Type::I128;
}

bool is_result(const ir::Instruction& instruction, ir::LocalId local) {
  const auto results = instruction.operands.first(info(instruction.op).format.result_count);
  return std::ranges::any_of(results, [&](Operand result) { return result.local_id() == local; });
}

}  // namespace

Legalizer::Legalizer(ir::Module& module, const abi::Target& target, const LegalizeOptions& options,
                     ir::CgTarget& next)
    : module_(module),
      target_(target),
      options_(options),
      next_(next),
      builder_(module, *this),
      layouts_(target, module) {}

void Legalizer::require_convention(ir::Convention convention, SourceLocation location) const {
  if (convention != ir::Convention::Usual &&
      target_.microsoft_calls == abi::MicrosoftCalls::Never) {
    fail_unsupported_at(module_, location, "Microsoft's calling convention on this target");
  }
}

void Legalizer::begin_function(const ir::FunctionDescriptor& function,
                               std::span<const ir::LocalDescriptor> parameters) {
  require_convention(module_.signature(function.signature).convention, function.location);
  symbol_ = function.symbol;
  signature_ = function.signature;
  scopes_.clear();
  builder_.forget_temporaries();
  next_.begin_function(function, parameters);
  over_aligned_.clear();
  for (size_t index = 0; index < parameters.size(); ++index) {
    note_local(static_cast<ir::LocalId>(index + 1), parameters[index]);
  }
  parameters_to_move_ = over_aligned_.size();
}

void Legalizer::end_function() {
  if (!over_aligned_.empty() && module_.debug_info() != nullptr) {
    describe_rooms();
  }
  next_.end_function();
}

ir::LocalId Legalizer::add_local(const ir::LocalDescriptor& local) {
  const ir::LocalId id = next_.add_local(local);
  if (!is_realigning_) {
    note_local(id, local);
  }
  return id;
}

void Legalizer::emit(const Instruction& instruction) {
  if (instruction.address_space != 0) {
    fail_unsupported_at(module_, instruction.location, "an address space other than 0");
  }
  if (instruction.op == Op::Call) {
    require_convention(module_.signature(instruction.signature()).convention, instruction.location);
  } else if (instruction.flags.has(Flag::MicrosoftList)) {
    require_convention(ir::Convention::Microsoft, instruction.location);
  }
  if (!over_aligned_.empty() && realign(instruction)) {
    return;
  }
  if (const Expansion expansion = expansion_for(instruction)) {
    expand(expansion, instruction);
  } else {
    next_.emit(instruction);
  }
}

Legalizer::Expansion Legalizer::expansion_for(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const auto unless = [](bool is_core, Expansion expansion) {
    return is_core ? nullptr : expansion;
  };
  const auto in_register = [&](size_t index) {
    return ir::is_register_type(operands[index].type());
  };
  if (is_integer_arithmetic(instruction.op)) {
    return expansion_for_integer(instruction);
  }
  switch (instruction.op) {
    case Op::Fadd:
    case Op::Fsub:
    case Op::Fmul:
    case Op::Fdiv:
    case Op::Fneg:
    case Op::Fabs:
      return unless(operands[0].type() != Type::F128, &Legalizer::expand_quad);
    case Op::Cmp:
    case Op::CmpBranch:
      return unless(is_core_comparison(instruction), &Legalizer::expand_comparison);
    case Op::Select:
      return unless(in_register(0) && !ir::is_float(operands[0].type()), &Legalizer::expand_select);
    case Op::Sext:
    case Op::Zext:
    case Op::Trunc:
    case Op::ItofS:
    case Op::ItofU:
    case Op::FtoiS:
    case Op::FtoiU:
    case Op::Fext:
    case Op::Ftrunc:
    case Op::Bitcast:
      return expansion_for_conversion(instruction);
#define KIT_CASE(name, ...) case Op::name:
      KIT_IR_OVERFLOW_OPS(KIT_CASE)
#undef KIT_CASE
      return &Legalizer::expand_overflow;
    case Op::LoadImm:
    case Op::LoadConst:
      return unless(in_register(0), &Legalizer::expand_wide_constant);
    case Op::Copy:
      return unless(in_register(0) && operands[1].is_local(), &Legalizer::expand_copy);
    case Op::Expect:
      return unless(options_.keeps_expect && in_register(0), &Legalizer::expand_copy);
    case Op::AssumeAligned:
      return &Legalizer::expand_copy;
    case Op::Load:
    case Op::Store:
      return unless(in_register(0) && in_register(1), &Legalizer::expand_wide_access);
    case Op::AggCopy:
    case Op::AggSet:
      return unless(is_core_block(instruction), &Legalizer::expand_block);
    case Op::Memcpy:
    case Op::Memmove:
    case Op::Memset:
      return &Legalizer::expand_memory_routine;
    case Op::BitfieldLoad:
      return &Legalizer::expand_bitfield_load;
    case Op::BitfieldStore:
      return &Legalizer::expand_bitfield_store;
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
      return unless(in_register(0) && in_register(1), &Legalizer::expand_wide_atomic);
    case Op::AtomicCas:
      return unless(in_register(0) && operands[1].is_none(), &Legalizer::expand_compare_and_swap);
    case Op::Switch:
      return &Legalizer::expand_switch;
    case Op::ScopeBegin:
    case Op::ScopeEnd:
    case Op::BreakTo:
    case Op::ContinueTo:
      return &Legalizer::expand_scope;
    case Op::Call:
    case Op::Ret:
    case Op::Asm:
      return expansion_for_call(instruction);
    case Op::VaArg:
      return &Legalizer::expand_va_arg;
    case Op::VaCopy:
      return &Legalizer::expand_va_copy;
    case Op::Setjmp:
    case Op::Longjmp:
    case Op::Unreachable:
      return &Legalizer::expand_nonlocal;
    case Op::Discard:
      return unless(in_register(0), &Legalizer::drop);
    case Op::Nop:
    case Op::VaEnd:
    case Op::LifetimeBegin:
    case Op::LifetimeEnd:
    case Op::Check:
      return &Legalizer::drop;
    default:
      return nullptr;
  }
}

Legalizer::Expansion Legalizer::expansion_for_integer(const Instruction& instruction) const {
  const Type type = instruction.operands[0].type();
  if (!words.has(type)) {
    return type == Type::I128 ? &Legalizer::expand_wide : &Legalizer::promote_narrow;
  }
  const abi::Capabilities& capabilities = options_.capabilities;
  const auto unless = [](bool capable) { return capable ? nullptr : &Legalizer::expand_bit_op; };
  switch (instruction.op) {
    case Op::Sdiv:
    case Op::Udiv:
    case Op::Srem:
    case Op::Urem:
      return instruction.flags.has(Flag::TargetDivideEdges) ? nullptr : &Legalizer::guard_division;
    case Op::Popcount:
      return unless(capabilities.popcount);
    case Op::Clz:
    case Op::Ctz:
      return unless(capabilities.count_zeros);
    case Op::Bswap:
      return unless(capabilities.byte_swap);
    case Op::Rotl:
    case Op::Rotr:
      return unless(capabilities.rotate);
    default:
      return nullptr;
  }
}

Legalizer::Expansion Legalizer::expansion_for_conversion(const Instruction& instruction) const {
  const Op op = instruction.op;
  const Type to = instruction.operands[0].type();
  const Type from = instruction.operands[1].type();
  const bool sign_is_handled =
      op == Op::ItofS || op == Op::FtoiS || options_.capabilities.unsigned_float_conversions;
  switch (op) {
    case Op::ItofS:
    case Op::ItofU: {
      const bool is_core = to == Type::F80
                               ? op == Op::ItofS && from == Type::I64
                               : sign_is_handled && word_floats.has(to) && words.has(from);
      return is_core ? nullptr : &Legalizer::expand_integer_to_float;
    }
    case Op::FtoiS:
    case Op::FtoiU: {
      const bool is_core = sign_is_handled && words.has(to) && word_floats.has(from) &&
                           instruction.flags.has(Flag::TargetConvertEdges);
      return is_core ? nullptr : &Legalizer::expand_float_to_integer;
    }
    case Op::Fext:
    case Op::Ftrunc:
      return to == Type::F128 || from == Type::F128 ? &Legalizer::expand_quad_conversion : nullptr;
    case Op::Bitcast:
      return ir::is_register_type(to) && to != from ? nullptr : &Legalizer::expand_copy;
    default:
      if (to == Type::I1 || (from == Type::I1 && op == Op::Sext)) {
        return &Legalizer::expand_condition_conversion;
      }
      return to == Type::I128 || from == Type::I128 ? &Legalizer::expand_wide_conversion : nullptr;
  }
}

Legalizer::Expansion Legalizer::expansion_for_call(const Instruction& instruction) {
  if (std::ranges::any_of(instruction.operands, is_wide_immediate)) {
    return &Legalizer::materialize_wide_immediates;
  }
  if (instruction.flags.has(Flag::Tail) && !options_.any_tail_call &&
      !abi::tail_call_obstacle(layouts_[signature_], layouts_[instruction.signature()]).empty()) {
    return &Legalizer::expand_tail_call;
  }
  return nullptr;
}

void Legalizer::expand(Expansion expansion, const Instruction& instruction) {
  std::array<Operand, ir::Format{}.slot_array.size()> few;
  std::vector<Operand> many(instruction.operands.size() > few.size() ? instruction.operands.size()
                                                                     : 0);
  const std::span<Operand> operands(many.empty() ? few.data() : many.data(),
                                    instruction.operands.size());
  std::ranges::transform(instruction.operands, operands.begin(), &Operand::kept);
  Instruction unmarked = instruction;
  unmarked.operands = operands;

  const size_t held_before = held_.size();
  builder_.set_location(instruction.location);
  (this->*expansion)(unmarked);
  while (held_.size() > held_before) {
    const Operand held = held_.back();
    held_.pop_back();
    builder_.discard(held);
  }

  const auto discard = [&](Type type, ir::LocalId local) {
    if (ir::is_register_type(type) && !is_result(instruction, local)) {
      forward({.op = Op::Discard}, std::array{Operand::local(type, local).as_last_use()});
    }
  };
  for (const Operand operand : instruction.operands) {
    if (operand.is_last_use()) {
      discard(operand.type(), operand.local_id());
    }
    if (operand.is_last_use_of_index()) {
      discard(module_.size_type(), operand.index());
    }
  }
}

Operand Legalizer::hold(Operand value) {
  if (value.has_last_use()) {
    held_.push_back(value);
  }
  return value.kept();
}

void Legalizer::forward(Instruction instruction, std::span<const Operand> operands) {
  instruction.location = builder_.location();
  instruction.operands = operands;
  next_.emit(instruction);
}

Operand Legalizer::call_routine(std::string_view name, Type result,
                                std::initializer_list<Operand> arguments, ir::Flags flags) {
  std::vector<ir::Parameter> parameters;
  parameters.reserve(arguments.size());
  for (const Operand argument : arguments) {
    parameters.push_back({argument.type()});
  }
  const ir::SignatureId signature = module_.intern_signature({{result}, parameters});
  const ir::SymbolId routine = module_.intern_symbol(name, ir::SymbolKind::Function);
  return builder_.call(signature, Operand::global(routine), arguments, flags);
}

std::unique_ptr<ir::CgTarget> make_legalizer(ir::Module& module, const abi::Target& target,
                                             const LegalizeOptions& options, ir::CgTarget& next) {
  return std::make_unique<Legalizer>(module, target, options, next);
}

std::unique_ptr<ir::CgTarget> make_legalizer(ir::Module& module, const abi::Target& target,
                                             const LegalizeOptions& options,
                                             std::unique_ptr<ir::CgTarget> next) {
  auto legalizer = std::make_unique<Legalizer>(module, target, options, *next);
  legalizer->own(std::move(next));
  return legalizer;
}

}  // namespace kit::cg
