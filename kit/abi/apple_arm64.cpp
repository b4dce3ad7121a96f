// Apple's ABI for AArch64, which departs from AAPCS64 in a few ways.
//
// Every argument that matches a `...` goes on the stack, in slots of eight bytes, so `va_list` is
// one pointer. Named scalars and float aggregates on the stack are packed at their own alignment.
// A pair of registers may start at an odd one. `long double` is `double`, plain `char` is signed,
// and x18 belongs to the system.
#include "kit/abi/aapcs64.h"
#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"

namespace kit::abi {

namespace {

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  constexpr aapcs64::Rules named{
      .is_standard = false, .aligns_register_pairs = false, .packs_stack = true};
  constexpr aapcs64::Rules variadic{.is_standard = false, .uses_registers = false};
  CallLayout layout = aapcs64::lay_out_call(module, signature, named, variadic);
  layout.variadic_start = static_cast<int32_t>(layout.stack_size);
  return layout;
}

constexpr std::string_view own_macros[] = {"__arm64__=1", "__arm64=1", "__ARM64_ARCH_8__=1",
                                           "__ARM_SIZEOF_WCHAR_T=4"};
constexpr auto macros = joined_macros(aapcs64::cpu_macros, apple_macros, own_macros);

}  // namespace

constinit const Target arm64_macos{
    .triple = "arm64-apple-macos",
    .architecture = Architecture::Aa64,
    .object_format = ObjectFormat::MachO,
    .pointer_size = 8,
    .long_size = 8,
    .char_is_signed = true,
    .wchar_is_signed = true,
    .long_double = ir::Type::F64,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::Pointer,
    .va_list_size = 8,
    .macros = macros,
    .divide_edges = DivideEdges::QuotientZero,
    .convert_edges = ConvertEdges::Saturate,
    .capabilities = aapcs64::capabilities,
    .lay_out_call = lay_out_call,
    .wint_is_signed = true,
    .int64_is_long_long = true,
    .shapes_follow_clang = true,
    .symbol_prefix = "_",
};

}  // namespace kit::abi
