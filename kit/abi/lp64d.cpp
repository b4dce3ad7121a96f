// The LP64D calling convention of RISC-V.
//
// A float or double takes the next of fa0 to fa7. A structure is flattened: if it is one float, two
// floats, or one float and one integer, each member takes a register of its own class. Unions,
// pointers and `long double` never flatten.
//
// Everything else follows the integer rule, as do floats when their registers run out and all
// variadic arguments. Up to sixteen bytes take one or two of a0 to a7, and may be split between a7
// and the stack. A variadic value that is aligned to sixteen starts at an even register. A larger
// value is copied by the caller and passed as a pointer. An i32 is always sign-extended.
//
// A result comes back where it would go as the first argument. If that would be by pointer, the
// pointer is a hidden first argument, and the callee need not keep it.
#include "kit/abi/lp64d.h"

#include <algorithm>
#include <optional>

#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"

namespace kit::abi {

namespace {

using ir::Type;

constexpr uint32_t word = 8;
constexpr uint32_t pair = 2 * word;
constexpr uint32_t most_flattened_members = 2;

bool fits_float_register(Type type) {
  return type == Type::F32 || type == Type::F64;
}

/// The members, each with its class but no position yet; nothing if they cannot travel apart.
std::optional<Passing> flatten(const ir::Module& module, std::span<const ir::Leaf> leaves) {
  Passing members;
  for (const ir::Leaf leaf : leaves) {
    const auto size = static_cast<uint32_t>(module.size_of(leaf.type));
    if (leaf.role == ir::LeafRole::Continuation && members.part_count != 0) {
      Part& bit_field = members.part_array[members.part_count - 1];
      bit_field.size = leaf.offset + size - bit_field.offset;
      continue;
    }
    const bool is_float = fits_float_register(leaf.type);
    if ((!is_float && !ir::is_integer(leaf.type)) || leaf.role == ir::LeafRole::Vector ||
        members.part_count == most_flattened_members) {
      return std::nullopt;
    }
    members.add({is_float ? Place::FloatRegister : Place::IntegerRegister, 0, leaf.offset, size});
  }
  const bool fits =
      std::ranges::all_of(members.parts(), [](const Part& part) { return part.size <= word; });
  return fits ? std::optional(members) : std::nullopt;
}

std::optional<Passing> members_of(const ir::Module& module, Type type) {
  if (!ir::is_aggregate(type)) {
    return flatten(module, std::array{ir::Leaf{.type = type}});
  }
  const ir::Aggregate& aggregate = module.aggregate(type);
  if (aggregate.has_union || aggregate.is_irregular) {
    return std::nullopt;
  }
  return flatten(module, aggregate.leaves);
}

std::optional<Passing> follow_float_rule(const ir::Module& module, Type type, CallLayout& layout) {
  std::optional<Passing> members = members_of(module, type);
  if (!members) {
    return std::nullopt;
  }
  uint32_t integers = layout.integer_registers;
  uint32_t floats = layout.float_registers;
  for (Part& part : std::span(members->part_array).first(members->part_count)) {
    part.position = part.place == Place::FloatRegister ? floats++ : integers++;
  }
  if (floats == layout.float_registers || std::max(integers, floats) > lp64d::argument_registers) {
    return std::nullopt;
  }
  layout.integer_registers = integers;
  layout.float_registers = floats;
  return members;
}

Passing follow_integer_rule(const ir::Module& module, Type type, bool is_variadic,
                            CallLayout& layout) {
  if (module.size_of(type) > pair) {
    Passing pointer = follow_integer_rule(module, Type::Ptr, is_variadic, layout);
    pointer.by_reference = true;
    return pointer;
  }
  const uint32_t size = type == Type::I32 ? word : static_cast<uint32_t>(module.size_of(type));
  const uint32_t alignment = std::clamp(module.alignment_of(type), word, pair);
  uint32_t& next = layout.integer_registers;
  if (is_variadic && alignment == pair && size != 0) {
    next += next % 2;
  }
  // GCC aligns the stack for an empty record too. Its `va_arg` does not, so neither do we.
  if (size == 0 && !is_variadic) {
    layout.stack_size = static_cast<uint32_t>(align_up(layout.stack_size, alignment));
  }
  Passing passing;
  uint32_t offset = 0;
  for (; offset < size && next < lp64d::argument_registers; offset += word) {
    passing.add({Place::IntegerRegister, next++, offset, std::min(word, size - offset)});
  }
  if (offset < size) {
    const auto position = static_cast<uint32_t>(align_up(layout.stack_size, alignment));
    layout.stack_size = position + static_cast<uint32_t>(align_up(size - offset, word));
    passing.add({Place::Stack, position, offset, size - offset});
  }
  return passing;
}

Passing lay_out_argument(const ir::Module& module, Type type, bool is_variadic,
                         CallLayout& layout) {
  const std::optional<Passing> members =
      is_variadic ? std::nullopt : follow_float_rule(module, type, layout);
  return members ? *members : follow_integer_rule(module, type, is_variadic, layout);
}

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  CallLayout layout;
  if (signature.result.type != Type::Void) {
    CallLayout alone;
    layout.result = lay_out_argument(module, signature.result.type, false, alone);
    layout.integer_registers = layout.result.by_reference ? 1 : 0;
  }
  layout.arguments.reserve(signature.parameters.size());
  for (const ir::Parameter parameter : signature.parameters) {
    const bool is_variadic = layout.arguments.size() >= signature.fixed_count();
    layout.arguments.push_back(lay_out_argument(module, parameter.type, is_variadic, layout));
  }
  return layout;
}

constexpr std::string_view cpu_macros[] = {
    "__riscv=1",
    "__riscv_xlen=64",
    "__riscv_flen=64",
    "__riscv_float_abi_double=1",
    "__riscv_cmodel_medany=1",
    "__riscv_atomic=1",
    "__riscv_compressed=1",
    "__riscv_mul=1",
    "__riscv_div=1",
    "__riscv_muldiv=1",
    "__riscv_fdiv=1",
    "__riscv_fsqrt=1",
    "__riscv_arch_test=1",
    "__riscv_i=2001000",
    "__riscv_m=2000000",
    "__riscv_a=2001000",
    "__riscv_f=2002000",
    "__riscv_d=2002000",
    "__riscv_c=2000000",
    "__riscv_zicsr=2000000",
    "__riscv_zifencei=2000000",
};
constexpr auto macros = joined_macros(cpu_macros, linux_macros);

}  // namespace

constinit const Target riscv64_linux{
    .triple = "riscv64-linux-gnu",
    .architecture = Architecture::Rv64,
    .object_format = ObjectFormat::Elf,
    .pointer_size = 8,
    .long_size = 8,
    .char_is_signed = false,
    .wchar_is_signed = true,
    .long_double = Type::F128,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::Pointer,
    .va_list_size = 8,
    .macros = macros,
    .divide_edges = DivideEdges::QuotientAllOnes,
    .convert_edges = ConvertEdges::SaturateNanHigh,
    .capabilities = {.unsigned_float_conversions = true},
    .lay_out_call = lay_out_call,
};

}  // namespace kit::abi
