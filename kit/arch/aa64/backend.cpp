// The register file, and what is legal.
#include "kit/arch/aa64/backend.h"

#include "kit/abi/aapcs64.h"
#include "kit/arch/aa64/target.h"

namespace kit::arch::aa64 {

using codegen::RegisterSet;
using ir::Op;
using ir::Type;

namespace {

template <typename... Numbers>
constexpr std::array<Register, sizeof...(Numbers)> x(Numbers... numbers) {
  return {codegen::integer_register(numbers)...};
}
template <typename... Numbers>
constexpr std::array<Register, sizeof...(Numbers)> v(Numbers... numbers) {
  return {codegen::float_register(numbers)...};
}

// Registers that carry no argument come first, since a value in one is less often in the way.
constexpr auto allocatable_integers =
    x(8, 10, 11, 12, 13, 14, 9, 7, 6, 5, 4, 3, 2, 1, 0, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28);
constexpr auto saved_integers = x(19, 20, 21, 22, 23, 24, 25, 26, 27, 28);
constexpr auto integer_arguments = x(0, 1, 2, 3, 4, 5, 6, 7, 8);
constexpr auto integer_results = x(0, 1);
constexpr auto allocatable_floats = v(16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 7, 6,
                                      5, 4, 3, 2, 1, 0, 8, 9, 10, 11, 12, 13, 14, 15);
/// Only their low halves are saved, which is all that an allocated value fills.
constexpr auto saved_floats = v(8, 9, 10, 11, 12, 13, 14, 15);
constexpr auto float_arguments = v(0, 1, 2, 3, 4, 5, 6, 7);
constexpr auto float_results = v(0, 1, 2, 3);

static_assert(integer_arguments.size() == abi::aapcs64::result_pointer_position + 1);

bool is_addend(int64_t value) {
  return encode(value < 0 ? Form::AddNegative : Form::AddImm, 8, {0, 0, value}).has_value();
}

bool immediate_is_legal(Op op, Type type, int64_t value) {
  if (op == Op::Store || ir::is_float(type)) {
    return value == 0 && (op == Op::Store || op == Op::Cmp);
  }
  switch (op) {
    case Op::Iadd:
    case Op::Isub:
    case Op::Cmp:
      return is_addend(value);
    case Op::Imul:
      return value > 1 && std::has_single_bit(static_cast<uint64_t>(value) - 1);
    case Op::And:
    case Op::Or:
    case Op::Xor:
      return encode(Form::AndImm, register_size(type), {0, 0, value}).has_value();
    default:
      return op >= Op::Shl && op <= Op::Rotr;
  }
}

/// A larger offset from a symbol might leave the reach of `adrp`, or not fit its relocation.
constexpr unsigned elf_symbol_offset_bits = 25;
constexpr unsigned other_symbol_offset_bits = 21;

template <unsigned symbol_offset_bits>
bool address_is_legal(const Address& address, Type type) {
  if (address.base_kind == AddressBase::Symbol) {
    return !address.has_index() && fits_signed(address.displacement, symbol_offset_bits);
  }
  if (address.base_kind != AddressBase::Register || address.base == Register::None) {
    return false;
  }
  const bool is_sum = type == Type::Void;
  if (!address.has_index()) {
    return is_sum ? is_addend(address.displacement)
                  : offset_is_legal(address.displacement, size_of(type));
  }
  return address.displacement == 0 &&
         (is_sum || address.scale_log2 == 0 || 1U << address.scale_log2 == size_of(type));
}

RegisterSet clobbers(Op /*op*/, uint8_t /*variant*/, bool /*last_source_is_immediate*/) {
  return {};
}

std::unique_ptr<codegen::NativeTarget> make_target(codegen::Emitter& emitter) {
  return std::make_unique<Target>(emitter);
}

constexpr codegen::Backend linux_backend{
    .target = &abi::aarch64_linux,
    .registers =
        {
            .integers = {allocatable_integers, integer_arguments, integer_results, shuffle},
            .floats = {allocatable_floats, float_arguments, float_results, float_shuffle},
            .callee_saved = codegen::set_of(saved_integers) | codegen::set_of(saved_floats),
            .frame_pointer = frame_pointer,
            .indirect_callee = codegen::integer_register(9),
        },
    .frame_convention = {.code_alignment = instruction_size,
                         .data_alignment = -8,
                         .return_address_register = number_of(link_register),
                         .stack_pointer = number_of(sp),
                         .entry_offset = 0},
    .branches = {branch_size, write_branch, write_padding},
    .instruction_alignment = instruction_size,
    .preferred_alignment = 8,
    .memory_operands = false,
    .two_address = false,
    .address_arithmetic = true,
    .ignores_upper_half = true,
    .immediate_is_legal = immediate_is_legal,
    .address_is_legal = address_is_legal<elf_symbol_offset_bits>,
    .clobbers = clobbers,
    .make_target = make_target,
    .inline_syntax = &inline_syntax,
    .unwind = &unwind_encoder,
};

constexpr codegen::Backend backend_of(const abi::Target& target) {
  codegen::Backend other = linux_backend;
  other.target = &target;
  other.address_is_legal = address_is_legal<other_symbol_offset_bits>;
  return other;
}

}  // namespace

constinit const codegen::Backend backend = linux_backend;
constinit const codegen::Backend apple_backend = backend_of(abi::arm64_macos);
constinit const codegen::Backend windows_backend = backend_of(abi::aarch64_windows);

}  // namespace kit::arch::aa64
