// The procedure call standard for AArch64, AAPCS64.
//
// Floats, `long double` included, take the next of v0 to v7. So does each member of a homogeneous
// aggregate: one to four floats or short vectors of the same type, with no padding. Any other value
// of up to sixteen bytes takes one or two of x0 to x7, starting at an even one if it is aligned to
// sixteen. A larger one is copied by the caller and passed as a pointer.
//
// A value is never split. If it does not fit the registers that are left, it goes on the stack, and
// so does every later argument of its class. Variadic arguments follow the same rules.
//
// A result comes back where it would go as the first argument. If that would be by pointer, the
// caller passes the address in x8, and the callee need not keep it.
#include "kit/abi/aapcs64.h"

#include <algorithm>

#include "kit/abi/call_layout.h"

namespace kit::abi {

namespace {

using ir::Type;

constexpr uint32_t word = 8;
constexpr uint32_t pair = 2 * word;
constexpr uint32_t most_homogeneous_members = 4;

/// The size of each member of a value that travels in float registers; 0 for any other value.
uint32_t float_member_size(const ir::Module& module, Type type) {
  if (!ir::is_aggregate(type)) {
    return ir::is_float(type) ? static_cast<uint32_t>(module.size_of(type)) : 0;
  }
  const ir::Aggregate& aggregate = module.aggregate(type);
  if (aggregate.leaves.empty() || aggregate.is_irregular) {
    return 0;
  }
  const ir::Leaf first = aggregate.leaves.front();
  const uint32_t size = float_member_size(module, first.type);
  if (size == 0 || aggregate.size > most_homogeneous_members * size) {
    return 0;
  }
  // The members of a union may cover the same place more than once.
  uint32_t covered = 0;
  for (const ir::Leaf leaf : aggregate.leaves) {
    if (leaf.type != first.type || leaf.role != first.role || leaf.offset % size != 0) {
      return 0;
    }
    covered |= 1U << (leaf.offset / size);
  }
  return aggregate.size % size == 0 && covered == low_bits_mask(aggregate.size / size) ? size : 0;
}

Passing lay_out_argument(const ir::Module& module, Type type, CallLayout& layout) {
  const uint32_t member_size = float_member_size(module, type);
  const bool is_float = member_size != 0;
  if (!is_float && module.size_of(type) > pair) {
    Passing pointer = lay_out_argument(module, Type::Ptr, layout);
    pointer.by_reference = true;
    return pointer;
  }
  const auto size = static_cast<uint32_t>(module.size_of(type));
  const uint32_t alignment = aapcs64::argument_alignment(module, type);
  const uint32_t step = is_float ? member_size : word;
  const uint32_t count = (size + step - 1) / step;
  uint32_t& next = is_float ? layout.float_registers : layout.integer_registers;
  if (!is_float && count == 2 && alignment == pair) {
    next += next % 2;
  }
  Passing passing;
  if (next + count <= aapcs64::argument_registers) {
    for (uint32_t offset = 0; offset < size; offset += step) {
      passing.add({is_float ? Place::FloatRegister : Place::IntegerRegister, next++, offset,
                   std::min(step, size - offset)});
    }
    return passing;
  }
  next = aapcs64::argument_registers;
  const auto position = static_cast<uint32_t>(align_up(layout.stack_size, alignment));
  layout.stack_size = position + static_cast<uint32_t>(align_up(size, word));
  passing.add({Place::Stack, position, 0, size});
  return passing;
}

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  CallLayout layout;
  if (signature.result.type != Type::Void) {
    CallLayout alone;
    layout.result = lay_out_argument(module, signature.result.type, alone);
  }
  if (layout.result.by_reference) {
    layout.result.part_array[0].position = aapcs64::result_pointer_position;
  }
  layout.arguments.reserve(signature.parameters.size());
  for (const ir::Parameter parameter : signature.parameters) {
    layout.arguments.push_back(lay_out_argument(module, parameter.type, layout));
  }
  return layout;
}

constexpr std::string_view macros[] = {
    "__aarch64__=1",
    "__AARCH64EL__=1",
    "__AARCH64_CMODEL_SMALL__=1",
    "__ARM_64BIT_STATE=1",
    "__ARM_ARCH=8",
    "__ARM_ARCH_8A=1",
    "__ARM_ARCH_ISA_A64=1",
    "__ARM_ARCH_PROFILE=65",
    "__ARM_FEATURE_CLZ=1",
    "__ARM_FEATURE_IDIV=1",
    "__ARM_FEATURE_UNALIGNED=1",
    "__ARM_FP=12",
    "__ARM_PCS_AAPCS64=1",
    "__ARM_SIZEOF_MINIMAL_ENUM=4",
    "__ARM_SIZEOF_WCHAR_T=4",
    "__linux__=1",
    "__linux=1",
    "__gnu_linux__=1",
    "__unix__=1",
    "__unix=1",
    "__ELF__=1",
};

}  // namespace

/// An alignment that is asked of a whole record does not count, only those of its members.
uint32_t aapcs64::argument_alignment(const ir::Module& module, Type type) {
  const uint32_t of_members = ir::is_aggregate(type) ? module.aggregate(type).member_alignment : 0;
  return std::clamp(of_members != 0 ? of_members : module.alignment_of(type), word, pair);
}

constinit const Target aarch64_linux{
    .triple = "aarch64-linux-gnu",
    .architecture = Architecture::Aa64,
    .object_format = ObjectFormat::Elf,
    .pointer_size = 8,
    .long_size = 8,
    .char_is_signed = false,
    .wchar_is_signed = false,
    .long_double = Type::F128,
    .unnamed_bit_fields_align = true,
    .va_list_style = VaListStyle::Aapcs,
    .va_list_size = 32,
    .macros = macros,
    .divide_edges = DivideEdges::QuotientZero,
    .convert_edges = ConvertEdges::Saturate,
    .capabilities = {.popcount = true,
                     .count_zeros = true,
                     .byte_swap = true,
                     .rotate = true,
                     .unsigned_float_conversions = true},
    .lay_out_call = lay_out_call,
};

}  // namespace kit::abi
