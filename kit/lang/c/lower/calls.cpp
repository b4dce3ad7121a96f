// Calls, and the built-in functions that are IR ops.
#include "kit/lang/c/lower/function_lowering.h"
#include "kit/support/bits.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

namespace {

constexpr uint32_t alloca_alignment = 16;
/// What the IR's `setjmp` needs. A program gives `__builtin_setjmp` only five words.
constexpr ir::Aggregate jump_buffer{.size = 512, .alignment = 16};

/// The op of a built-in that has the same operands, and either no result or one of its own type.
Op plain_op(Builtin builtin) {
  switch (builtin) {
    case Builtin::VaStart:
      return Op::VaStart;
    case Builtin::VaArg:
      return Op::VaArg;
    case Builtin::VaEnd:
      return Op::VaEnd;
    case Builtin::VaCopy:
      return Op::VaCopy;
    case Builtin::Trap:
      return Op::Trap;
    case Builtin::Unreachable:
      return Op::Unreachable;
    case Builtin::Prefetch:
      return Op::Prefetch;
    case Builtin::Popcount:
      return Op::Popcount;
    case Builtin::Clz:
      return Op::Clz;
    case Builtin::Ctz:
      return Op::Ctz;
    case Builtin::ByteSwap:
      return Op::Bswap;
    case Builtin::Fabs:
      return Op::Fabs;
    case Builtin::Sqrt:
      return Op::Fsqrt;
    default:
      return Op::Nop;
  }
}

/// Where both conventions exist, only Microsoft's list is a plain pointer.
bool walks_microsoft_list(const BuiltinExpr& call, const abi::Target& target) {
  return (call.builtin == Builtin::VaArg || call.builtin == Builtin::VaCopy) &&
         target.microsoft_calls == abi::MicrosoftCalls::OnRequest &&
         call.arguments[0]->type.element()->is_pointer();
}

}  // namespace

void FunctionLowering::evaluate_arguments(const Expr& call, std::span<Expr* const> arguments,
                                          ScratchList<Operand>& values) {
  if (!is_reversed(call)) {
    for (const Expr* argument : arguments) {
      values.push(value(*argument));
    }
    return;
  }
  for (size_t index = 0; index < arguments.size(); ++index) {
    values.push({});
  }
  for (size_t index = arguments.size(); index-- > 0;) {
    const Operand argument = value(*arguments[index]);
    values[index] = argument;
  }
}

Operand FunctionLowering::call(const CallExpr& call, ir::Flags flags) {
  const bool is_callee_first = is_reversed(call);
  const auto evaluate_callee = [&] {
    if (!call.callee->type->is_function()) {
      const Operand pointer = value(*call.callee);
      return pointer.is_immediate() ? builder_.unary(Op::LoadImm, pointer) : pointer;
    }
    Global& function = *call.callee->as<GlobalExpr>().global;
    if (function.has(GlobalFlag::ReturnsTwice) && !flags.has(ir::Flag::Tail)) {
      flags |= ir::Flag::ReturnsTwice;
    }
    return Operand::global(symbols_.of_callee(function));
  };
  Operand callee = is_callee_first ? evaluate_callee() : Operand();
  ScratchList arguments(operands_);
  evaluate_arguments(call, call.arguments, arguments);
  callee = is_callee_first ? callee : evaluate_callee();
  move_to(call.position);
  return builder_.call(call_signature(call), callee, arguments.view(), flags);
}

ir::SignatureId FunctionLowering::call_signature(const CallExpr& call) {
  FunctionType& type = call.function_type();
  if (type.has_prototype && call.arguments.size() == type.parameters.size()) {
    return types_.signature(type);
  }
  parameters_.clear();
  for (const Expr* argument : call.arguments) {
    parameters_.push_back(types_.parameter(argument->type));
  }
  ir::Signature signature{types_.parameter(type.element), parameters_,
                          type.has_prototype || unit_.target.unprototyped_calls_are_variadic};
  signature.convention = MachineTypes::convention(type);
  if (type.has_prototype) {
    signature.variadic_count = call.arguments.size() - type.parameters.size();
  } else if (call.callee->type->is_function()) {
    // Without a prototype, the callee is called as if it might be variadic, unless more is known.
    const Global& callee = *call.callee->as<GlobalExpr>().global;
    const FunctionType& latest = callee.type->function();
    signature.variadic = latest.has_prototype
                             ? latest.is_variadic
                             : signature.variadic && !callee.has(GlobalFlag::Defined);
  }
  return module_.intern_signature(signature);
}

Operand FunctionLowering::call_library(std::string_view name, ir::Parameter result,
                                       std::initializer_list<Operand> arguments) {
  parameters_.clear();
  for (const Operand argument : arguments) {
    parameters_.push_back({argument.type()});
  }
  return builder_.call(module_.intern_signature({result, parameters_}),
                       Operand::global(module_.intern_symbol(name, ir::SymbolKind::Function)),
                       arguments);
}

Operand FunctionLowering::new_storage(ir::Type type) {
  return Operand::storage(builder_.variable({.type = type}).local_id());
}

Operand FunctionLowering::builtin(const BuiltinExpr& call) {
  ScratchList arguments(operands_);
  evaluate_arguments(call, call.arguments, arguments);
  move_to(call.position);
  const std::span<const Operand> values = arguments.view();
  if (const Op op = plain_op(call.builtin); op != Op::Nop) {
    const ir::Flags flags =
        walks_microsoft_list(call, unit_.target) ? ir::Flag::MicrosoftList : ir::Flags();
    if (!call.type->is_void()) {
      return builder_.produce({.op = op, .flags = flags}, types_.of(call.type), {values[0]});
    }
    builder_.emit({.op = op, .flags = flags}, values);
    is_reachable_ = !ir::info(op).traits.has(ir::Trait::Terminator);
    resume();
    return {};
  }
  switch (call.builtin) {
    case Builtin::Memcpy:
    case Builtin::Memmove:
      builder_.emit({.op = call.builtin == Builtin::Memcpy ? Op::Memcpy : Op::Memmove},
                    {values[0].kept(), values[1], values[2]});
      return values[0];
    case Builtin::Memset:
      builder_.emit({.op = Op::Memset},
                    {values[0].kept(), builder_.resize(ir::Type::I8, values[1], false), values[2]});
      return values[0];
    case Builtin::Expect:
      return values[0];
    case Builtin::SignBit:
      return sign_bit(values[0]);
    case Builtin::AddOverflow:
    case Builtin::SubtractOverflow:
    case Builtin::MultiplyOverflow:
      return overflow(call, values);
    default:
      return call.builtin >= Builtin::AtomicLoad ? atomic_builtin(call, values)
                                                 : stack_builtin(call, values);
  }
}

Operand FunctionLowering::stack_builtin(const BuiltinExpr& call, std::span<const Operand> values) {
  switch (call.builtin) {
    case Builtin::Alloca:
      return builder_.produce({.op = Op::Alloca, .alignment = alloca_alignment}, ir::Type::Ptr,
                              {values[0]});
    case Builtin::FrameAddress:
      return builder_.address_of(new_storage(ir::Type::Ptr));
    case Builtin::ReturnAddress:
      return builder_.produce({.op = Op::ReturnAddress}, ir::Type::Ptr, {});
    case Builtin::Setjmp: {
      const Operand context =
          builder_.address_of(new_storage(module_.intern_aggregate(jump_buffer)));
      builder_.store(builder_.dereference(values[0]), context.kept());
      return builder_.produce({.op = Op::Setjmp}, ir::Type::I32, {context});
    }
    default: {
      const Operand context = builder_.load(ir::Type::Ptr, builder_.dereference(values[0]));
      builder_.emit({.op = Op::Longjmp}, {context, Operand::immediate(ir::Type::I32, 1)});
      is_reachable_ = false;
      resume();
      return {};
    }
  }
}

Operand FunctionLowering::sign_bit(Operand number) {
  const unsigned bytes = ir::bit_width(number.type()) / byte_width;
  Operand bits;
  if (ir::is_register_type(number.type())) {
    bits = reinterpret(number, ir::integer_type_of_size(bytes));
  } else {
    bits = builder_.load(ir::Type::I8, Operand::storage(number.local_id(), bytes - 1));
    builder_.discard(number);
  }
  return builder_.resize(ir::Type::I32,
                         builder_.compare(ir::Condition::LtS, bits, zero(bits.type())), false);
}

Operand FunctionLowering::overflow(const BuiltinExpr& call, std::span<const Operand> values) {
  static constexpr Op ops[][2] = {{Op::UaddOverflow, Op::SaddOverflow},
                                  {Op::UsubOverflow, Op::SsubOverflow},
                                  {Op::UmulOverflow, Op::SmulOverflow}};
  const Type stored = call.arguments[2]->type->element;
  const ir::Type wide = values[0].type();
  const Op op = ops[to_index(call.builtin) - to_index(Builtin::AddOverflow)]
                   [call.arguments[0]->type->is_signed ? 1 : 0];
  Operand result = builder_.temporary(wide);
  const Operand flag = builder_.temporary(ir::Type::I1);
  builder_.emit({.op = op}, {result.kept(), flag.kept(), values[0], values[1]});
  Operand overflowed = builder_.resize(ir::Type::I8, flag, false);
  if (wide != stored->machine) {
    const Operand narrow = builder_.resize(stored->machine, result.kept(), false);
    const Operand restored = builder_.resize(wide, narrow.kept(), stored->is_signed);
    const Operand is_cut = builder_.compare(ir::Condition::Ne, restored, result);
    overflowed = builder_.binary(Op::Or, overflowed, builder_.resize(ir::Type::I8, is_cut, false));
    result = narrow;
  }
  store({builder_.dereference(values[2]), stored, stored.alignment()}, result);
  return overflowed;
}

}  // namespace kit::lang::c
