// The System V ABI for x86-64.
//
// A value of up to sixteen bytes is cut into eightbytes, and each gets a class from the scalars
// that overlap it: any integer makes it INTEGER, floats alone make it SSE. Each eightbyte then
// takes the next register of its class: rdi, rsi, rdx, rcx, r8, r9, or xmm0 to xmm7. If the
// registers left cannot hold the whole value, all of it goes on the stack, and later arguments may
// still use them.
//
// Anything larger, or with a misaligned member, is copied onto the stack, as is `long double`.
// Results come back in rax and rdx, xmm0 and xmm1, or st0 and st1. A result that fits none of these
// is written through a hidden first argument, which the callee hands back in rax.
#include "kit/abi/sysv_x64.h"

#include <algorithm>

#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"
#include "kit/abi/opaque.h"
#include "kit/abi/win64_x64.h"

namespace kit::abi {

namespace {

using ir::Type;

constexpr uint32_t eightbyte = 8;

enum class Class : uint8_t { None, Integer, Sse, SseUp, X87, X87Up, Memory };
using Classes = std::array<Class, 2>;
constexpr Classes in_memory{Class::Memory, Class::Memory};

Class merge(Class left, Class right) {
  if (left == right || right == Class::None) {
    return left;
  }
  if (left == Class::None) {
    return right;
  }
  if (left == Class::Memory || right == Class::Memory) {
    return Class::Memory;
  }
  if (left == Class::Integer || right == Class::Integer) {
    return Class::Integer;
  }
  return left >= Class::X87 || right >= Class::X87 ? Class::Memory : Class::Sse;
}

Classes classify_scalar(Type type) {
  switch (type) {
    case Type::Void:
      return {};
    case Type::I128:
      return {Class::Integer, Class::Integer};
    case Type::F80:
      return {Class::X87, Class::X87Up};
    case Type::F128:
      return {Class::Sse, Class::SseUp};
    default:
      return {ir::is_float(type) ? Class::Sse : Class::Integer, Class::None};
  }
}

Classes classify(const ir::Module& module, Type type, const sysv_x64::Rules& rules) {
  if (!ir::is_aggregate(type)) {
    return classify_scalar(type);
  }
  const ir::Aggregate& aggregate = module.aggregate(type);
  if (aggregate.size > 2 * eightbyte || is_opaque(module, type)) {
    return in_memory;
  }
  Classes classes{};
  for (const ir::Leaf leaf : aggregate.leaves) {
    if (leaf.offset % module.alignment_of(leaf.type) != 0) {
      return in_memory;
    }
    const Classes leaf_classes = classify_scalar(leaf.type);
    const uint32_t first = leaf.offset / eightbyte;
    for (uint32_t index = first; index < classes.size(); ++index) {
      classes[index] = merge(classes[index], leaf_classes[index - first]);
    }
  }
  if (classes[1] == Class::X87Up && classes[0] != Class::X87 && rules.splits_long_double) {
    classes[1] = Class::Sse;
  }
  if (classes[0] == Class::Memory || classes[1] == Class::Memory ||
      (classes[1] == Class::X87Up && classes[0] != Class::X87)) {
    return in_memory;
  }
  if (classes[1] == Class::SseUp && classes[0] != Class::Sse) {
    classes[1] = Class::Sse;
  }
  return classes;
}

Passing take_registers(Classes classes, uint32_t size, uint32_t& integers, uint32_t& floats) {
  Passing passing;
  for (uint32_t index = 0; index < classes.size(); ++index) {
    const uint32_t offset = index * eightbyte;
    const uint32_t part_size = std::min(eightbyte, size - offset);
    if (classes[index] == Class::Integer) {
      passing.add({Place::IntegerRegister, integers++, offset, part_size});
    } else if (classes[index] == Class::Sse) {
      passing.add({Place::FloatRegister, floats++, offset, part_size});
    } else if (classes[index] == Class::SseUp) {
      passing.part_array[0].size = size;
    }
  }
  return passing;
}

bool is_complex_long_double(const ir::Module& module, Type type) {
  if (!ir::is_aggregate(type)) {
    return false;
  }
  const ir::Aggregate& aggregate = module.aggregate(type);
  return aggregate.is_complex && aggregate.leaves.size() == 2 &&
         aggregate.leaves[0].type == Type::F80 && aggregate.size == 4 * eightbyte;
}

void lay_out_result(const ir::Module& module, Type type, const sysv_x64::Rules& rules,
                    CallLayout& layout) {
  const Classes classes = classify(module, type, rules);
  const auto size = static_cast<uint32_t>(module.size_of(type));
  if (is_complex_long_double(module, type)) {
    layout.result.add({Place::X87Register, 0, 0, size / 2});
    layout.result.add({Place::X87Register, 1, size / 2, size / 2});
  } else if (classes[0] == Class::Memory) {
    layout.result.by_reference = true;
    layout.result.add({Place::IntegerRegister, layout.integer_registers++, 0, eightbyte});
    layout.returns_result_pointer = true;
  } else if (classes[0] == Class::X87) {
    layout.result.add({Place::X87Register, 0, 0, size});
  } else {
    uint32_t integers = 0;
    uint32_t floats = 0;
    layout.result = take_registers(classes, size, integers, floats);
  }
}

Passing lay_out_argument(const ir::Module& module, Type type, const sysv_x64::Rules& rules,
                         CallLayout& layout) {
  const Classes classes = classify(module, type, rules);
  const auto size = static_cast<uint32_t>(module.size_of(type));
  if (classes[0] < Class::X87) {
    uint32_t integers = layout.integer_registers;
    uint32_t floats = layout.float_registers;
    const Passing passing = take_registers(classes, size, integers, floats);
    if (integers <= sysv_x64::integer_argument_registers &&
        floats <= sysv_x64::float_argument_registers) {
      layout.integer_registers = integers;
      layout.float_registers = floats;
      return passing;
    }
  }
  const uint32_t alignment = std::max(eightbyte, module.alignment_of(type));
  const auto position = static_cast<uint32_t>(align_up(layout.stack_size, alignment));
  layout.stack_size = position + static_cast<uint32_t>(align_up(size, eightbyte));
  layout.stack_alignment = std::max(layout.stack_alignment, alignment);
  Passing passing;
  passing.add({Place::Stack, position, 0, size});
  return passing;
}

/// The value that was classed as if it had the lost register keeps its float register.
void move_integer_part_to_stack(Passing& passing, CallLayout& layout) {
  for (Part& part : std::span(passing.part_array).first(passing.part_count)) {
    if (part.place == Place::IntegerRegister) {
      part.place = Place::Stack;
      part.position = layout.stack_size;
      layout.stack_size += eightbyte;
    }
  }
}

/// Under `ms_abi`, GCC returns nothing for an empty record, where Clang takes a pointer.
CallLayout lay_out_linux_call(const ir::Module& module, const ir::Signature& signature) {
  ir::Signature adjusted = signature;
  if (signature.convention == ir::Convention::Microsoft &&
      module.size_of(signature.result.type) == 0) {
    adjusted.result = {};
  }
  return sysv_x64::lay_out_call(module, adjusted, {});
}

constexpr auto macros = joined_macros(sysv_x64::cpu_macros, linux_macros);

}  // namespace

CallLayout sysv_x64::lay_out_call(const ir::Module& module, const ir::Signature& signature,
                                  const Rules& rules) {
  if (signature.convention == ir::Convention::Microsoft) {
    return win64_x64::lay_out_call(module, signature);
  }
  CallLayout layout;
  lay_out_result(module, signature.result.type, rules, layout);
  layout.arguments.reserve(signature.parameters.size());
  bool is_lost = false;
  for (const ir::Parameter parameter : signature.parameters.first(signature.fixed_count())) {
    is_lost = is_lost || (rules.loses_last_register && parameter.type == Type::I128 &&
                          layout.integer_registers + 1 == integer_argument_registers);
    Passing& passing =
        layout.arguments.emplace_back(lay_out_argument(module, parameter.type, rules, layout));
    if (is_lost) {
      move_integer_part_to_stack(passing, layout);
    }
  }
  if (is_lost) {
    layout.integer_registers = integer_argument_registers;
  }
  for (const ir::Parameter parameter : signature.parameters.subspan(signature.fixed_count())) {
    layout.arguments.push_back(lay_out_argument(module, parameter.type, rules, layout));
  }
  return layout;
}

constinit const Target x86_64_linux{
    .triple = "x86_64-linux-gnu",
    .architecture = Architecture::X64,
    .object_format = ObjectFormat::Elf,
    .pointer_size = 8,
    .long_size = 8,
    .char_is_signed = true,
    .wchar_is_signed = true,
    .long_double = Type::F80,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::SysV,
    .va_list_size = 24,
    .macros = macros,
    .divide_edges = DivideEdges::Fault,
    .convert_edges = ConvertEdges::Indefinite,
    .capabilities = sysv_x64::capabilities,
    .lay_out_call = lay_out_linux_call,
    .microsoft_calls = MicrosoftCalls::OnRequest,
};

}  // namespace kit::abi
