// The `check` op: rules that the source language has and the IR has not.
#include <fmt/format.h>

#include "lab/differential/reference/floats.h"
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

using ir::CheckKind;
using ir::Type;

bool signed_shift_fits(UInt128 a, UInt128 count, Type type) {
  return count < ir::bit_width(type) && a <= signed_maximum(type) >> count;
}

template <CheckKind kind>
bool passes(Type type, UInt128 a, Type second_type, UInt128 b) {
  Int128 exact = 0;
  switch (kind) {
    case CheckKind::SignedAdd:
      return !__builtin_add_overflow(as_signed(a, type), as_signed(b, type), &exact) &&
             is_signed_value(exact, type);
    case CheckKind::SignedSub:
      return !__builtin_sub_overflow(as_signed(a, type), as_signed(b, type), &exact) &&
             is_signed_value(exact, type);
    case CheckKind::SignedMul:
      return !__builtin_mul_overflow(as_signed(a, type), as_signed(b, type), &exact) &&
             is_signed_value(exact, type);
    case CheckKind::SignedDivide:
      return b != 0 && (a != sign_bit(type) || as_signed(b, type) != -1);
    case CheckKind::UnsignedDivide:
      return b != 0;
    case CheckKind::ShiftCount:
      return b < ir::bit_width(type);
    case CheckKind::SignedShiftLeft:
      return signed_shift_fits(a, b, type);
    case CheckKind::FloatToSigned:
    case CheckKind::FloatToUnsigned:
      return truncate(type, a, second_type, kind == CheckKind::FloatToSigned).in_range;
    case CheckKind::Index:
      return a < b;
  }
  return true;
}

struct Complaint {
  Fault fault;
  std::string message;
};

Complaint explain(CheckKind kind, Type type, UInt128 a, Type second_type, UInt128 b) {
  const unsigned width = ir::bit_width(type);
  const auto does_not_fit = [&](std::string_view sign, Fault fault = Fault::SignedOverflow) {
    return Complaint{
        fault, fmt::format("{} {} {} does not fit a signed {}-bit integer", as_signed(a, type),
                           sign, as_signed(b, second_type), width)};
  };
  switch (kind) {
    case CheckKind::SignedAdd:
      return does_not_fit("+");
    case CheckKind::SignedSub:
      return does_not_fit("-");
    case CheckKind::SignedMul:
      return does_not_fit("*");
    case CheckKind::SignedDivide:
    case CheckKind::UnsignedDivide:
      return b == 0 ? Complaint{Fault::DivisionByZero, "division by zero"} : does_not_fit("/");
    case CheckKind::SignedShiftLeft:
      if (as_signed(a, type) < 0) {
        return {Fault::BadShift,
                fmt::format("left shift of {}, which is negative", as_signed(a, type))};
      }
      if (b < width) {
        return does_not_fit("<<", Fault::BadShift);
      }
      [[fallthrough]];
    case CheckKind::ShiftCount:
      return {Fault::BadShift,
              fmt::format("shift of a {}-bit integer by {}", width, as_signed(b, second_type))};
    case CheckKind::Index:
      return {Fault::OutOfBounds, fmt::format("index {} is outside its array", as_signed(a, type))};
    default:
      break;
  }
  const double number = with_float(type, a, [](auto each) { return static_cast<double>(each); });
  return {Fault::FloatConversion,
          fmt::format("{} does not fit {} {}-bit integer", number,
                      kind == CheckKind::FloatToSigned ? "a signed" : "an unsigned",
                      ir::bit_width(second_type))};
}

[[gnu::cold]] void complain(Machine& machine, const Step& step, UInt128 a, UInt128 b) {
  if (!machine.has_language_fault()) {
    const Complaint complaint =
        explain(step.check_kind(), step.type, a, step.operands[1].type(), b);
    machine.note_language_fault(complaint.fault, complaint.message);
  }
}

template <CheckKind kind>
void check(Machine& machine, const Step& step) {
  // Where only an operand's type matters, its value may be anything.
  const bool is_conversion = kind == CheckKind::FloatToSigned || kind == CheckKind::FloatToUnsigned;
  const UInt128 a = kind == CheckKind::ShiftCount ? 0 : machine.use(step.operands[0]);
  const UInt128 b = is_conversion ? 0 : machine.use(step.operands[1]);
  if (!passes<kind>(step.type, a, step.operands[1].type(), b)) {
    complain(machine, step, a, b);
  }
}

}  // namespace

Meaning meaning_of_check(CheckKind kind) {
  using enum CheckKind;
  static constexpr Meaning meanings[] = {
      check<SignedAdd>,       check<SignedSub>,  check<SignedMul>,       check<SignedDivide>,
      check<UnsignedDivide>,  check<ShiftCount>, check<SignedShiftLeft>, check<FloatToSigned>,
      check<FloatToUnsigned>, check<Index>};
  static_assert(std::size(meanings) == kit::to_index(Index) + 1);
  return meanings[kit::to_index(kind)];
}

}  // namespace lab::reference
