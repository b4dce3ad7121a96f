#include "kit/lang/c/check/attributes.h"

#include <algorithm>

#include "kit/lang/c/preprocess/characters.h"

namespace kit::lang::c {

namespace {

struct Row {
  std::string_view name;
  AttributeKind kind;
};

constexpr Row honoured[] = {
    {"packed", AttributeKind::Packed},
    {"transparent_union", AttributeKind::TransparentUnion},
    {"weak", AttributeKind::Weak},
    {"used", AttributeKind::Used},
    {"retain", AttributeKind::Used},
    {"common", AttributeKind::Common},
    {"nocommon", AttributeKind::NoCommon},
    {"gnu_inline", AttributeKind::GnuInline},
    {"always_inline", AttributeKind::AlwaysInline},
    {"noinline", AttributeKind::NoInline},
    {"noipa", AttributeKind::NoInline},
    {"returns_twice", AttributeKind::ReturnsTwice},
    {"noreturn", AttributeKind::NoReturn},
    {"_Noreturn", AttributeKind::NoReturn},
    {"deprecated", AttributeKind::Deprecated},
    {"nodiscard", AttributeKind::MustUseResult},
    {"warn_unused_result", AttributeKind::MustUseResult},
    {"ms_abi", AttributeKind::MicrosoftAbi},
    {"sysv_abi", AttributeKind::SysvAbi},
    {"ms_struct", AttributeKind::MicrosoftStruct},
    {"gcc_struct", AttributeKind::GccStruct},
    {"dllimport", AttributeKind::DllImport},
    {"dllexport", AttributeKind::DllExport},
    {"musttail", AttributeKind::MustTail},
    {"aligned", AttributeKind::Aligned},
    {"vector_size", AttributeKind::VectorSize},
    {"mode", AttributeKind::Mode},
    {"section", AttributeKind::Section},
    {"alias", AttributeKind::Alias},
    {"weakref", AttributeKind::WeakReference},
    {"visibility", AttributeKind::Visibility},
    {"constructor", AttributeKind::Constructor},
    {"destructor", AttributeKind::Destructor},
    {"cleanup", AttributeKind::Cleanup},
};

constexpr std::string_view ignored[] = {
    "access",
    "alloc_align",
    "alloc_size",
    "artificial",
    "assume",
    "assume_aligned",
    "cdecl",
    "cf_check",
    "cold",
    "const",
    "counted_by",
    "designated_init",
    "error",
    "externally_visible",
    "fallthrough",
    "fastcall",
    "fd_arg",
    "fd_arg_read",
    "fd_arg_write",
    "flatten",
    "force_align_arg_pointer",
    "format",
    "format_arg",
    "function_return",
    "hot",
    "indirect_branch",
    "leaf",
    "malloc",
    "may_alias",
    "maybe_unused",
    "no_address_safety_analysis",
    "no_icf",
    "no_instrument_function",
    "no_profile_instrument_function",
    "no_reorder",
    "no_sanitize",
    "no_sanitize_address",
    "no_sanitize_coverage",
    "no_sanitize_thread",
    "no_sanitize_undefined",
    "no_split_stack",
    "no_stack_limit",
    "no_stack_protector",
    "nocf_check",
    "noclone",
    "nonnull",
    "nonstring",
    "noplt",
    "nothrow",
    "null_terminated_string_arg",
    "optimize",
    "patchable_function_entry",
    "pure",
    "regparm",
    "reproducible",
    "returns_nonnull",
    "sentinel",
    "simd",
    "stack_protect",
    "stdcall",
    "strict_flex_array",
    "tainted_args",
    "target",
    "target_clones",
    "thiscall",
    "tls_model",
    "unavailable",
    "uninitialized",
    "unsequenced",
    "unused",
    "warn_if_not_aligned",
    "warning",
    "zero_call_used_regs",
};

constexpr std::string_view refused[] = {
    "copy",         "ext_vector_type",      "ifunc",  "interrupt", "naked", "noinit", "persistent",
    "overloadable", "scalar_storage_order", "symver",
};

}  // namespace

AttributeKind find_attribute(std::string_view name) {
  name = without_underscores(name);
  for (const Row& row : honoured) {
    if (row.name == name) {
      return row.kind;
    }
  }
  if (std::find(std::begin(ignored), std::end(ignored), name) != std::end(ignored)) {
    return AttributeKind::Ignored;
  }
  const bool is_refused =
      std::find(std::begin(refused), std::end(refused), name) != std::end(refused);
  return is_refused ? AttributeKind::Refused : AttributeKind::Unknown;
}

}  // namespace kit::lang::c
