#include "lab/conformance/runner/model.h"

#include <fmt/core.h>

#include "kit/support/diagnostic.h"
#include "lab/conformance/runner/exact.h"

namespace lab::spec {

namespace {

using kit::ir::Op;

class Model {
 public:
  Model(const Operation& operation, std::span<const UInt128> operands)
      : operation_(operation),
        op_(operation.instruction.op),
        source_(operation.sources.back()),
        result_(operation.results[0]),
        width_(bit_width(source_)),
        operands_(operands) {}

  std::optional<Results> results() const {
    switch (op_) {
      case Op::Copy:
      case Op::Bitcast:
        return Results{operands_[0]};
      case Op::Select:
        return Results{operands_[operands_[0] != 0 ? 1 : 2]};
      case Op::Cmp:
      case Op::CmpBranch:
        return Results{holds()};
      case Op::Sdiv:
      case Op::Udiv:
      case Op::Srem:
      case Op::Urem:
        return divide();
      case Op::FtoiS:
      case Op::FtoiU:
        return saturate();
      default:
        break;
    }
    if (operation_.results.size() == 2) {
      return with_overflow();
    }
    return Results{is_float(result_) ? float_result() : wrapped(result_, integer_result())};
  }

 private:
  mpz_class integer(size_t index, bool is_signed) const {
    return is_signed ? as_signed(source_, operands_[index]) : as_unsigned(operands_[index]);
  }

  bool fits_result(const mpz_class& value, bool is_signed) const {
    const UInt128 bits = wrapped(result_, value);
    return value == (is_signed ? as_signed(result_, bits) : as_unsigned(bits));
  }

  bool has_target_edges() const {
    constexpr kit::ir::TypeSet words{Type::I32, Type::I64, Type::F32, Type::F64};
    return !operation_.instruction.flags.empty() && words.has(source_) && words.has(result_);
  }

  /// Reads the condition from its name: an optional `o` or `u`, the relation, and `_s` or `_u`.
  bool holds() const {
    std::string_view name =
        variant_spellings(kit::ir::VariantKind::Condition)[operation_.instruction.variant];
    int order = 0;
    if (is_float(source_)) {
      const Real left = decode(source_, operands_[0]);
      const Real right = decode(source_, operands_[1]);
      if (mpfr_unordered_p(left.get(), right.get()) != 0) {
        return name.starts_with('u');
      }
      order = mpfr_cmp(left.get(), right.get());
      name.remove_prefix(1);
    } else {
      order = cmp(integer(0, name.ends_with("_s")), integer(1, name.ends_with("_s")));
    }
    const std::string_view true_relations = order < 0   ? "ne lt le"
                                            : order > 0 ? "ne gt ge"
                                                        : "eq le ge";
    return true_relations.find(name.substr(0, 2)) != std::string_view::npos;
  }

  std::optional<Results> divide() const {
    const bool is_signed = op_ == Op::Sdiv || op_ == Op::Srem;
    const mpz_class dividend = integer(0, is_signed);
    const mpz_class divisor = integer(1, is_signed);
    if (divisor == 0) {
      return std::nullopt;
    }
    const mpz_class quotient = dividend / divisor;
    if (has_target_edges() && !fits_result(quotient, is_signed)) {
      return std::nullopt;
    }
    const bool wants_quotient = op_ == Op::Sdiv || op_ == Op::Udiv;
    return Results{wrapped(result_, wants_quotient ? quotient : dividend - quotient * divisor)};
  }

  std::optional<Results> saturate() const {
    const bool is_signed = op_ == Op::FtoiS;
    const Real value = decode(source_, operands_[0]);
    if (mpfr_number_p(value.get()) != 0 && fits_result(value.truncated(), is_signed)) {
      return Results{wrapped(result_, value.truncated())};
    }
    if (has_target_edges()) {
      return std::nullopt;
    }
    if (mpfr_nan_p(value.get())) {
      return Results{0};
    }
    const mpz_class limit = power_of_two(bit_width(result_) - (is_signed ? 1 : 0));
    if (mpfr_signbit(value.get())) {
      return Results{is_signed ? wrapped(result_, -limit) : 0};
    }
    return Results{wrapped(result_, limit - 1)};
  }

  Results with_overflow() const {
    const bool is_signed =
        op_ == Op::SaddOverflow || op_ == Op::SsubOverflow || op_ == Op::SmulOverflow;
    mpz_class value = integer(0, is_signed);
    if (op_ == Op::SaddOverflow || op_ == Op::UaddOverflow) {
      value += integer(1, is_signed);
    } else if (op_ == Op::SsubOverflow || op_ == Op::UsubOverflow) {
      value -= integer(1, is_signed);
    } else {
      value *= integer(1, is_signed);
    }
    return {wrapped(result_, value), !fits_result(value, is_signed)};
  }

  /// Before it wraps. GMP's right shift rounds down.
  mpz_class integer_result() const {
    const bool is_signed = op_ == Op::Smulh || op_ == Op::ShrS || op_ == Op::Sext;
    if (operands_.size() == 1) {
      return unary_result(integer(0, is_signed));
    }
    const mpz_class left = integer(0, is_signed);
    const mpz_class right = integer(1, is_signed);
    const auto count = static_cast<unsigned>(operands_[1] % width_);
    switch (op_) {
      case Op::Iadd:
        return left + right;
      case Op::Isub:
        return left - right;
      case Op::Imul:
        return left * right;
      case Op::Smulh:
      case Op::Umulh:
        return (left * right) >> width_;
      case Op::And:
        return left & right;
      case Op::Or:
        return left | right;
      case Op::Xor:
        return left ^ right;
      case Op::Shl:
        return left << count;
      case Op::ShrS:
      case Op::ShrU:
        return left >> count;
      case Op::Rotl:
        return (left << count) | (left >> (width_ - count));
      case Op::Rotr:
        return (left >> count) | (left << (width_ - count));
      default:
        fail_without_model();
    }
  }

  mpz_class unary_result(const mpz_class& value) const {
    switch (op_) {
      case Op::Sext:
      case Op::Zext:
      case Op::Trunc:
        return value;
      case Op::Neg:
        return -value;
      case Op::Not:
        return -value - 1;
      case Op::Popcount:
        return mpz_popcount(value.get_mpz_t());
      case Op::Clz:
        return value == 0 ? width_ : width_ - mpz_sizeinbase(value.get_mpz_t(), 2);
      case Op::Ctz:
        return value == 0 ? width_ : mpz_scan1(value.get_mpz_t(), 0);
      case Op::Bswap: {
        mpz_class reversed;
        for (unsigned bit = 0; bit < width_; bit += 8) {
          reversed = (reversed << 8) | ((value >> bit) & 0xff);
        }
        return reversed;
      }
      default:
        fail_without_model();
    }
  }

  UInt128 float_result() const {
    if (op_ == Op::ItofS || op_ == Op::ItofU) {
      return round_to(result_, Real(integer(0, op_ == Op::ItofS))).bits;
    }
    if (op_ == Op::Fneg || op_ == Op::Fabs) {
      const UInt128 sign = layout_of(source_).sign_bit();
      return op_ == Op::Fneg ? operands_[0] ^ sign : operands_[0] & ~sign;
    }
    const Real left = decode(source_, operands_.front());
    const Real right = decode(source_, operands_.back());
    const auto compute = [&](mpfr_ptr result) {
      switch (op_) {
        case Op::Fadd:
          return mpfr_add(result, left.get(), right.get(), MPFR_RNDN);
        case Op::Fsub:
          return mpfr_sub(result, left.get(), right.get(), MPFR_RNDN);
        case Op::Fmul:
          return mpfr_mul(result, left.get(), right.get(), MPFR_RNDN);
        case Op::Fdiv:
          return mpfr_div(result, left.get(), right.get(), MPFR_RNDN);
        case Op::Fsqrt:
          return mpfr_sqrt(result, left.get(), MPFR_RNDN);
        case Op::Fext:
        case Op::Ftrunc:
          return mpfr_set(result, left.get(), MPFR_RNDN);
        default:
          fail_without_model();
      }
    };
    return round_to(result_, compute).bits;
  }

  [[noreturn]] void fail_without_model() const {
    kit::fail(fmt::format("model.cpp does not say what {} gives", info(op_).spelling));
  }

  const Operation& operation_;
  Op op_;
  Type source_;
  Type result_;
  unsigned width_;
  std::span<const UInt128> operands_;
};

}  // namespace

std::optional<Results> exact_results(const Operation& operation,
                                     std::span<const UInt128> operands) {
  return Model(operation, operands).results();
}

}  // namespace lab::spec
