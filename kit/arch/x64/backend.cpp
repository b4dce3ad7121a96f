// The register file, what is legal, and the encoding of branches.
#include "kit/arch/x64/backend.h"

#include <algorithm>

#include "kit/abi/sysv_x64.h"
#include "kit/abi/win64_x64.h"
#include "kit/arch/x64/target.h"

namespace kit::arch::x64 {

using codegen::RegisterSet;
using ir::Op;
using ir::Type;

namespace {

constexpr Register r(unsigned number) {
  return codegen::integer_register(number);
}

template <size_t count>
constexpr std::array<Register, count> first_float_registers() {
  std::array<Register, count> registers{};
  for (unsigned number = 0; number < count; ++number) {
    registers[number] = codegen::float_register(number);
  }
  return registers;
}

constexpr std::array allocatable_integers{rax, rdx, rsi, rdi,   r(8),  r(9),  r(10),
                                          rcx, rbx, rbp, r(14), r(15), r(12), r(13)};
constexpr std::array integer_arguments{rdi, rsi, rdx, rcx, r(8), r(9)};
constexpr std::array integer_results{rax, rdx};
constexpr auto allocatable_floats = first_float_registers<14>();
constexpr auto float_arguments = first_float_registers<abi::sysv_x64::float_argument_registers>();
constexpr auto float_results = first_float_registers<2>();

constexpr Register xmm(unsigned number) {
  return codegen::float_register(number);
}

constexpr std::array microsoft_integers{rax, rdx, r(8), r(9),  r(10), rcx,   rbx,
                                        rsi, rdi, rbp,  r(14), r(15), r(12), r(13)};
constexpr std::array microsoft_floats{xmm(0), xmm(1),  xmm(2),  xmm(3),  xmm(6),  xmm(7),  xmm(8),
                                      xmm(9), xmm(10), xmm(11), xmm(12), xmm(13), xmm(14), xmm(15)};

bool is_division_or_high_product(Op op) {
  return op >= Op::Smulh && op <= Op::Urem;
}

bool immediate_is_legal(Op op, Type type, int64_t value) {
  if (ir::is_float(type) && op != Op::Store) {
    return true;
  }
  if (is_division_or_high_product(op)) {
    return false;
  }
  return size_of(type) <= 4 || fits_signed(value, 32) || (op == Op::And && value == UINT32_MAX);
}

bool address_is_legal(const Address& address, Type /*type*/) {
  // A larger offset from a symbol might leave the reach of a 32-bit relocation.
  constexpr unsigned symbol_offset_bits = 25;
  if (address.base_kind == AddressBase::Symbol) {
    return !address.has_index() && fits_signed(address.displacement, symbol_offset_bits);
  }
  return address.base_kind != AddressBase::FarSymbol;
}

RegisterSet clobbers(Op op, uint8_t variant, bool last_source_is_immediate) {
  if (is_division_or_high_product(op)) {
    return {rax, rdx};
  }
  if (op >= Op::Shl && op <= Op::Rotr && !last_source_is_immediate) {
    return rcx;
  }
  if (op == Op::AtomicRmw && variant >= ir::as_variant(ir::AtomicOp::And)) {
    return codegen::set_of(atomic_loop_registers) | rax;
  }
  return op == Op::AtomicCas ? rax : RegisterSet();
}

constexpr unsigned jump_size = 5;
constexpr unsigned long_branch_size = 6;
constexpr unsigned label_address_size = 7;

void write_exactly(const Instruction& instruction, std::span<uint8_t> bytes) {
  std::array<uint8_t, longest_instruction + sizeof(int64_t)> buffer;
  encode(instruction, buffer.data());
  std::copy_n(buffer.begin(), bytes.size(), bytes.begin());
}

unsigned branch_size(uint32_t code, int64_t distance) {
  if (code >= label_address_code) {
    return label_address_size;
  }
  if (fits_signed(distance - short_branch_size, 8)) {
    return short_branch_size;
  }
  return code == always_code ? jump_size : long_branch_size;
}

void write_branch(uint32_t code, int64_t distance, std::span<uint8_t> bytes) {
  const auto from_end = static_cast<int32_t>(distance - std::ssize(bytes));
  const bool is_short = bytes.size() == short_branch_size;
  if (code >= label_address_code) {
    const RegMem place{
        .is_memory = true, .base = RegMem::instruction_pointer, .displacement = from_end};
    write_exactly({.form = Form::Lea,
                   .size = 8,
                   .reg = static_cast<uint8_t>(code - label_address_code),
                   .rm = place},
                  bytes);
  } else if (code == always_code) {
    write_exactly({.form = is_short ? Form::JumpShort : Form::Jump, .immediate = from_end}, bytes);
  } else {
    write_exactly({.form = is_short ? Form::BranchShort : Form::Branch,
                   .condition = static_cast<ConditionCode>(code),
                   .immediate = from_end},
                  bytes);
  }
}

/// A no-op of 1 to 9 bytes: a prefix, a SIB byte and a displacement each make it longer.
Instruction no_op(size_t size) {
  if (size < 3) {
    return {.form = Form::Nop};
  }
  const bool has_prefix = size == 6 || size == 9;
  const bool has_sib = size == 5 || size == 8 || has_prefix;
  const RegMem address{.is_memory = true,
                       .base = 0,
                       .index = has_sib ? uint8_t{0} : RegMem::none,
                       .wide_displacement = size >= 7,
                       .displacement = size > 3 ? 1 : 0};
  return {.form = Form::LongNop, .size = has_prefix ? uint8_t{2} : uint8_t{4}, .rm = address};
}

void write_padding(std::span<uint8_t> bytes) {
  constexpr size_t longest_no_op = 9;
  while (!bytes.empty()) {
    const size_t size = bytes.size() == 2 ? 1 : std::min(bytes.size(), longest_no_op);
    write_exactly(no_op(size), bytes.first(size));
    bytes = bytes.subspan(size);
  }
}

std::unique_ptr<codegen::NativeTarget> make_target(codegen::Emitter& emitter) {
  return std::make_unique<Target>(emitter);
}

constexpr codegen::Backend linux_backend{
    .target = &abi::x86_64_linux,
    .registers =
        {
            .integers = {allocatable_integers, integer_arguments, integer_results, scratch},
            .floats = {allocatable_floats, float_arguments, float_results, xmm(14)},
            .callee_saved = {rbx, rbp, r(12), r(13), r(14), r(15)},
            .frame_pointer = rbp,
            .indirect_callee = r(10),
        },
    .frame_convention = {.code_alignment = 1,
                         .data_alignment = -8,
                         .return_address_register = 16,
                         .stack_pointer = 7,
                         .entry_offset = 8},
    .branches = {branch_size, write_branch, write_padding},
    .instruction_alignment = 1,
    .preferred_alignment = 16,
    .memory_operands = true,
    .two_address = true,
    .address_arithmetic = true,
    .ignores_upper_half = true,
    .immediate_is_legal = immediate_is_legal,
    .address_is_legal = address_is_legal,
    .clobbers = clobbers,
    .make_target = make_target,
    .inline_syntax = &inline_syntax,
    .unwind = &unwind_encoder,
};

}  // namespace

constinit const codegen::Backend backend = linux_backend;

constinit const codegen::Backend apple_backend = [] {
  codegen::Backend apple = linux_backend;
  apple.target = &abi::x86_64_macos;
  return apple;
}();

constinit const codegen::Backend windows_backend = [] {
  codegen::Backend windows = linux_backend;
  windows.target = &abi::x86_64_windows;
  windows.registers.integers.allocatable = microsoft_integers;
  windows.registers.floats.allocatable = microsoft_floats;
  windows.registers.floats.shuffle = xmm(4);
  windows.registers.callee_saved |= microsoft_saved;
  return windows;
}();

}  // namespace kit::arch::x64
