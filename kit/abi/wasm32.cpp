// The C ABI of 32-bit WebAssembly.
//
// There are no registers to run out of: each argument is a parameter of the Wasm function, or two
// i64 if it has 128 bits. An empty record is left out, and a record that is nothing but one scalar
// travels as that scalar. Any other is copied by the caller and passed as a pointer.
//
// A result that would take anything but one parameter is written through a pointer, which is a
// hidden first argument.
//
// The caller puts variadic arguments in a buffer on its shadow stack, each at its own alignment and
// in a multiple of four bytes. A variadic function takes the buffer's address as a last parameter,
// so its type differs from that of a plain one, and Wasm checks types at every call.
#include "kit/abi/wasm32.h"

#include <algorithm>

#include "kit/abi/call_layout.h"

namespace kit::abi {

namespace {

using ir::Type;

constexpr uint32_t word = 4;
constexpr uint32_t widest_value = 8;
constexpr uint32_t buffer_alignment = 16;

bool is_empty(const ir::Module& module, Type type) {
  return module.size_of(type) == 0;
}

/// The scalar that a value travels as, or `Void` if it stays in memory.
Type scalar_of(const ir::Module& module, Type type) {
  if (!ir::is_aggregate(type)) {
    return type;
  }
  const ir::Aggregate& shape = module.aggregate(type);
  const auto starts_member = [](ir::Leaf leaf) { return leaf.role != ir::LeafRole::Continuation; };
  if (std::ranges::count_if(shape.leaves, starts_member) != 1 ||
      shape.leaves[0].role == ir::LeafRole::Vector) {
    return Type::Void;
  }
  const Type leaf = shape.leaves[0].type;
  if (module.size_of(leaf) == shape.size) {
    return leaf;
  }
  // A lone bit-field counts as its declared type, of which only the alignment is left.
  const bool is_bit_field = ir::is_integer(leaf) && shape.member_alignment == 0 &&
                            shape.size == shape.alignment && shape.size <= widest_value;
  return is_bit_field ? ir::integer_type_of_size(shape.alignment) : Type::Void;
}

Passing lay_out_named(const ir::Module& module, Type type, uint32_t& next) {
  const Type scalar = scalar_of(module, type);
  Passing passing{.by_reference = scalar == Type::Void};
  const auto size = passing.by_reference ? word : static_cast<uint32_t>(module.size_of(scalar));
  const bool is_float = scalar == Type::F32 || scalar == Type::F64;
  for (uint32_t offset = 0; offset < size; offset += widest_value) {
    passing.add({is_float ? Place::FloatRegister : Place::IntegerRegister, next++, offset,
                 std::min(size, widest_value)});
  }
  return passing;
}

Passing lay_out_variadic(const ir::Module& module, Type type, uint32_t& buffer_size) {
  Passing passing{.by_reference = scalar_of(module, type) == Type::Void};
  const Type stored = passing.by_reference ? Type::Ptr : type;
  const auto size = static_cast<uint32_t>(module.size_of(stored));
  const auto position = static_cast<uint32_t>(
      align_up(buffer_size, std::clamp(module.alignment_of(stored), word, buffer_alignment)));
  passing.add({Place::Stack, position, 0, size});
  buffer_size = position + static_cast<uint32_t>(align_up(size, word));
  return passing;
}

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  CallLayout layout;
  if (!is_empty(module, signature.result.type)) {
    uint32_t first = 0;
    layout.result = lay_out_named(module, signature.result.type, first);
    if (layout.result.by_reference || layout.result.part_count > 1) {
      layout.result = lay_out_named(module, Type::Ptr, layout.integer_registers);
      layout.result.by_reference = true;
    }
  }
  layout.arguments.resize(signature.parameters.size());
  for (size_t index = 0; index < signature.parameters.size(); ++index) {
    const Type type = signature.parameters[index].type;
    if (!is_empty(module, type)) {
      layout.arguments[index] = index < signature.fixed_count()
                                    ? lay_out_named(module, type, layout.integer_registers)
                                    : lay_out_variadic(module, type, layout.stack_size);
    }
  }
  return layout;
}

constexpr std::string_view macros[] = {
    "__wasm=1",
    "__wasm__=1",
    "__wasm32=1",
    "__wasm32__=1",
    "__wasm_bulk_memory__=1",
    "__wasm_mutable_globals__=1",
    "__wasm_nontrapping_fptoint__=1",
    "__wasm_sign_ext__=1",
    "__wasi__=1",
};

}  // namespace

constinit const Target wasm32_wasi{
    .triple = "wasm32-wasi",
    .architecture = Architecture::Wasm32,
    .object_format = ObjectFormat::Wasm,
    .pointer_size = word,
    .long_size = word,
    .char_is_signed = true,
    .wchar_is_signed = true,
    .long_double = Type::F128,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::Pointer,
    .va_list_size = word,
    .macros = macros,
    .divide_edges = DivideEdges::Fault,
    .convert_edges = ConvertEdges::Saturate,
    .capabilities = {.popcount = true,
                     .count_zeros = true,
                     .rotate = true,
                     .unsigned_float_conversions = true},
    .lay_out_call = lay_out_call,
    .wint_is_signed = true,
    .unprototyped_calls_are_variadic = false,
    .absent_headers =
        " aio.h dlfcn.h elf.h error.h execinfo.h grp.h link.h netdb.h paths.h pthread.h pty.h pwd.h"
        " resolv.h setjmp.h spawn.h syslog.h termios.h ucontext.h utmp.h wait.h wordexp.h ",
};

}  // namespace kit::abi
