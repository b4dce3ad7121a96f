// Checks of ids into a module's tables, and of the rows that they name.
#include <fmt/core.h>

#include <utility>

#include "kit/ir/verifier/checks.h"

namespace kit::ir::verifier {

namespace {

constexpr uint32_t largest_alignment = uint32_t{1} << 28;

void check_parameter(const Module& module, Parameter parameter, TypeSet allowed, const char* role) {
  check_type(module, parameter.type);
  if (!contains(allowed, parameter.type)) {
    refuse(Rule::Signature, fmt::format("{} cannot be {}", role, describe(parameter.type)));
  }
  require(parameter.extension <= Extension::Zero, Rule::UnknownId, "there is no such extension");
  require(parameter.extension == Extension::None || is_integer(parameter.type), Rule::Signature,
          "only an integer can be extended");
}

}  // namespace

void refuse(Rule rule, std::string problem) {
  throw BrokenRule{rule, std::move(problem)};
}

std::string describe(Type type) {
  if (is_aggregate(type)) {
    return fmt::format("${}", to_index(type) - to_index(Type::FirstAggregate) + 1);
  }
  return std::string(spelling(type));
}

void check_alignment(uint32_t alignment) {
  if ((alignment & (alignment - 1)) != 0) {
    refuse(Rule::Alignment, fmt::format("the alignment {} is not a power of two", alignment));
  }
  require(alignment <= largest_alignment, Rule::Alignment, "an alignment is at most 256 MiB");
}

void check_type(const Module& module, Type type) {
  require(to_index(type) < module.type_limit(), Rule::UnknownId, "there is no such type");
}

void check_location(const Module& module, SourceLocation location) {
  require(to_index(location.file) < module.files().limit(), Rule::UnknownId,
          "the source location names no file of this module");
}

const Symbol& checked_symbol(const Module& module, SymbolId id) {
  require(module.symbols().contains(id), Rule::UnknownId, "there is no such symbol");
  return module.symbol(id);
}

const Signature& checked_signature(const Module& module, SignatureId id) {
  require(module.signatures().contains(id), Rule::UnknownId, "there is no such signature");
  const Signature& signature = module.signature(id);
  require(signature.variadic_count <= (signature.variadic ? signature.parameters.size() : 0),
          Rule::Signature, "the signature counts variadic arguments that it does not have");
  const TypeSet passable = info(Op::Call).main_types;
  check_parameter(module, signature.result, passable | Type::Void, "a result");
  for (const Parameter parameter : signature.parameters.first(signature.fixed_count())) {
    check_parameter(module, parameter, passable, "a parameter");
  }
  for (const Parameter parameter : signature.parameters.last(signature.variadic_count)) {
    check_parameter(module, parameter, info(Op::VaArg).main_types, "a variadic argument");
  }
  return signature;
}

}  // namespace kit::ir::verifier
