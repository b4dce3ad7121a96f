#include "lab/conformance/runner/cells.h"

#include <fmt/core.h>

#include <cctype>
#include <string>

#include "kit/support/diagnostic.h"
#include "lab/conformance/runner/exact.h"

namespace lab::spec {

namespace {

/// The payload of `QNAN` and `SNAN`.
constexpr UInt128 nan_payload = 0x1234;

/// A condition beside other integers is only a flag, and does not count unless it is converted.
Type narrowest(const Operation& operation, bool wants_float) {
  const bool converts =
      info(operation.instruction.op).format.width_rule != kit::ir::WidthRule::None;
  Type found = Type::Void;
  for (const auto* types : {&operation.sources, &operation.results}) {
    for (Type type : *types) {
      if (is_float(type) == wants_float && (type != Type::I1 || converts) &&
          (found == Type::Void || bit_width(type) < bit_width(found))) {
        found = type;
      }
    }
  }
  if (found == Type::Void) {
    kit::fail(fmt::format("the row has no {} type", wants_float ? "float" : "integer"));
  }
  return found;
}

class CellReader {
 public:
  CellReader(std::string_view cell, const Operation& operation)
      : cell_(cell), next_(cell_.c_str()), operation_(operation) {}

  Real whole() {
    Real value = sum();
    require(*next_ == '\0');
    return value;
  }

 private:
  bool accept(char mark) {
    const bool found = *next_ == mark;
    next_ += found ? 1 : 0;
    return found;
  }

  void require(bool holds) const {
    if (!holds) {
      kit::fail(fmt::format("'{}' is not an exact number", cell_));
    }
  }

  // sum = product {("+" | "-") product}
  Real sum() {
    Real value = product();
    while (*next_ == '+' || *next_ == '-') {
      const auto combine = *next_++ == '+' ? mpfr_add : mpfr_sub;
      require(combine(value.get(), value.get(), product().get(), MPFR_RNDN) == 0);
    }
    return value;
  }

  // product = power {("*" | "/") power}
  Real product() {
    Real value = power();
    while (*next_ == '*' || *next_ == '/') {
      const auto combine = *next_++ == '*' ? mpfr_mul : mpfr_div;
      require(combine(value.get(), value.get(), power().get(), MPFR_RNDN) == 0);
    }
    return value;
  }

  // power = "-" power | atom ["^" power]
  Real power() {
    const bool negative = accept('-');
    Real value = negative ? power() : atom();
    if (negative) {
      mpfr_neg(value.get(), value.get(), MPFR_RNDN);
    } else if (accept('^')) {
      require(mpfr_pow(value.get(), value.get(), power().get(), MPFR_RNDN) == 0);
    }
    return value;
  }

  // atom = "(" sum ")" | NAME | number
  Real atom() {
    if (accept('(')) {
      Real value = sum();
      require(accept(')'));
      return value;
    }
    const char* start = next_;
    while (std::isupper(static_cast<unsigned char>(*next_)) != 0) {
      ++next_;
    }
    if (next_ != start) {
      return named({start, next_});
    }
    Real value;
    char* end = nullptr;
    require(mpfr_strtofr(value.get(), start, &end, 0, MPFR_RNDN) == 0 && end != start);
    next_ = end;
    return value;
  }

  Real named(std::string_view name) const {
    if (name == "W" || name == "MIN" || name == "MAX" || name == "UMAX") {
      const unsigned width = bit_width(narrowest(operation_, false));
      if (name == "W" || name == "MIN") {
        return name == "W" ? Real(mpz_class(width)) : Real(mpz_class(-1), width - 1);
      }
      return Real(power_of_two(name == "MAX" ? width - 1 : width) - 1);
    }
    const FloatLayout layout = layout_of(narrowest(operation_, true));
    const long precision = layout.precision;
    if (name == "P" || name == "EMAX") {
      return Real(mpz_class(name == "P" ? precision : layout.bias()));
    }
    if (name == "FMAX") {
      return Real(power_of_two(layout.precision) - 1, layout.bias() + 1 - precision);
    }
    require(name == "TINY" || name == "NORMAL" || name == "EPS");
    const long exponent = name == "TINY" ? layout.lowest_exponent() : 1 - layout.bias();
    return Real(mpz_class(1), name == "EPS" ? 1 - precision : exponent);
  }

  std::string cell_;
  const char* next_;
  const Operation& operation_;
};

}  // namespace

UInt128 evaluate_cell(std::string_view cell, Type type, const Operation& operation) {
  const std::string_view magnitude = cell.substr(cell.starts_with('-') ? 1 : 0);
  if (is_float(type) && (magnitude == "QNAN" || magnitude == "SNAN")) {
    const FloatLayout layout = layout_of(type);
    return (cell == magnitude ? 0 : layout.sign_bit()) | layout.infinity() |
           (magnitude == "QNAN" ? layout.quiet_bit() : 0) | nan_payload;
  }
  const Real value = CellReader(cell, operation).whole();
  if (is_float(type)) {
    if (const Rounded rounded = round_to(type, value); rounded.is_exact) {
      return rounded.bits;
    }
  } else if (mpfr_integer_p(value.get()) != 0) {
    const mpz_class integer = value.truncated();
    const UInt128 bits = wrapped(type, integer);
    if (integer == as_unsigned(bits) || integer == as_signed(type, bits)) {
      return bits;
    }
  }
  kit::fail(fmt::format("{} cannot hold '{}'", spelling(type), cell));
}

}  // namespace lab::spec
