// Soft float against MPFR, on operands that crowd the edges of each format.
#include "kit/support/soft_float.h"

// Its macros would end the life of a temporary operand too soon.
#define MPFR_USE_NO_MACRO
#include <gtest/gtest.h>
#include <mpfr.h>

#include <random>
#include <string>

namespace kit {
namespace {

struct Format {
  FloatFormat format;
  int precision;
  int exponent_bits;
  /// Where the exponent field starts.
  int shift;

  int bias() const { return (1 << (exponent_bits - 1)) - 1; }
};

constexpr Format formats[] = {{FloatFormat::F32, 24, 8, 23},
                              {FloatFormat::F64, 53, 11, 52},
                              {FloatFormat::F80, 64, 15, 64},
                              {FloatFormat::F128, 113, 15, 112}};
constexpr int rounds = 4000;

std::string hex(UInt128 value) {
  std::string text;
  for (int shift = 124; shift >= 0; shift -= 4) {
    text += "0123456789abcdef"[static_cast<int>(value >> shift) & 15];
  }
  return text;
}

class Real {
 public:
  explicit Real(int precision) { mpfr_init2(value_, precision); }
  /// Reads the bits by the format's definition.
  explicit Real(SoftFloat number) : Real(128) {
    const Format& format = formats[static_cast<int>(number.format())];
    const int all_ones = 2 * format.bias() + 1;
    const int field = static_cast<int>(number.bits() >> format.shift) & all_ones;
    const UInt128 leading = UInt128{1} << (format.precision - 1);
    UInt128 significand = number.bits() & ((UInt128{1} << format.shift) - 1);
    significand |= field != 0 && number.format() != FloatFormat::F80 ? leading : 0;
    if (field != all_ones) {
      mpfr_set_str(value_, hex(significand).c_str(), 16, MPFR_RNDN);
      mpfr_mul_2si(value_, value_, std::max(field, 1) - format.bias() - format.precision + 1,
                   MPFR_RNDN);
    } else if (significand == leading) {
      mpfr_set_inf(value_, 1);
    }
    const bool negative = number.bits() >> (format.shift + format.exponent_bits) != 0;
    mpfr_setsign(value_, value_, negative, MPFR_RNDN);
  }
  Real(const Real&) = delete;
  ~Real() { mpfr_clear(value_); }

  mpfr_ptr get() { return value_; }

 private:
  mpfr_t value_;
};

/// `compute` sets its argument and returns MPFR's ternary value.
template <typename Compute>
bool matches(SoftFloat actual, const Format& format, Compute compute) {
  Real expected(format.precision);
  const int ternary = compute(expected.get());
  mpfr_set_emin(3 - format.bias() - format.precision);
  mpfr_set_emax(format.bias() + 1);
  mpfr_subnormalize(expected.get(), mpfr_check_range(expected.get(), ternary, MPFR_RNDN),
                    MPFR_RNDN);
  mpfr_set_emin(MPFR_EMIN_DEFAULT);
  mpfr_set_emax(MPFR_EMAX_DEFAULT);
  Real result(actual);
  if (mpfr_nan_p(expected.get())) {
    return mpfr_nan_p(result.get());
  }
  return actual.format() == format.format && mpfr_equal_p(result.get(), expected.get()) &&
         mpfr_signbit(result.get()) == mpfr_signbit(expected.get());
}

class SoftFloatTest : public testing::TestWithParam<Format> {
 protected:
  int below(int limit) { return static_cast<int>(random_() % limit); }

  /// Runs of equal bits make ties and carries likely.
  UInt128 random_bits() {
    const UInt128 noise = UInt128{random_()} << 64 | random_();
    const UInt128 run = ~UInt128{0} >> below(128);
    const UInt128 shapes[] = {noise, noise & run, noise & ~run, run, ~run, run + 1, 0};
    return shapes[below(std::size(shapes))];
  }

  SoftFloat random_float() {
    const Format& format = GetParam();
    const int top = 2 * format.bias() + 1;
    const int fields[] = {below(3), top - below(3), format.bias() + below(5) - 2,
                          format.bias() + below(254) - 127, below(top)};
    const int field = fields[below(std::size(fields))];
    const UInt128 leading = UInt128{1} << (format.precision - 1);
    UInt128 bits = static_cast<UInt128>(below(2) << format.exponent_bits | field) << format.shift;
    bits |= random_bits() & (leading - 1);
    return {format.format, bits | (format.format == FloatFormat::F80 && field != 0 ? leading : 0)};
  }

  static bool parses_alike(const std::string& text) {
    return matches(SoftFloat::parse(GetParam().format, text).value(), GetParam(), [&](mpfr_ptr to) {
      return mpfr_strtofr(to, text.c_str(), nullptr, 0, MPFR_RNDN);
    });
  }

 private:
  std::mt19937_64 random_;
};

TEST_P(SoftFloatTest, ArithmeticRoundsCorrectly) {
  for (int round = 0; round < rounds; ++round) {
    const SoftFloat a = random_float();
    const SoftFloat b = random_float();
    const auto check = [&](SoftFloat actual, auto operation) {
      return matches(actual, GetParam(), [&](mpfr_ptr to) {
        return operation(to, Real(a).get(), Real(b).get(), MPFR_RNDN);
      });
    };
    SCOPED_TRACE(hex(a.bits()) + " " + hex(b.bits()));
    ASSERT_TRUE(check(a + b, mpfr_add));
    ASSERT_TRUE(check(a - b, mpfr_sub));
    ASSERT_TRUE(check(a * b, mpfr_mul));
    ASSERT_TRUE(check(a / b, mpfr_div));
    ASSERT_EQ(std::is_lt(compare(a, b)), mpfr_less_p(Real(a).get(), Real(b).get()) != 0);
    ASSERT_EQ(std::is_eq(compare(a, b)), mpfr_equal_p(Real(a).get(), Real(b).get()) != 0);
  }
}

TEST_P(SoftFloatTest, ConversionsRoundCorrectly) {
  for (int round = 0; round < rounds; ++round) {
    const SoftFloat number = random_float();
    for (const Format& other : formats) {
      ASSERT_TRUE(matches(number.converted(other.format), other, [&](mpfr_ptr to) {
        return mpfr_set(to, Real(number).get(), MPFR_RNDN);
      })) << hex(number.bits());
    }
    const UInt128 integer = random_bits();
    ASSERT_TRUE(matches(SoftFloat::from_unsigned(GetParam().format, integer), GetParam(),
                        [&](mpfr_ptr to) {
                          return mpfr_strtofr(to, hex(integer).c_str(), nullptr, 16, MPFR_RNDN);
                        }))
        << hex(integer);
  }
}

TEST_P(SoftFloatTest, IntegersTruncateAndSaturate) {
  for (int round = 0; round < rounds; ++round) {
    const SoftFloat number = random_float();
    ASSERT_EQ(static_cast<long>(number.to_signed(64)), mpfr_get_si(Real(number).get(), MPFR_RNDZ));
    ASSERT_EQ(static_cast<unsigned long>(number.to_unsigned(64)),
              mpfr_get_ui(Real(number).get(), MPFR_RNDZ));
  }
  const auto lowest = static_cast<Int128>(UInt128{1} << 127);
  const SoftFloat wide = SoftFloat::from_signed(GetParam().format, lowest);
  EXPECT_TRUE(wide.to_signed(128) == lowest);
  EXPECT_TRUE(wide.negated().to_signed(128) == ~lowest);
  EXPECT_TRUE(wide.negated().to_unsigned(128) == UInt128{1} << 127);
}

TEST_P(SoftFloatTest, TextRoundsCorrectly) {
  const int decimal_range = GetParam().bias() / 3 + 40;
  for (int round = 0; round < rounds / 10; ++round) {
    const std::string decimal = std::to_string(below(100000)) + '.' +
                                std::to_string(below(1 << 30)) + 'e' +
                                std::to_string(below(2 * decimal_range) - decimal_range);
    ASSERT_TRUE(parses_alike(decimal)) << decimal;
    const std::string binary = "0x." + hex(random_bits()) + 'p' +
                               std::to_string(below(8 * decimal_range) - 4 * decimal_range);
    ASSERT_TRUE(parses_alike(binary)) << binary;
  }
  for (const char* text :
       {"0", "0e99999999999999999999", "1e99999999", "1e-99999999", ".5", "5."}) {
    EXPECT_TRUE(parses_alike(text)) << text;
  }
  for (const char* text : {"", ".", "1e", "1.2.3", "0x", "1e+-2", "1f"}) {
    EXPECT_FALSE(SoftFloat::parse(GetParam().format, text)) << text;
  }
}

/// A tie goes to even, and any digit after it, however far, goes up.
TEST_P(SoftFloatTest, TextIsReadToItsLastDigit) {
  for (int round = 0; round < 20; ++round) {
    const SoftFloat low = random_float().with_sign(false);
    const SoftFloat high(low.format(), low.bits() | 1);
    if (high.is_nan()) {
      continue;
    }
    Real tie(200);
    mpfr_add(tie.get(), Real(low).get(), Real(high).get(), MPFR_RNDN);
    mpfr_div_2ui(tie.get(), tie.get(), 1, MPFR_RNDN);
    char* printed = nullptr;
    mpfr_asprintf(&printed, "%.17000Rf", tie.get());
    const std::string text = printed;
    mpfr_free_str(printed);
    ASSERT_TRUE(parses_alike(text)) << hex(low.bits());
    ASSERT_TRUE(parses_alike(text + '1')) << hex(low.bits());
  }
}

INSTANTIATE_TEST_SUITE_P(Formats, SoftFloatTest, testing::ValuesIn(formats));

}  // namespace
}  // namespace kit
