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
#include "kit/abi/macros.h"
#include "kit/abi/opaque.h"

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

/// Clang passes nothing for a record that has no members, whatever its size.
bool is_memberless(const ir::Module& module, Type type) {
  return ir::is_aggregate(type) && module.aggregate(type).leaves.empty() &&
         module.size_of(type) <= ir::largest_aggregate_with_leaves && !is_opaque(module, type);
}

/// `member_size` is 0 unless the value is made of floats.
uint32_t alignment_among_arguments(const ir::Module& module, Type type, uint32_t member_size,
                                   const aapcs64::Rules& rules) {
  if (rules.is_standard) {
    return aapcs64::argument_alignment(module, type);
  }
  const uint32_t own = member_size != 0 ? member_size : module.alignment_of(type);
  const bool is_packed = rules.packs_stack && (member_size != 0 || !ir::is_aggregate(type));
  return is_packed ? own : std::clamp(own, word, pair);
}

Passing lay_out_argument(const ir::Module& module, Type type, const aapcs64::Rules& rules,
                         CallLayout& layout) {
  if (!rules.is_standard && is_memberless(module, type)) {
    return {};
  }
  const uint32_t member_size = rules.uses_float_registers ? float_member_size(module, type) : 0;
  const bool is_float = member_size != 0;
  if (!is_float && module.size_of(type) > pair) {
    Passing pointer = lay_out_argument(module, Type::Ptr, rules, layout);
    pointer.by_reference = true;
    return pointer;
  }
  const auto size = static_cast<uint32_t>(module.size_of(type));
  const uint32_t alignment = alignment_among_arguments(module, type, member_size, rules);
  const uint32_t step = is_float ? member_size : word;
  const uint32_t count = (size + step - 1) / step;
  uint32_t& next = is_float ? layout.float_registers : layout.integer_registers;
  if (!is_float && count == 2 && alignment == pair && rules.aligns_register_pairs) {
    next += next % 2;
  }
  Passing passing;
  uint32_t offset = 0;
  if (rules.uses_registers && (rules.splits || next + count <= aapcs64::argument_registers)) {
    for (; offset < size && next < aapcs64::argument_registers; offset += step) {
      passing.add({is_float ? Place::FloatRegister : Place::IntegerRegister, next++, offset,
                   std::min(step, size - offset)});
    }
    if (offset >= size) {
      return passing;
    }
  }
  next = aapcs64::argument_registers;
  const auto position = static_cast<uint32_t>(align_up(layout.stack_size, alignment));
  layout.stack_size =
      position + static_cast<uint32_t>(align_up(size - offset, std::min(alignment, word)));
  passing.add({Place::Stack, position, offset, size - offset});
  return passing;
}

CallLayout lay_out_standard_call(const ir::Module& module, const ir::Signature& signature) {
  return aapcs64::lay_out_call(module, signature, {}, {});
}

constexpr std::string_view own_macros[] = {"__ARM_SIZEOF_WCHAR_T=4"};
constexpr auto macros = joined_macros(aapcs64::cpu_macros, linux_macros, own_macros);

}  // namespace

CallLayout aapcs64::lay_out_call(const ir::Module& module, const ir::Signature& signature,
                                 const Rules& named, const Rules& variadic) {
  CallLayout layout{.packs_stack = named.packs_stack};
  if (signature.result.type != Type::Void) {
    CallLayout alone;
    layout.result =
        lay_out_argument(module, signature.result.type, {.is_standard = named.is_standard}, alone);
  }
  if (layout.result.by_reference) {
    layout.result.part_array[0].position = result_pointer_position;
  }
  layout.arguments.reserve(signature.parameters.size());
  for (const ir::Parameter parameter : signature.parameters) {
    const Rules& rules = layout.arguments.size() < signature.fixed_count() ? named : variadic;
    layout.arguments.push_back(lay_out_argument(module, parameter.type, rules, layout));
  }
  layout.stack_size = static_cast<uint32_t>(align_up(layout.stack_size, word));
  return layout;
}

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
    .capabilities = aapcs64::capabilities,
    .lay_out_call = lay_out_standard_call,
};

}  // namespace kit::abi
