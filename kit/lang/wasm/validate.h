// Validation: the typing rules that a decoded WebAssembly module must keep before it may run.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kit/obj/wasm/module.h"
#include "kit/obj/wasm/reader.h"

namespace kit::lang::wasm {

using obj::wasm::ExternalKind;
using obj::wasm::FunctionType;
using obj::wasm::Instruction;
using obj::wasm::Module;
using obj::wasm::Opcode;
using obj::wasm::ValueType;
using ValueTypes = std::span<const ValueType>;

// kit's limits. The first two are also those of the Web's engines.
inline constexpr uint32_t most_parameters_or_results = 1000;
inline constexpr uint32_t most_locals = 50'000;
inline constexpr uint32_t deepest_operand_stack = 1 << 20;
/// A few bytes can declare thousands of locals, or pass a thousand values, and each becomes code.
/// So a module may have only this many of those in all, and some more for each of its bytes.
inline constexpr uint64_t least_value_budget = 1 << 21;
inline constexpr uint64_t value_budget_for_each_byte = 8;

/// Throws a `Failure` that gives the offset of the first thing that is wrong. It also reads every
/// instruction, so it may find the module malformed.
void validate(const Module& module);

/// For each function, whether an export, an element segment or a global names it. Only these may be
/// the operand of `ref.func`.
std::vector<bool> declared_functions(const Module& module);

struct BlockType {
  ValueTypes parameters;
  ValueTypes results;
};

/// Of a `block`, `loop` or `if` whose type index, if it has one, is in range.
BlockType type_of_block(const Module& module, const Instruction& instruction);

/// The part of `validate` for one function's code. The rest of the module is already checked.
/// It takes what the function uses from `value_budget`.
void validate_code(const Module& module, uint32_t function, const std::vector<bool>& declared,
                   uint64_t& value_budget);

}  // namespace kit::lang::wasm
