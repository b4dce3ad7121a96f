// The register file, what is legal, and the encoding of branches.
#include "kit/arch/rv64/backend.h"

#include <bit>

#include "kit/abi/lp64d.h"
#include "kit/arch/rv64/syntax/syntax.h"
#include "kit/arch/rv64/target.h"

namespace kit::arch::rv64 {

using codegen::RegisterSet;
using ir::Op;
using ir::Type;

namespace {

template <unsigned... numbers>
constexpr std::array integers{codegen::integer_register(numbers)...};
template <unsigned... numbers>
constexpr std::array floats{codegen::float_register(numbers)...};

// Within each group, those that compressed instructions can name come first.
constexpr auto allocatable_integers =
    integers<15, 14, 13, 12, 11, 10, 16, 17, 6, 7, 28, 29,                                 // a, t
             8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27>;                                // s
constexpr auto allocatable_floats = floats<15, 14, 13, 12, 11, 10, 16, 17,                 // fa
                                           0, 1, 2, 3, 4, 5, 6, 7, 28, 29, 30,             // ft
                                           8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27>;  // fs
constexpr size_t saved_register_count = 12;
constexpr auto integer_arguments = integers<10, 11, 12, 13, 14, 15, 16, 17>;
constexpr auto float_arguments = floats<10, 11, 12, 13, 14, 15, 16, 17>;
constexpr size_t result_register_count = 2;

bool immediate_is_legal(Op op, Type type, int64_t value) {
  switch (op) {
    case Op::Iadd:
    case Op::And:
    case Op::Or:
    case Op::Xor:
      return fits_signed(value, immediate_bits);
    case Op::Isub:
      return value != INT64_MIN && fits_signed(-value, immediate_bits);
    case Op::Shl:
    case Op::ShrS:
    case Op::ShrU:
      return true;
    case Op::Cmp:
      return value == 0 && !ir::is_float(type);
    default:
      return value == 0 && op == Op::Store;
  }
}

bool address_is_legal(const Address& address, Type /*type*/) {
  // A larger offset from a symbol might leave the reach of `auipc`.
  constexpr unsigned symbol_offset_bits = 25;
  switch (address.base_kind) {
    case AddressBase::Register:
      return address.base != Register::None && !address.has_index();
    case AddressBase::Symbol:
      return !address.has_index() && fits_signed(address.displacement, symbol_offset_bits);
    default:
      return false;
  }
}

RegisterSet clobbers(Op op, uint8_t /*variant*/, bool /*last_source_is_immediate*/) {
  return op == Op::AtomicRmw || op == Op::AtomicCas ? atomic_loop_registers : RegisterSet();
}

Instruction jump_of(LabelUse use) {
  return {.form = use.form, .rs1 = use.first, .rs2 = use.second};
}

unsigned branch_size(uint32_t code, int64_t distance) {
  const auto use = std::bit_cast<LabelUse>(code);
  return use.form == Form::Addi ? 2 * full_size : jump_size(jump_of(use), distance, true);
}

void write_branch(uint32_t code, int64_t distance, std::span<uint8_t> bytes) {
  const auto use = std::bit_cast<LabelUse>(code);
  if (use.form == Form::Addi) {
    write_relative_pair({.form = Form::Addi, .rd = use.first, .rs1 = use.first}, distance, bytes);
  } else {
    write_jump(jump_of(use), distance, true, field_of(far_scratch), bytes);
  }
}

std::unique_ptr<codegen::NativeTarget> make_target(codegen::Emitter& emitter) {
  return std::make_unique<Target>(emitter);
}

}  // namespace

constinit const codegen::Backend backend{
    .target = &abi::riscv64_linux,
    .registers =
        {
            .integers = {allocatable_integers, integer_arguments,
                         std::span(integer_arguments).first(result_register_count), shuffle},
            .floats = {allocatable_floats, float_arguments,
                       std::span(float_arguments).first(result_register_count),
                       codegen::float_register(31)},
            // With ra here, inline assembly that overwrites it has it saved.
            .callee_saved =
                codegen::set_of(std::span(allocatable_integers).last(saved_register_count)) |
                codegen::set_of(std::span(allocatable_floats).last(saved_register_count)) | ra,
            .frame_pointer = fp,
            .indirect_callee = t1,
        },
    .frame_convention = {.code_alignment = 1,
                         .data_alignment = -4,
                         .return_address_register = return_address,
                         .stack_pointer = stack_pointer,
                         .entry_offset = 0},
    .branches = {branch_size, write_branch, write_padding},
    .instruction_alignment = compressed_size,
    .preferred_alignment = compressed_size,
    .memory_operands = false,
    .two_address = false,
    .address_arithmetic = false,
    .ignores_upper_half = false,
    .immediate_is_legal = immediate_is_legal,
    .address_is_legal = address_is_legal,
    .clobbers = clobbers,
    .make_target = make_target,
    .inline_syntax = &inline_syntax,
    .return_address_offset = -8,
};

}  // namespace kit::arch::rv64
