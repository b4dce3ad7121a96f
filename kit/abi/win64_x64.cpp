// Microsoft's calling convention for x86-64, with MinGW's additions for the types that Microsoft's
// compiler lacks.
//
// Every argument has one slot of eight bytes. A value of 1, 2, 4 or 8 bytes is in it; any other is
// copied by the caller and passed as a pointer. The first four slots travel in rcx, rdx, r8 and r9,
// or in xmm0 to xmm3 for a `float` or `double`, but their room on the stack is still there, for the
// callee to use. A variadic callee fills it from the integer registers and then walks one array, so
// its caller puts each float in both registers.
//
// Results come back in rax or xmm0. One that fits neither is written through a hidden first
// argument, which the callee hands back. The callee also keeps rsi, rdi and xmm6 to xmm15.
#include "kit/abi/win64_x64.h"

#include <algorithm>
#include <bit>

#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"
#include "kit/abi/opaque.h"
#include "kit/abi/sysv_x64.h"

namespace kit::abi {

namespace {

using ir::Type;
using win64_x64::integer_positions;
using win64_x64::slot_size;

constexpr uint32_t register_slots = std::size(integer_positions);
constexpr uint32_t vector_size = 16;

bool fits_slot(const ir::Module& module, Type type) {
  const uint64_t size = module.size_of(type);
  return size <= slot_size && std::has_single_bit(size) && !is_opaque(module, type);
}

bool is_wide_vector(const ir::Module& module, Type type) {
  if (!ir::is_aggregate(type) || module.size_of(type) != vector_size) {
    return false;
  }
  const std::span<const ir::Leaf> leaves = module.aggregate(type).leaves;
  return leaves.size() == 1 && leaves[0].role == ir::LeafRole::Vector &&
         leaves[0].type == Type::F128;
}

Passing fill_slot(const ir::Module& module, Type type, uint32_t slot, bool is_variadic) {
  Passing passing{.by_reference = !fits_slot(module, type)};
  const auto size = passing.by_reference ? slot_size : static_cast<uint32_t>(module.size_of(type));
  if (slot >= register_slots) {
    passing.add({Place::Stack, slot * slot_size, 0, size});
    return passing;
  }
  const bool is_float = ir::is_float(type) && !passing.by_reference;
  if (is_float) {
    passing.add({Place::FloatRegister, slot, 0, size});
  }
  if (!is_float || is_variadic) {
    passing.add({Place::IntegerRegister, integer_positions[slot], 0, size});
  }
  return passing;
}

Passing lay_out_result(const ir::Module& module, Type type) {
  const uint64_t size = module.size_of(type);
  Passing passing;
  if (type == Type::F32 || type == Type::F64 || type == Type::I128 ||
      is_wide_vector(module, type)) {
    passing.add({Place::FloatRegister, 0, 0, static_cast<uint32_t>(size)});
  } else if (fits_slot(module, type)) {
    passing.add({Place::IntegerRegister, 0, 0, static_cast<uint32_t>(size)});
  } else if (type != Type::Void) {
    passing = fill_slot(module, type, 0, false);
  }
  return passing;
}

/// <windows.h> expects it of every compiler that claims to be GCC.
constexpr std::string_view own_macros[] = {
    R"(__builtin_ia32_sfence()=({ __asm__ volatile("sfence" : : : "memory"); }))"};
constexpr auto macros = joined_macros(sysv_x64::cpu_macros, windows_macros, own_macros);

}  // namespace

CallLayout win64_x64::lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  CallLayout layout{.result = lay_out_result(module, signature.result.type),
                    .convention = ir::Convention::Microsoft,
                    .home_size = register_slots * slot_size};
  layout.returns_result_pointer = layout.result.by_reference;
  uint32_t slot = layout.result.by_reference ? 1 : 0;
  layout.arguments.reserve(signature.parameters.size());
  for (const ir::Parameter parameter : signature.parameters) {
    layout.arguments.push_back(fill_slot(module, parameter.type, slot++, signature.variadic));
  }
  layout.integer_registers = layout.float_registers = std::min(slot, register_slots);
  layout.stack_size = std::max(slot * slot_size, layout.home_size);
  layout.variadic_start = static_cast<int32_t>(slot * slot_size);
  return layout;
}

constinit const Target x86_64_windows{
    .triple = "x86_64-windows-gnu",
    .architecture = Architecture::X64,
    .object_format = ObjectFormat::Coff,
    .pointer_size = 8,
    .long_size = 4,
    .char_is_signed = true,
    .wchar_is_signed = false,
    .long_double = Type::F80,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::Pointer,
    .va_list_size = 8,
    .macros = macros,
    .divide_edges = DivideEdges::Fault,
    .convert_edges = ConvertEdges::Indefinite,
    .capabilities = sysv_x64::capabilities,
    .lay_out_call = win64_x64::lay_out_call,
    .wchar_size = 2,
    .microsoft_records = true,
    .shapes_follow_clang = true,
    .microsoft_calls = MicrosoftCalls::Always,
    .largest_variadic_alignment = slot_size,
    .probes_stack = true,
};

}  // namespace kit::abi
