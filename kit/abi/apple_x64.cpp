// Apple's ABI for x86-64. Calls follow System V, as Clang 19 reads it. What differs is outside
// them: the names of symbols, the types behind `int64_t` and `wint_t`, and thread-locals.
#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"
#include "kit/abi/sysv_x64.h"

namespace kit::abi {

namespace {

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  return sysv_x64::lay_out_call(module, signature,
                                {.loses_last_register = true, .splits_long_double = true});
}

constexpr auto macros = joined_macros(sysv_x64::cpu_macros, apple_macros);

}  // namespace

constinit const Target x86_64_macos{
    .triple = "x86_64-apple-macos",
    .architecture = Architecture::X64,
    .object_format = ObjectFormat::MachO,
    .pointer_size = 8,
    .long_size = 8,
    .char_is_signed = true,
    .wchar_is_signed = true,
    .long_double = ir::Type::F80,
    .unnamed_bit_fields_align = false,
    .va_list_style = VaListStyle::SysV,
    .va_list_size = 24,
    .macros = macros,
    .divide_edges = DivideEdges::Fault,
    .convert_edges = ConvertEdges::Indefinite,
    .capabilities = sysv_x64::capabilities,
    .lay_out_call = lay_out_call,
    .wint_is_signed = true,
    .int64_is_long_long = true,
    .shapes_follow_clang = true,
    .microsoft_calls = MicrosoftCalls::OnRequest,
    .symbol_prefix = "_",
};

}  // namespace kit::abi
