#include "kit/lang/c/check/library_folding.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "kit/lang/c/tree/constant.h"

namespace kit::lang::c {

namespace {

/// The host computes in more bits than a double has, so that the result is nearly always the
/// correctly rounded one that GCC gives.
struct MathFunction {
  std::string_view name;
  long double (*unary)(long double) = nullptr;
  long double (*binary)(long double, long double) = nullptr;
};

/// A square root must be exact, which rounding twice would spoil.
long double square_root(long double value) {
  return std::sqrt(static_cast<double>(value));
}

constexpr MathFunction math_functions[] = {
    {"acos", acosl},
    {"acosh", acoshl},
    {"asin", asinl},
    {"asinh", asinhl},
    {"atan", atanl},
    {"atanh", atanhl},
    {"cbrt", cbrtl},
    {"ceil", ceill},
    {"cos", cosl},
    {"cosh", coshl},
    {"erf", erfl},
    {"erfc", erfcl},
    {"exp", expl},
    {"exp2", exp2l},
    {"expm1", expm1l},
    {"floor", floorl},
    {"log", logl},
    {"log10", log10l},
    {"log1p", log1pl},
    {"log2", log2l},
    {"round", roundl},
    {"sin", sinl},
    {"sinh", sinhl},
    {"tan", tanl},
    {"tanh", tanhl},
    {"trunc", truncl},
    {"sqrt", square_root},
    {"atan2", nullptr, atan2l},
    {"fdim", nullptr, fdiml},
    {"fmax", nullptr, fmaxl},
    {"fmin", nullptr, fminl},
    {"fmod", nullptr, fmodl},
    {"hypot", nullptr, hypotl},
    {"pow", nullptr, powl},
};

bool is_narrow_float_constant(const Expr* value) {
  return value->is(ExprKind::Float) && value->type->size <= sizeof(double);
}

double host_value(const Expr* value) {
  const SoftFloat wide = value->as<FloatExpr>().value.converted(FloatFormat::F64);
  return std::bit_cast<double>(static_cast<uint64_t>(wide.bits()));
}

Expr* fold_math(Checker& checker, const CallExpr& call, std::string_view name) {
  const std::span<Expr* const> arguments = call.arguments;
  if (call.type->is(TypeKind::Float) && name.ends_with('f')) {
    name.remove_suffix(1);
  }
  const MathFunction* function = std::ranges::find(math_functions, name, &MathFunction::name);
  if (function == std::end(math_functions) ||
      arguments.size() != (function->unary != nullptr ? 1 : 2) ||
      !std::ranges::all_of(arguments, is_narrow_float_constant)) {
    return nullptr;
  }
  const auto result =
      static_cast<double>(function->unary != nullptr ? function->unary(host_value(arguments[0]))
                                                     : function->binary(host_value(arguments[0]),
                                                                        host_value(arguments[1])));
  if (!std::isfinite(result)) {
    // The call would set `errno`.
    return nullptr;
  }
  const SoftFloat value(FloatFormat::F64, std::bit_cast<uint64_t>(result));
  return checker.floating(call.type, value.converted(call.type->float_format()), call.position);
}

std::optional<std::string_view> string_constant(const Expr& pointer) {
  const std::optional<AddressConstant> address = address_constant(pointer);
  if (!address || address->base == nullptr || !address->base->is(ExprKind::String) ||
      address->offset != 0) {
    return std::nullopt;
  }
  const std::string_view bytes = address->base->as<StringExpr>().bytes;
  return bytes.substr(0, bytes.find('\0'));
}

}  // namespace

Expr* fold_library_call(Checker& checker, const CallExpr& call) {
  const Global* callee = direct_callee(call);
  if (callee == nullptr || callee->linkage != Linkage::External ||
      callee->has(GlobalFlag::Defined)) {
    return nullptr;
  }
  const std::string_view name = checker.unit().spelling(callee->name);
  if (call.type->is_float()) {
    return fold_math(checker, call, name);
  }
  if (name != "strcmp" || call.arguments.size() != 2) {
    return nullptr;
  }
  const std::optional<std::string_view> left = string_constant(*call.arguments[0]);
  const std::optional<std::string_view> right = string_constant(*call.arguments[1]);
  return left && right
             ? checker.int_constant(std::clamp(left->compare(*right), -1, 1), call.position)
             : nullptr;
}

}  // namespace kit::lang::c
