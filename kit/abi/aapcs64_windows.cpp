// Windows's ABI for AArch64. A plain call follows AAPCS64.
//
// A variadic function uses no float register, even for its named arguments. It stores x0 to x7 just
// below its stack arguments and walks them all as one array, so an argument may lie across the two.
// `long` has 32 bits, `long double` is `double`, and x18 points at the thread's block.
#include "kit/abi/aapcs64.h"
#include "kit/abi/call_layout.h"
#include "kit/abi/macros.h"

namespace kit::abi {

namespace {

CallLayout lay_out_call(const ir::Module& module, const ir::Signature& signature) {
  const aapcs64::Rules named{.is_standard = false, .uses_float_registers = !signature.variadic};
  constexpr aapcs64::Rules variadic{
      .is_standard = false, .uses_float_registers = false, .splits = true};
  CallLayout layout = aapcs64::lay_out_call(module, signature, named, variadic);
  const uint32_t unused = aapcs64::argument_registers - layout.integer_registers;
  layout.variadic_start = static_cast<int32_t>(layout.stack_size) -
                          static_cast<int32_t>(unused) * aapcs64::integer_save_size;
  return layout;
}

constexpr std::string_view own_macros[] = {"__ARM_SIZEOF_WCHAR_T=2"};
constexpr auto macros = joined_macros(aapcs64::cpu_macros, windows_macros, own_macros);

}  // namespace

constinit const Target aarch64_windows{
    .triple = "aarch64-windows-gnu",
    .architecture = Architecture::Aa64,
    .object_format = ObjectFormat::Coff,
    .pointer_size = 8,
    .long_size = 4,
    .char_is_signed = true,
    .wchar_is_signed = false,
    .long_double = ir::Type::F64,
    .unnamed_bit_fields_align = true,
    .va_list_style = VaListStyle::Pointer,
    .va_list_size = 8,
    .macros = macros,
    .divide_edges = DivideEdges::QuotientZero,
    .convert_edges = ConvertEdges::Saturate,
    .capabilities = aapcs64::capabilities,
    .lay_out_call = lay_out_call,
    .wchar_size = 2,
    .microsoft_records = true,
    .shapes_follow_clang = true,
    .microsoft_calls = MicrosoftCalls::Always,
    .probes_stack = true,
    .unprototyped_calls_are_variadic = false,
};

}  // namespace kit::abi
