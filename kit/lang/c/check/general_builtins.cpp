// Built-in functions about arguments, control, types and vectors.
#include <algorithm>
#include <bit>

#include "kit/lang/c/check/builtins.h"
#include "kit/lang/c/check/initializer.h"
#include "kit/lang/c/tree/limits.h"

namespace kit::lang::c {

namespace {

Expr* start_arguments(const BuiltinCall& call) {
  const Global* function = call.builtins.function;
  if (function == nullptr || !function->type->function().is_variadic) {
    call.need("to be in a function that takes variable arguments");
  }
  Expr* list = call.builtins.va_list_address(call[0]);
  const bool is_microsoft = function->type->function().is_microsoft;
  if (call.unit.target.microsoft_calls == abi::MicrosoftCalls::OnRequest &&
      list->type.element()->is_pointer() != is_microsoft) {
    call.need(is_microsoft ? "a '__builtin_ms_va_list' in a function with 'ms_abi'"
                           : "a 'va_list' in a function without 'ms_abi'");
  }
  return call.node(Builtin::VaStart, call.result, {list});
}

Expr* end_arguments(const BuiltinCall& call) {
  return call.node(Builtin::VaEnd, call.result, {call.builtins.va_list_address(call[0])});
}

Expr* copy_arguments(const BuiltinCall& call) {
  Expr* to = call.builtins.va_list_address(call[0]);
  Expr* from = call.builtins.va_list_address(call[1]);
  if (to->type.element()->is_pointer() != from->type.element()->is_pointer()) {
    call.need("two lists of one calling convention");
  }
  return call.node(Builtin::VaCopy, call.result, {to, from});
}

/// The system's headers use it only to wrap library functions, which can be called instead.
Expr* forwarded_arguments(const BuiltinCall& call) {
  const Global* function = call.builtins.function;
  if (function == nullptr || !function->has_inline_definition() ||
      !call.unit.sources.in_system_header(call.place)) {
    call.unit.refuse(call.place, "the built-in function '{}'", call.name);
  }
  call.builtins.needs_inlining = true;
  return call.number(0);
}

Expr* without_operands(const BuiltinCall& call) {
  return call.node(static_cast<Builtin>(call.variant), call.result, {});
}

/// Evaluates every argument but the first, which are only hints, and then `result`.
Expr* after_hints(const BuiltinCall& call, Expr* result) {
  for (Expr* hint : call.arguments.subspan(1)) {
    result = is_arithmetic_constant(*hint) ? result : call.apply(Operator::Comma, hint, result);
  }
  return result;
}

Expr* with_first_operand(const BuiltinCall& call) {
  return after_hints(call, call.node(static_cast<Builtin>(call.variant), call.result, {call[0]}));
}

Expr* first_argument(const BuiltinCall& call) {
  return after_hints(call, call[0]);
}

Expr* expect(const BuiltinCall& call) {
  if (call[0]->is(ExprKind::Integer) || !call[1]->is(ExprKind::Integer)) {
    return first_argument(call);
  }
  return call.node(Builtin::Expect, call.result, {call[0], call[1]});
}

Expr* prefetch(const BuiltinCall& call) {
  Expr* address = call.checker.cast(call.unit.types.void_pointer(), call[0], call.place);
  return after_hints(call, call.node(Builtin::Prefetch, call.result, {address}));
}

Expr* nothing(const BuiltinCall& call) {
  return call.checker.cast(call.result, call.number(0), call.place);
}

/// GCC promises an answer only about the present frame, and allows null for any other.
Expr* about_frame(const BuiltinCall& call) {
  const bool is_own = call.checker.integer_constant(call[0], "the frame's level").value() == 0;
  return is_own ? without_operands(call) : nothing(call);
}

Expr* is_constant(const BuiltinCall& call) {
  const Expr& value = *call.checker.rvalue(call[0]);
  const std::optional<AddressConstant> address = address_constant(value);
  return call.number(is_arithmetic_constant(value) ||
                     (address && address->base != nullptr && address->base->is(ExprKind::String)));
}

/// No object's size is known: the answer is the widest for a maximum, and 0 for a minimum.
Expr* object_size(const BuiltinCall& call) {
  constexpr unsigned minimum_bit = 2;
  const uint64_t kind = call.checker.integer_constant(call[1], "the kind of size").low;
  return call.number((kind & minimum_bit) != 0 ? 0 : -1);
}

Expr* classify_type(const BuiltinCall& call) {
  // GCC's numbers.
  enum Class : uint8_t {
    Void = 0,
    Integer = 1,
    Pointer = 5,
    Real = 8,
    Complex = 9,
    Struct = 12,
    Union = 13
  };
  const Type type = call.checker.rvalue(call[0])->type;
  switch (type->kind) {
    case TypeKind::Void:
      return call.number(Void);
    case TypeKind::Pointer:
      return call.number(Pointer);
    case TypeKind::Complex:
      return call.number(Complex);
    case TypeKind::Struct:
      return call.number(Struct);
    case TypeKind::Union:
      return call.number(Union);
    default:
      return call.number(type->is_float() ? Real : Integer);
  }
}

Expr* line_number(const BuiltinCall& call) {
  return call.number(static_cast<int>(call.unit.sources.locate(call.place).line));
}

Expr* pointer_to_text(const BuiltinCall& call, std::string_view text) {
  return call.checker.rvalue(call.checker.string(call.unit.types.basic(TypeKind::Char),
                                                 std::string(text) + '\0', call.place.use));
}

Expr* function_name(const BuiltinCall& call) {
  const Global* function = call.builtins.function;
  return pointer_to_text(call, function == nullptr ? "" : call.unit.spelling(function->name));
}

Expr* file_name(const BuiltinCall& call) {
  SourceManager& sources = call.unit.sources;
  return pointer_to_text(call, sources.shown_path(sources.presume(call.place.use).path));
}

/// `__builtin_shuffle(first, [second,] indexes)`.
Expr* shuffle(const BuiltinCall& call) {
  Checker& checker = call.checker;
  const Type type = call[0]->type.plain();
  const Type mask = call.arguments.back()->type;
  const size_t sources = call.arguments.size() - 1;
  if (sources > 2 || !type->is_vector() || !compatible(type, call[sources - 1]->type.plain()) ||
      !mask->is_vector() || !mask->element->is_integer() ||
      mask->lane_count() != type->lane_count()) {
    call.need("one or two like vectors, and as many integer indexes as each has elements");
  }
  const SavedValue first = checker.save(call[0]);
  const SavedValue second = sources == 2 ? checker.save(call[1]) : SavedValue{nullptr, first.value};
  const SavedValue indexes = checker.save(call.arguments.back());
  const int count = static_cast<int>(type->lane_count());
  InitializerBuilder builder(checker, type, false);
  builder.open_brace(call.place);
  for (int lane = 0; lane < count; ++lane) {
    Expr* index = checker.subscript(indexes.value, call.number(lane), call.place);
    Expr* inner = call.apply(Operator::And, index, call.number(count - 1));
    builder.add(call.choose(call.apply(Operator::And, index, call.number(count)),
                            checker.subscript(second.value, inner, call.place),
                            checker.subscript(first.value, inner, call.place)));
  }
  builder.close_brace();
  Expr* result = checker.after(indexes.setup, builder.compound_literal(call.place));
  return checker.after(first.setup, checker.after(second.setup, result));
}

/// `__builtin_shufflevector(first, second, index...)`, where an index of -1 means any value.
Expr* shuffle_by_constants(const BuiltinCall& call) {
  Checker& checker = call.checker;
  const std::span<Expr*> indexes = call.arguments.subspan(2);
  if (!call[0]->type->is_vector() || !call[1]->type->is_vector() ||
      call[0]->type->element != call[1]->type->element || !std::has_single_bit(indexes.size()) ||
      indexes.size() * call[0]->type->element->size > limits::vector_size) {
    call.need("two vectors of one element type, and a number of indexes that is a power of two");
  }
  const Type element = call[0]->type->element;
  const int first_count = static_cast<int>(call[0]->type->lane_count());
  const SavedValue first = checker.save(call[0]);
  const SavedValue second = checker.save(call[1]);
  InitializerBuilder builder(
      checker, call.unit.types.vector_of(element, indexes.size() * element->size), false);
  builder.open_brace(call.place);
  for (Expr* index : indexes) {
    const Int128 given = checker.integer_constant(index, "an index").value();
    if (given < -1 || given >= first_count + call[1]->type->lane_count()) {
      call.need("indexes that lie within the two vectors");
    }
    const int lane = std::max(static_cast<int>(given), 0);
    builder.add(lane < first_count
                    ? checker.subscript(first.value, call.number(lane), call.place)
                    : checker.subscript(second.value, call.number(lane - first_count), call.place));
  }
  builder.close_brace();
  return checker.after(first.setup,
                       checker.after(second.setup, builder.compound_literal(call.place)));
}

constexpr BuiltinRow general_rows[] = {
    {"va_start", "v?.", start_arguments},
    {"va_end", "v?", end_arguments},
    {"va_copy", "v??", copy_arguments},
    {"ms_va_start", "v?.", start_arguments},
    {"ms_va_end", "v?", end_arguments},
    {"ms_va_copy", "v??", copy_arguments},
    {"sysv_va_start", "v?.", start_arguments},
    {"sysv_va_end", "v?", end_arguments},
    {"sysv_va_copy", "v??", copy_arguments},
    {"va_arg_pack", "i", forwarded_arguments},
    {"va_arg_pack_len", "i", forwarded_arguments},
    {"trap", "v", without_operands, variant_of(Builtin::Trap)},
    {"unreachable", "v", without_operands, variant_of(Builtin::Unreachable)},
    {"prefetch", "v?.", prefetch},
    {"setjmp", "ip", with_first_operand, variant_of(Builtin::Setjmp)},
    {"longjmp", "vpi", with_first_operand, variant_of(Builtin::Longjmp)},
    {"expect", "lll", expect},
    {"expect_with_probability", "llld", first_argument},
    {"assume_aligned", "pPz.", first_argument},
    {"extract_return_addr", "pp", first_argument},
    {"unwind_init", "v", nothing},
    {"frob_return_addr", "pp", first_argument},
    {"frame_address", "pu", about_frame, variant_of(Builtin::FrameAddress)},
    {"return_address", "pu", about_frame, variant_of(Builtin::ReturnAddress)},
    {"ia32_pause", "v", nothing},
    {"speculation_safe_value", "??.", first_argument},
    {"constant_p", "i?", is_constant},
    {"object_size", "z?i", object_size},
    {"dynamic_object_size", "z?i", object_size},
    {"classify_type", "i?", classify_type},
    {"LINE", "i", line_number},
    {"FUNCTION", "S", function_name},
    {"FILE", "S", file_name},
    {"shuffle", "???.", shuffle},
    {"shufflevector", "???.", shuffle_by_constants},
};

}  // namespace

std::span<const BuiltinRow> general_builtins() {
  return general_rows;
}

}  // namespace kit::lang::c
