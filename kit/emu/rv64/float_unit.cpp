#include "kit/emu/rv64/float_unit.h"

#include <bit>
#include <cmath>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

#include "kit/emu/rv64/exact_float.h"
#include "kit/emu/rv64/state.h"
#include "kit/obj/bytes.h"
#include "kit/support/id.h"

namespace kit::emu::rv64 {

using arch::rv64::Form;

namespace {

template <typename Float>
constexpr FloatLayout layout_of = std::is_same_v<Float, float> ? singles : doubles;
template <typename Float>
using BitsOf = std::conditional_t<std::is_same_v<Float, float>, uint32_t, uint64_t>;

/// A wider load than the store before it would stall.
template <typename Value>
Value operand(const Cpu& cpu, size_t index) {
  return obj::load<Value>(reinterpret_cast<const uint8_t*>(&cpu.operands[index]));
}

Rounding rounding_of(const Cpu& cpu) {
  const auto mode = static_cast<Rounding>(cpu.operands.back());
  return mode == Rounding::Dynamic ? static_cast<Rounding>(state_of(cpu).fcsr >> rounding_shift)
                                   : mode;
}

// Arithmetic on whole numbers never raises `inexact`, and so never gets to the inline path. These
// two give the host's result where it is plainly exact.

template <typename Float>
std::optional<Float> exact_sum(Float a, Float b) {
  const Float sum = a + b;
  // Taking away the larger term is exact.
  return sum - a == b && sum - b == a && std::isfinite(sum) ? std::optional(sum) : std::nullopt;
}

template <typename Float>
std::optional<Float> exact_product(Float a, Float b) {
  const auto unused_bits = [](Float value) {
    return std::countr_zero(std::bit_cast<BitsOf<Float>>(value) |
                            uint64_t{1} << layout_of<Float>.fraction_width);
  };
  const Float product = a * b;
  // A product has at most as many digits as its factors together.
  const bool fits = unused_bits(a) + unused_bits(b) > layout_of<Float>.fraction_width &&
                    std::abs(product) > std::numeric_limits<Float>::min();
  return (fits || a == 0 || b == 0) && std::isfinite(product) ? std::optional(product)
                                                              : std::nullopt;
}

/// The forms from `FmaddS` to `FmulS`, which are a product, a sum or both.
template <typename Float, Form form>
uint64_t multiply_or_add(const Cpu& cpu, ExactFloats& floats) {
  const auto bits = [](Float value) { return std::bit_cast<BitsOf<Float>>(value); };
  constexpr bool is_fused = form < Form::FaddS;
  const auto first = operand<Float>(cpu, 0);
  const auto second = operand<Float>(cpu, 1);
  const auto last = operand<Float>(cpu, is_fused ? 2 : 1);
  const Float factor = form == Form::FnmsubS || form == Form::FnmaddS ? -first : first;
  const Float addend =
      form == Form::FmsubS || form == Form::FnmaddS || form == Form::FsubS ? -last : last;
  if (rounding_of(cpu) == Rounding::NearestEven) {
    std::optional<Float> exact =
        is_fused || form == Form::FmulS ? exact_product(factor, second) : first;
    if (exact && form != Form::FmulS) {
      exact = exact_sum(*exact, addend);
    }
    if (exact) {
      return bits(*exact);
    }
  }
  if (is_fused) {
    return floats.multiply_add(bits(factor), bits(second), bits(addend));
  }
  return form == Form::FmulS ? floats.multiply(bits(first), bits(second))
                             : floats.add(bits(first), bits(addend));
}

/// `form` is that for singles.
template <typename Float>
uint64_t compute(Form form, const Cpu& cpu, ExactFloats& floats) {
  const uint64_t a = operand<BitsOf<Float>>(cpu, 0);
  const uint64_t b = operand<BitsOf<Float>>(cpu, 1);
  switch (form) {
    case Form::FdivS:
      return floats.divide(a, b);
    case Form::FsqrtS:
      return floats.square_root(a);
    case Form::FminS:
    case Form::FmaxS:
      return floats.extreme(a, b, form == Form::FmaxS);
    case Form::FleS:
    case Form::FltS:
      return floats.is_less(a, b, form == Form::FleS) ? 1 : 0;
    case Form::FeqS:
      return floats.is_equal(a, b) ? 1 : 0;
    case Form::FclassS:
      return floats.classify(a);
    case Form::FcvtWS:
    case Form::FcvtWuS:
      return sign_extend(floats.to_integer(a, 32, form == Form::FcvtWS), 32);
    case Form::FcvtLS:
    case Form::FcvtLuS:
      return floats.to_integer(a, 64, form == Form::FcvtLS);
    default:
      // The source has been extended to 64 bits.
      return floats.from_integer(cpu.operands[0], form != Form::FcvtSLu);
  }
}

void finish(Cpu& cpu, uint64_t result, const ExactFloats& floats) {
  cpu.operands[0] = result;
  if (const uint32_t fcsr = state_of(cpu).fcsr; (floats.flags() & ~fcsr) != 0) {
    set_fcsr(cpu, fcsr | floats.flags());
  }
}

template <typename Float, Form form>
void execute(Cpu& cpu) {
  ExactFloats floats(layout_of<Float>, rounding_of(cpu));
  if constexpr (form <= Form::FmulS) {
    finish(cpu, multiply_or_add<Float, form>(cpu, floats), floats);
  } else {
    finish(cpu, compute<Float>(form, cpu, floats), floats);
  }
}

template <typename To, typename From>
void convert(Cpu& cpu) {
  ExactFloats floats(layout_of<To>, rounding_of(cpu));
  finish(cpu, floats.convert(layout_of<From>, operand<BitsOf<From>>(cpu, 0)), floats);
}

constexpr int helper_count = to_index(Form::FloadD) - to_index(Form::FmaddS);

template <typename Float>
constexpr auto helpers = []<int... rows>(std::integer_sequence<int, rows...>) {
  return std::array<Helper, helper_count>{execute<Float, form_after(Form::FmaddS, rows)>...};
}(std::make_integer_sequence<int, helper_count>());

}  // namespace

Helper float_helper(Form form) {
  if (form >= Form::FcvtSD) {
    return form == Form::FcvtSD ? convert<float, double> : convert<double, float>;
  }
  return form >= Form::FmaddD ? helpers<double>[to_index(form) - to_index(Form::FmaddD)]
                              : helpers<float>[to_index(form) - to_index(Form::FmaddS)];
}

void set_fcsr(Cpu& cpu, uint32_t value) {
  State& state = state_of(cpu);
  state.fcsr = value & fcsr_bits;
  const auto rounding = static_cast<Rounding>(state.fcsr >> rounding_shift);
  cpu.needs_care = rounding > Rounding::NearestAway;
  state.safe_exponents = {};
  if (rounding == Rounding::NearestEven && (value & inexact) != 0) {
    // One more than all ones has none of the field's bits; one more than 0, 1 or 2 only these.
    constexpr uint32_t tiny_bits = 3;
    constexpr auto of_singles = static_cast<uint32_t>(low_bits_mask(singles.exponent_width));
    constexpr auto of_doubles = static_cast<uint32_t>(low_bits_mask(doubles.exponent_width));
    state.safe_exponents = {of_singles, of_singles & ~tiny_bits, of_doubles,
                            of_doubles & ~tiny_bits};
  }
}

}  // namespace kit::emu::rv64
