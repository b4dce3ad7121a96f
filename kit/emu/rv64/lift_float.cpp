// Single and double precision.
//
// The IR's floats round to nearest even and have no flags. They are RISC-V's whenever that is the
// mode, `inexact` is already raised, and the result shows that no other flag is due. Optimized code
// tests that after each operation, and otherwise asks the float unit, as all other code does.
#include <bit>
#include <cmath>

#include "kit/emu/host.h"
#include "kit/emu/rv64/exact_float.h"
#include "kit/emu/rv64/float_unit.h"
#include "kit/emu/rv64/lift.h"
#include "kit/emu/rv64/state.h"

namespace kit::emu::rv64 {

namespace {

/// A single is held under these bits. With any others, it reads as NaN.
constexpr auto box_bits = static_cast<int64_t>(~low_bits_mask(32));

/// From `FmaddS` to `FnmaddS`.
constexpr int64_t negations[] = {0, host::negates_addend, host::negates_product,
                                 host::negates_product | host::negates_addend};
/// From `FaddS` to `FdivS`.
constexpr ir::Op operations[] = {ir::Op::Fadd, ir::Op::Fsub, ir::Op::Fmul, ir::Op::Fdiv};
/// From `FleS` to `FeqS`.
constexpr ir::Condition comparisons[] = {ir::Condition::OrderedLe, ir::Condition::OrderedLt,
                                         ir::Condition::OrderedEq};

class FloatLifter : Lifter {
 public:
  FloatLifter(const Instruction& instruction, Writer& writer)
      : Lifter(instruction, writer), form_(instruction.form) {
    if (form_ >= Form::FloadD && form_ < Form::FcvtSD) {
      form_ = form_after(Form::FloadS, to_index(form_) - to_index(Form::FloadD));
    }
    type_ = form_ != instruction.form || form_ == Form::FcvtDS ? Type::F64 : Type::F32;
    bits_type_ = type_ == Type::F64 ? Type::I64 : Type::I32;
  }

  void lift() {
    switch (form_) {
      case Form::FloadS:
        return set_float(writer_.load(type_, instruction_.rs1, instruction_.immediate));
      case Form::FstoreS:
        return writer_.store(instruction_.rs1, instruction_.immediate, unchecked(instruction_.rs2));
      case Form::FmvXS:
        return set_result(bits_of(unchecked(instruction_.rs1)));
      case Form::FmvSX:
        return set_float(float_of(keep(get(instruction_.rs1, bits_type_))));
      case Form::FsgnjS:
      case Form::FsgnjnS:
      case Form::FsgnjxS:
        return set_float(inject_sign());
      default:
        return compute();
    }
  }

 private:
  size_t rows_after(Form first) const { return to_index(form_) - to_index(first); }
  FloatLayout layout() const { return type_ == Type::F64 ? doubles : singles; }
  Rounding rounding() const { return static_cast<Rounding>(instruction_.mode); }
  Operand bits_of(Operand value) {
    return builder_.convert(Op::Bitcast, value.type() == Type::F64 ? Type::I64 : Type::I32, value);
  }
  Operand float_of(Operand bits) {
    return builder_.convert(Op::Bitcast, bits.type() == Type::I64 ? Type::F64 : Type::F32, bits);
  }
  Operand constant(double value) {
    return builder_.constant(type_, type_ == Type::F64
                                        ? std::bit_cast<uint64_t>(value)
                                        : std::bit_cast<uint32_t>(static_cast<float>(value)));
  }

  /// A variable.
  Operand get_float(unsigned field, Type type) {
    const unsigned number = first_float_register + field;
    if (type == Type::F64) {
      return writer_.get(number);
    }
    if (const Operand known = writer_.narrow(number); !known.is_none()) {
      return known;
    }
    const Operand bits = keep(bits_of(writer_.get(number)));
    const Operand single = builder_.select(builder_.compare(Condition::GeU, bits, word(box_bits)),
                                           builder_.resize(Type::I32, bits, false),
                                           Operand::immediate(Type::I32, singles.nan()));
    return writer_.remember_narrow(number, float_of(single));
  }

  /// Stores and moves ignore the box.
  Operand unchecked(unsigned field) {
    const Operand whole = writer_.get(first_float_register + field);
    return type_ == Type::F64 ? whole : float_of(builder_.resize(Type::I32, bits_of(whole), false));
  }

  void set_float(Operand value) {
    const unsigned number = first_float_register + instruction_.rd;
    if (type_ == Type::F64) {
      return writer_.set(number, value);
    }
    writer_.set(number,
                float_of(with_constant(Op::Or, zero_extend(bits_of(value.kept())), box_bits)));
    writer_.remember_narrow(number, value);
  }

  Operand inject_sign() {
    const Operand value = get_float(instruction_.rs1, type_);
    if (instruction_.rs1 == instruction_.rs2) {
      return form_ == Form::FsgnjS
                 ? value
                 : builder_.unary(form_ == Form::FsgnjnS ? Op::Fneg : Op::Fabs, value);
    }
    const Operand bits = keep(bits_of(value));
    Operand flips = bits_of(get_float(instruction_.rs2, type_));
    if (form_ != Form::FsgnjxS) {
      flips = builder_.binary(Op::Xor, flips, bits);
    }
    if (form_ == Form::FsgnjnS) {
      flips = builder_.unary(Op::Not, flips);
    }
    const auto sign = static_cast<int64_t>(layout().sign());
    return float_of(builder_.binary(Op::Xor, bits, with_constant(Op::And, flips, sign)));
  }

  bool is_from_integer() const { return form_ >= Form::FcvtSW && form_ <= Form::FcvtSLu; }
  bool gives_integer() const { return form_ >= Form::FleS && form_ <= Form::FcvtLuS; }

  void read_sources() {
    sources_.back() = word(instruction_.mode);
    if (is_from_integer()) {
      const Operand value = get(instruction_.rs1, form_ < Form::FcvtSL ? Type::I32 : Type::I64);
      sources_[0] = keep(builder_.resize(Type::I64, value, form_ != Form::FcvtSWu));
    } else if (form_ >= Form::FcvtSD) {
      sources_[0] = get_float(instruction_.rs1, form_ == Form::FcvtSD ? Type::F64 : Type::F32);
    } else {
      sources_[0] = get_float(instruction_.rs1, type_);
    }
    if (form_ <= Form::FeqS && form_ != Form::FsqrtS) {
      sources_[1] = get_float(instruction_.rs2, type_);
    }
    if (form_ < Form::FaddS) {
      sources_[2] = get_float(instruction_.rs3, type_);
    }
  }

  void compute() {
    if (writer_.takes_care() && rounding() == Rounding::Dynamic) {
      const int64_t first_invalid = (to_index(Rounding::NearestAway) + 1) << rounding_shift;
      writer_.fault_if(Condition::GeU,
                       writer_.load_field(Type::I32, state_offset + offsetof(State, fcsr)),
                       Operand::immediate(Type::I32, first_invalid), Stop::Illegal);
    }
    read_sources();
    const Operand result = writer_.variable(gives_integer() ? Type::I64 : type_);
    const bool is_inline = writer_.is_optimized() && has_inline_path();
    const ir::LabelId done = is_inline ? builder_.new_label() : ir::LabelId::None;
    if (is_inline) {
      slow_ = builder_.new_label();
      builder_.assign(result, inline_result());
      builder_.jump(done);
      builder_.place(slow_);
      writer_.mark_cold();
    }
    builder_.assign(result,
                    writer_.call_helper(float_helper(instruction_.form), sources_, result.type()));
    if (is_inline) {
      builder_.place(done);
    }
    return gives_integer() ? set_result(result) : set_float(result);
  }

  bool is_always_exact() const {
    return form_ == Form::FcvtDS ||
           (type_ == Type::F64 && (form_ == Form::FcvtSW || form_ == Form::FcvtSWu));
  }

  bool has_inline_path() const {
    if (form_ >= Form::FcvtWS && form_ <= Form::FcvtLuS) {
      return rounding() == Rounding::TowardZero;
    }
    const bool may_be_nearest =
        rounding() == Rounding::NearestEven || rounding() == Rounding::Dynamic;
    return (may_be_nearest || is_always_exact()) && form_ != Form::FclassS &&
           (form_ >= Form::FaddS || writer_.has_multiply_add());
  }

  Operand safe_exponents(Hazard hazard) {
    const size_t index = (type_ == Type::F64 ? 2 : 0) + to_index(hazard);
    return writer_.load_field(
        Type::I32, state_offset + offsetof(State, safe_exponents) + index * sizeof(uint32_t));
  }

  void require_inexact_and_nearest() {
    builder_.branch(Condition::Eq, safe_exponents(Hazard::NotFinite),
                    Operand::immediate(Type::I32, 0), slow_);
  }

  void require_number(Operand value) {
    builder_.branch(Condition::UnorderedLt, value, value, slow_);
  }

  Operand checked(Hazard hazard, Operand value) {
    const Operand high = with_constant(Op::ShrU, bits_of(value.kept()), layout().fraction_width);
    const Operand next = with_constant(Op::Iadd, builder_.resize(Type::I32, high, false), 1);
    builder_.branch(Condition::Eq, builder_.binary(Op::And, next, safe_exponents(hazard)),
                    Operand::immediate(Type::I32, 0), slow_);
    return value;
  }

  Operand inline_result() {
    const auto [a, b, c, mode] = sources_;
    if (form_ < Form::FaddS) {
      return checked(Hazard::NotFiniteOrTiny,
                     writer_.multiply_add(a, b, c, negations[rows_after(Form::FmaddS)]));
    }
    if (form_ <= Form::FdivS) {
      // A tiny sum is exact.
      return checked(form_ < Form::FmulS ? Hazard::NotFinite : Hazard::NotFiniteOrTiny,
                     builder_.binary(operations[rows_after(Form::FaddS)], a, b));
    }
    switch (form_) {
      case Form::FsqrtS:
        return checked(Hazard::NotFinite, builder_.unary(Op::Fsqrt, a));
      case Form::FminS:
      case Form::FmaxS:
        builder_.branch(Condition::UnorderedEq, a, b, slow_);
        return builder_.select(
            builder_.compare(form_ == Form::FminS ? Condition::OrderedLt : Condition::OrderedGt, a,
                             b),
            a, b);
      case Form::FleS:
      case Form::FltS:
      case Form::FeqS:
        require_number(a);
        require_number(b);
        return zero_extend(builder_.compare(comparisons[rows_after(Form::FleS)], a, b));
      case Form::FcvtSD:
        return checked(Hazard::NotFiniteOrTiny, builder_.convert(Op::Ftrunc, type_, a));
      case Form::FcvtDS:
        require_number(a);
        return builder_.convert(Op::Fext, type_, a);
      default:
        return is_from_integer() ? from_integer(a) : to_integer(a);
    }
  }

  Operand from_integer(Operand value) {
    if (!is_always_exact()) {
      require_inexact_and_nearest();
    }
    if (form_ == Form::FcvtSLu) {
      builder_.branch(Condition::LtS, value, word(0), slow_);
    }
    return builder_.convert(Op::ItofS, type_, value);
  }

  Operand to_integer(Operand value) {
    require_inexact_and_nearest();
    const bool is_word = form_ < Form::FcvtLS;
    const int word_bits = form_ == Form::FcvtWS ? 31 : 32;
    const double bound = std::ldexp(1, is_word ? word_bits : 63);
    const bool is_signed = form_ == Form::FcvtWS || form_ == Form::FcvtLS;
    builder_.branch(Condition::UnorderedGe, value, constant(bound), slow_);
    builder_.branch(Condition::UnorderedLe, value, constant(is_signed ? -bound : -1), slow_);
    const Operand whole =
        builder_.convert(Op::FtoiS, Type::I64, value, ir::Flag::TargetConvertEdges);
    return form_ == Form::FcvtWuS
               ? builder_.resize(Type::I64, builder_.resize(Type::I32, whole, true), true)
               : whole;
  }

  /// The form for singles, or one of the two conversions between floats.
  Form form_;
  /// Of the result, if that is a float.
  Type type_;
  Type bits_type_;
  /// Each is a variable or of kind `None`, but the last is the rounding mode.
  std::array<Operand, 4> sources_;
  ir::LabelId slow_ = ir::LabelId::None;
};

}  // namespace

void lift_float(const Instruction& instruction, Writer& writer) {
  FloatLifter(instruction, writer).lift();
}

}  // namespace kit::emu::rv64
