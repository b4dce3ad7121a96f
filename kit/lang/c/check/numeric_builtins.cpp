// Built-in functions on integers and floats, and the library functions that are expanded in line.
#include <algorithm>
#include <bit>
#include <cstdlib>

#include "kit/lang/c/check/builtins.h"
#include "kit/support/bits.h"

namespace kit::lang::c {

namespace {

using enum Operator;

// Integers.

Int128 fold_bits(Builtin builtin, UInt128 bits, unsigned width) {
  const auto low = static_cast<uint64_t>(bits);
  switch (builtin) {
    case Builtin::Popcount:
      return std::popcount(low);
    case Builtin::Clz:
      return width - std::bit_width(low);
    case Builtin::Ctz:
      return low == 0 ? width : std::countr_zero(low);
    default: {
      UInt128 swapped = 0;
      for (unsigned shift = 0; shift < width; shift += byte_width) {
        swapped = swapped << byte_width | static_cast<uint8_t>(bits >> shift);
      }
      return static_cast<Int128>(swapped);
    }
  }
}

/// `operand` is unsigned, and the result has its type.
Expr* bit_function(const BuiltinCall& call, Builtin builtin, Expr* operand) {
  const Type type = operand->type.plain();
  if (!operand->is(ExprKind::Integer)) {
    return call.node(builtin, type, {operand});
  }
  const Int128 value = fold_bits(builtin, operand->as<IntegerExpr>().value(), type->width());
  return call.checker.integer(type, value, call.place.use);
}

Expr* as_unsigned(const BuiltinCall& call, Expr* value) {
  return call.checker.convert(value, call.unit.types.unsigned_version(value->type));
}

Expr* count_bits(const BuiltinCall& call) {
  return bit_function(call, static_cast<Builtin>(call.variant), call[0]);
}

Expr* parity(const BuiltinCall& call) {
  return call.apply(And, bit_function(call, Builtin::Popcount, call[0]), call.number(1));
}

Expr* first_set_bit(const BuiltinCall& call) {
  const SavedValue saved = call.checker.save(as_unsigned(call, call[0]));
  Expr* position = call.apply(Add, bit_function(call, Builtin::Ctz, saved.value), call.number(1));
  return call.checker.after(saved.setup, call.choose(saved.value, position, call.number(0)));
}

Expr* redundant_sign_bits(const BuiltinCall& call) {
  const SavedValue saved = call.checker.save(call[0]);
  Expr* sign = call.apply(ShiftRight, saved.value, call.number(call[0]->type->width() - 1));
  Expr* magnitude = as_unsigned(call, call.apply(Xor, saved.value, sign));
  Expr* zeros = bit_function(call, Builtin::Clz, magnitude);
  return call.checker.after(saved.setup, call.apply(Subtract, zeros, call.number(1)));
}

Expr* absolute_integer(const BuiltinCall& call) {
  const SavedValue saved = call.checker.save(call[0]);
  Expr* is_negative = call.apply(Less, saved.value, call.number(0));
  Expr* negated = call.checker.unary(Negate, saved.value, call.place);
  return call.checker.after(saved.setup, call.choose(is_negative, negated, saved.value));
}

/// Whether every value of the integer type `narrow` is one of `wide` too.
bool holds_all_of(Type wide, Type narrow) {
  return wide->is_signed == narrow->is_signed ? wide->size >= narrow->size
                                              : wide->is_signed && wide->size > narrow->size;
}

bool holds(Type type, const Expr& value) {
  return value.is(ExprKind::Integer)
             ? is_representable(value.as<IntegerExpr>().value(), value.type, type)
             : holds_all_of(type, value.type);
}

/// The operands are converted to a type that holds both of them, and every value of the result's.
Expr* overflow(const BuiltinCall& call) {
  Expr* left = call.checker.rvalue(call[0]);
  Expr* right = call.checker.rvalue(call[1]);
  Expr* result = call.checker.rvalue(call[2]);
  if (!left->type->is_integer() || !right->type->is_integer() || !result->type->is_pointer() ||
      !result->type->element->is_integer() || result->type->element->is(TypeKind::Bool) ||
      result->type->element.has(Qualifier::Const)) {
    call.need("two integers and a pointer to an integer");
  }
  TypeTable& types = call.unit.types;
  const Type stored = result->type->element.plain();
  for (const Type type : {stored, types.basic(TypeKind::LongLong), types.basic(TypeKind::Int128),
                          types.basic(TypeKind::UnsignedInt128)}) {
    if (holds(type, *left) && holds(type, *right) && holds_all_of(type, stored)) {
      return call.node(
          static_cast<Builtin>(call.variant), call.result,
          {call.checker.convert(left, type), call.checker.convert(right, type), result});
    }
  }
  call.unit.refuse(call.place, "'{}' on a mix of 'unsigned __int128' and signed types", call.name);
}

bool is_narrow_integer_constant(const Expr* value) {
  return value->is(ExprKind::Integer) && value->type->is_integer() &&
         value->type->size <= sizeof(uint64_t);
}

/// The third argument gives only the type of the result.
Expr* overflow_test(const BuiltinCall& call) {
  if (bit_field_of(*call[2]) != nullptr) {
    call.unit.refuse(call.place, "a bit-field as the result type of '{}'", call.name);
  }
  Expr* effect = call.checker.rvalue(call[2]);
  if (std::ranges::all_of(call.arguments, is_narrow_integer_constant)) {
    constexpr Operator operators[] = {Add, Subtract, Multiply};
    const Type widest = call.unit.types.basic(TypeKind::Int128);
    const FoldedInteger exact = fold_integers(
        operators[call.variant - variant_of(Builtin::AddOverflow)],
        call[0]->as<IntegerExpr>().value(), call[1]->as<IntegerExpr>().value(), widest);
    return call.number(exact.problem != FoldProblem::None ||
                       !is_representable(exact.value, widest, effect->type));
  }
  Local& result = call.checker.hidden_local(effect->type.plain(), call.place);
  call.arguments[2] =
      call.checker.address_of(call.checker.reference(result, call.place.use), call.place);
  return call.checker.after(effect, overflow(call));
}

// Floats.

Expr* float_operand(const BuiltinCall& call, size_t index) {
  Expr* value = call.checker.rvalue(call[index]);
  if (!value->type->is_float()) {
    call.need("a floating-point argument");
  }
  return value;
}

Expr* magnitude_of(const BuiltinCall& call, Expr* value) {
  const Type type = value->type.plain();
  if (value->is(ExprKind::Float)) {
    const SoftFloat positive = value->as<FloatExpr>().value.with_sign(false);
    return call.checker.floating(type, positive, call.place.use);
  }
  return call.node(Builtin::Fabs, type, {value});
}

Expr* sign_bit_of(const BuiltinCall& call, Expr* value) {
  if (value->is(ExprKind::Float)) {
    return call.number(value->as<FloatExpr>().value.is_negative());
  }
  return call.node(Builtin::SignBit, call.unit.types.int_type(), {value});
}

Expr* infinity_of(const BuiltinCall& call, Type type) {
  return call.checker.floating(type.plain(), SoftFloat::infinity(type->float_format()),
                               call.place.use);
}

Expr* smallest_normal_of(const BuiltinCall& call, Type type) {
  constexpr std::string_view values[] = {"0x1p-126", "0x1p-1022", "0x1p-16382", "0x1p-16382"};
  const FloatFormat format = type->float_format();
  return call.checker.floating(type.plain(), *SoftFloat::parse(format, values[to_index(format)]),
                               call.place.use);
}

Expr* infinity(const BuiltinCall& call) {
  return infinity_of(call, call.result);
}

Expr* not_a_number(const BuiltinCall& call) {
  const std::optional<AddressConstant> text = address_constant(*call[0]);
  if (!text || text->base == nullptr || !text->base->is(ExprKind::String) || text->offset != 0) {
    call.need("a string literal");
  }
  const std::string digits(text->base->as<StringExpr>().bytes);
  const SoftFloat value = SoftFloat::nan(call.result->float_format(), call.variant != 0,
                                         std::strtoull(digits.c_str(), nullptr, 0));
  return call.checker.floating(call.result, value, call.place.use);
}

Expr* absolute_float(const BuiltinCall& call) {
  return magnitude_of(call, call[0]);
}

Expr* sign_bit(const BuiltinCall& call) {
  return sign_bit_of(call, float_operand(call, 0));
}

Expr* copy_sign(const BuiltinCall& call) {
  const SavedValue size = call.checker.save(magnitude_of(call, call[0]));
  Expr* negative = call.checker.unary(Negate, size.value, call.place);
  return call.checker.after(size.setup,
                            call.choose(sign_bit_of(call, call[1]), negative, size.value));
}

/// Only a negative argument goes to the library, which sets `errno`.
Expr* square_root(const BuiltinCall& call) {
  if (!ir::is_register_type(call.result->machine) || call.checker.folding != Folding::Ordinary) {
    return nullptr;
  }
  const SavedValue saved = call.checker.save(call[0]);
  Expr* argument = saved.value;
  Expr* function = call.builtins.library_function(call.name, call.place);
  Expr* is_negative = call.apply(Less, saved.value, call.number(0));
  if (saved.setup != nullptr) {
    is_negative = call.node(Builtin::Expect, is_negative->type, {is_negative, call.number(0)});
  }
  Expr* root = call.choose(is_negative, call.checker.call(function, {&argument, 1}, call.place),
                           call.node(Builtin::Sqrt, call.result, {saved.value}));
  return call.checker.after(saved.setup, root);
}

enum class FloatClass : uint8_t { Nan, Infinite, Finite, Normal };

Expr* is_in_class(const BuiltinCall& call, FloatClass wanted, Expr* magnitude) {
  const Type type = magnitude->type;
  switch (wanted) {
    case FloatClass::Nan:
      return call.apply(NotEqual, magnitude, magnitude);
    case FloatClass::Infinite:
      return call.apply(Equal, magnitude, infinity_of(call, type));
    case FloatClass::Finite:
      return call.apply(LogicalAnd, call.apply(Equal, magnitude, magnitude),
                        call.apply(NotEqual, magnitude, infinity_of(call, type)));
    default:
      return call.apply(LogicalAnd, is_in_class(call, FloatClass::Finite, magnitude),
                        call.apply(GreaterEqual, magnitude, smallest_normal_of(call, type)));
  }
}

Expr* test_class(const BuiltinCall& call) {
  const SavedValue size = call.checker.save(magnitude_of(call, float_operand(call, 0)));
  return call.checker.after(size.setup,
                            is_in_class(call, static_cast<FloatClass>(call.variant), size.value));
}

Expr* infinity_sign(const BuiltinCall& call) {
  const SavedValue saved = call.checker.save(float_operand(call, 0));
  Expr* is_infinite = is_in_class(call, FloatClass::Infinite, magnitude_of(call, saved.value));
  Expr* sign = call.choose(sign_bit_of(call, saved.value), call.number(-1), call.number(1));
  return call.checker.after(saved.setup, call.choose(is_infinite, sign, call.number(0)));
}

/// The arguments are the answers for NaN, infinite, normal, subnormal and zero, then the value.
Expr* classify(const BuiltinCall& call) {
  const SavedValue size = call.checker.save(magnitude_of(call, float_operand(call, 5)));
  Expr* answer = call.choose(size.value, call[3], call[4]);
  answer = call.choose(is_in_class(call, FloatClass::Normal, size.value), call[2], answer);
  answer = call.choose(is_in_class(call, FloatClass::Infinite, size.value), call[1], answer);
  answer = call.choose(is_in_class(call, FloatClass::Nan, size.value), call[0], answer);
  return call.checker.after(size.setup, answer);
}

/// The variant is the comparison to make if neither operand is NaN; `Not` asks whether one is.
Expr* compare_quietly(const BuiltinCall& call) {
  if (!call[0]->type->is_float() && !call[1]->type->is_float()) {
    call.need("a floating-point argument");
  }
  const SavedValue left = call.checker.save(call.checker.rvalue(call[0]));
  const SavedValue right = call.checker.save(call.checker.rvalue(call[1]));
  Expr* ordered = call.apply(LogicalAnd, call.apply(Equal, left.value, left.value),
                             call.apply(Equal, right.value, right.value));
  const auto op = static_cast<Operator>(call.variant);
  Expr* answer = op == Not
                     ? call.checker.unary(Not, ordered, call.place)
                     : call.apply(LogicalAnd, ordered, call.apply(op, left.value, right.value));
  return call.checker.after(left.setup, call.checker.after(right.setup, answer));
}

/// libgcc has the routines.
Expr* integer_power(const BuiltinCall& call) {
  constexpr std::string_view routines[] = {"__powisf2", "__powidf2", "__powixf2", "__powitf2"};
  TypeTable& types = call.unit.types;
  const Type parameters[] = {call.result, types.int_type()};
  Expr* routine =
      call.builtins.external_function(routines[to_index(call.result->float_format())],
                                      types.function(call.result, parameters, false), call.place);
  return call.checker.call(routine, call.arguments, call.place);
}

Expr* make_complex(const BuiltinCall& call) {
  Expr* real = float_operand(call, 0);
  Expr* imaginary = float_operand(call, 1);
  if (real->type.plain() != imaginary->type.plain()) {
    call.need("two arguments of the same type");
  }
  return call.checker.pair(real, imaginary, call.place.use);
}

Expr* complex_operator(const BuiltinCall& call) {
  return call.checker.unary(static_cast<Operator>(call.variant), call[0], call.place);
}

// Memory.

Expr* memory_function(const BuiltinCall& call) {
  return call.node(static_cast<Builtin>(call.variant), call.result, {call[0], call[1], call[2]});
}

Expr* allocate_on_stack(const BuiltinCall& call) {
  call.builtins.has_called_alloca = true;
  return call.node(Builtin::Alloca, call.result, {call[0]});
}

Expr* string_length(const BuiltinCall& call) {
  const std::optional<AddressConstant> text = address_constant(*call[0]);
  if (!text || text->base == nullptr || !text->base->is(ExprKind::String)) {
    return nullptr;
  }
  const size_t end = text->base->as<StringExpr>().bytes.find('\0', text->offset);
  if (end == std::string_view::npos) {
    return nullptr;
  }
  return call.checker.integer(call.result, end - text->offset, call.place.use);
}

constexpr uint8_t add_overflow = variant_of(Builtin::AddOverflow);
constexpr uint8_t subtract_overflow = variant_of(Builtin::SubtractOverflow);
constexpr uint8_t multiply_overflow = variant_of(Builtin::MultiplyOverflow);

constexpr BuiltinRow numeric_rows[] = {
    {"popcount", "iN", count_bits, variant_of(Builtin::Popcount)},
    {"clz", "iN", count_bits, variant_of(Builtin::Clz)},
    {"ctz", "iN", count_bits, variant_of(Builtin::Ctz)},
    {"bswap16", "hh", count_bits, variant_of(Builtin::ByteSwap)},
    {"bswap32", "uu", count_bits, variant_of(Builtin::ByteSwap)},
    {"bswap64", "ww", count_bits, variant_of(Builtin::ByteSwap)},
    {"bswap128", "WW", count_bits, variant_of(Builtin::ByteSwap)},
    {"parity", "iN", parity},
    {"ffs", "in", first_set_bit},
    {"clrsb", "in", redundant_sign_bits},
    {"add_overflow", "b???", overflow, add_overflow},
    {"sub_overflow", "b???", overflow, subtract_overflow},
    {"mul_overflow", "b???", overflow, multiply_overflow},
    {"add_overflow_p", "b???", overflow_test, add_overflow},
    {"sub_overflow_p", "b???", overflow_test, subtract_overflow},
    {"mul_overflow_p", "b???", overflow_test, multiply_overflow},
    {"sadd_overflow", "bii?", overflow, add_overflow},
    {"saddl_overflow", "bll?", overflow, add_overflow},
    {"saddll_overflow", "bqq?", overflow, add_overflow},
    {"uadd_overflow", "buu?", overflow, add_overflow},
    {"uaddl_overflow", "bLL?", overflow, add_overflow},
    {"uaddll_overflow", "bww?", overflow, add_overflow},
    {"ssub_overflow", "bii?", overflow, subtract_overflow},
    {"ssubl_overflow", "bll?", overflow, subtract_overflow},
    {"ssubll_overflow", "bqq?", overflow, subtract_overflow},
    {"usub_overflow", "buu?", overflow, subtract_overflow},
    {"usubl_overflow", "bLL?", overflow, subtract_overflow},
    {"usubll_overflow", "bww?", overflow, subtract_overflow},
    {"smul_overflow", "bii?", overflow, multiply_overflow},
    {"smull_overflow", "bll?", overflow, multiply_overflow},
    {"smulll_overflow", "bqq?", overflow, multiply_overflow},
    {"umul_overflow", "buu?", overflow, multiply_overflow},
    {"umull_overflow", "bLL?", overflow, multiply_overflow},
    {"umulll_overflow", "bww?", overflow, multiply_overflow},
    {"inf", "R", infinity},
    {"huge_val", "R", infinity},
    {"nan", "RS", not_a_number, 1},
    {"nans", "RS", not_a_number, 0},
    {"signbit", "i?", sign_bit},
    {"signbit", "iR", sign_bit},
    {"isnan", "i?", test_class, variant_of(FloatClass::Nan)},
    {"isnan", "iR", test_class, variant_of(FloatClass::Nan)},
    {"isinf", "i?", infinity_sign},
    {"isinf", "iR", infinity_sign},
    {"isinf_sign", "i?", infinity_sign},
    {"isfinite", "i?", test_class, variant_of(FloatClass::Finite)},
    {"finite", "iR", test_class, variant_of(FloatClass::Finite)},
    {"isnormal", "i?", test_class, variant_of(FloatClass::Normal)},
    {"fpclassify", "iiiiii?", classify},
    {"isgreater", "i??", compare_quietly, variant_of(Greater)},
    {"isgreaterequal", "i??", compare_quietly, variant_of(GreaterEqual)},
    {"isless", "i??", compare_quietly, variant_of(Less)},
    {"islessequal", "i??", compare_quietly, variant_of(LessEqual)},
    {"islessgreater", "i??", compare_quietly, variant_of(NotEqual)},
    {"isunordered", "i??", compare_quietly, variant_of(Not)},
    {"powi", "RRi", integer_power},
    {"complex", "???", make_complex},
};

constexpr BuiltinRow numeric_library_rows[] = {
    {"memcpy", "ppPz", memory_function, variant_of(Builtin::Memcpy)},
    {"memmove", "ppPz", memory_function, variant_of(Builtin::Memmove)},
    {"memset", "ppiz", memory_function, variant_of(Builtin::Memset)},
    {"alloca", "pz", allocate_on_stack},
    {"strlen", "zS", string_length},
    {"abs", "ii", absolute_integer},
    {"labs", "ll", absolute_integer},
    {"llabs", "qq", absolute_integer},
    {"imaxabs", "jj", absolute_integer},
    {"fabs", "RR", absolute_float},
    {"copysign", "RRR", copy_sign},
    {"sqrt", "RR", square_root},
    {"creal", "RC", complex_operator, variant_of(RealPart)},
    {"cimag", "RC", complex_operator, variant_of(ImaginaryPart)},
    {"conj", "CC", complex_operator, variant_of(Complement)},
};

}  // namespace

std::span<const BuiltinRow> numeric_builtins() {
  return numeric_rows;
}

std::span<const BuiltinRow> expanded_library_functions() {
  return numeric_library_rows;
}

}  // namespace kit::lang::c
