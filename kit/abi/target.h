// What the rest of kit needs to know about a target, as a struct of constants for each triple.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "kit/ir/type.h"

namespace kit::ir {
class Module;
struct Signature;
}  // namespace kit::ir

namespace kit::abi {

struct CallLayout;

enum class Architecture : uint8_t { X64, Aa64, Rv64, Wasm32 };
enum class ObjectFormat : uint8_t { Elf, MachO, Coff, Wasm };

/// How `va_list` is laid out, and so how `va_arg` walks it.
enum class VaListStyle : uint8_t {
  /// {u32 gp_offset, u32 fp_offset, ptr overflow_arg_area, ptr reg_save_area}, in an array of one.
  SysV,
  /// {ptr stack, ptr gr_top, ptr vr_top, i32 gr_offs, i32 vr_offs}.
  Aapcs,
  /// A pointer to the next argument.
  Pointer,
};

/// What an i32 or i64 division does under `TargetDivideEdges`.
enum class DivideEdges : uint8_t {
  /// Both b = 0 and MIN / -1 raise an arithmetic fault, for remainders too.
  Fault,
  /// a / 0 is 0, a % 0 is a, and MIN / -1 wraps.
  QuotientZero,
  /// a / 0 has every bit set, a % 0 is a, and MIN / -1 wraps.
  QuotientAllOnes,
};

/// What f32 or f64 to i32 or i64 gives under `TargetConvertEdges`.
enum class ConvertEdges : uint8_t {
  /// Signed: MIN for NaN and out of range. To unsigned i32: the low half of the signed i64 result.
  /// To unsigned i64: if a >= 2^63, the signed result for a - 2^63 with its top bit flipped; else
  /// the signed result.
  Indefinite,
  /// As the portable rule.
  Saturate,
  /// As the portable rule, but NaN gives the maximum.
  SaturateNanHigh,
};

/// Whether functions follow Microsoft's calling convention, which `ms_abi` asks for.
enum class MicrosoftCalls : uint8_t { Never, OnRequest, Always };

/// The optional ops that the CPU has for i32 and i64. The legalizer expands the others.
struct Capabilities {
  bool popcount = false;
  bool count_zeros = false;
  bool byte_swap = false;
  bool rotate = false;
  bool unsigned_float_conversions = false;
};

struct Target {
  std::string_view triple;
  Architecture architecture;
  ObjectFormat object_format;

  // C's data model.
  uint8_t pointer_size;
  uint8_t long_size;
  bool char_is_signed;
  bool wchar_is_signed;
  ir::Type long_double;
  /// Whether an unnamed bit-field raises its record's alignment to that of its type.
  bool unnamed_bit_fields_align;
  VaListStyle va_list_style;
  uint8_t va_list_size;
  /// `NAME=VALUE` for the CPU and system; the front end derives those of the data model.
  std::span<const std::string_view> macros;

  // Every target reduces an i32 or i64 shift count modulo the width, as the portable rule does.
  DivideEdges divide_edges;
  ConvertEdges convert_edges;
  Capabilities capabilities;

  CallLayout (*lay_out_call)(const ir::Module& module, const ir::Signature& signature);

  // Where Apple's and Microsoft's systems differ from the others.
  uint8_t wchar_size = 4;
  bool wint_is_signed = false;
  /// `int64_t` is `long long`, even if `long` is as wide.
  bool int64_is_long_long = false;
  /// Records are laid out as Microsoft's compiler does, unless they ask for `gcc_struct`.
  bool microsoft_records = false;
  /// Where GCC and Clang see different members in a record that is passed, Clang is right.
  bool shapes_follow_clang = false;
  MicrosoftCalls microsoft_calls = MicrosoftCalls::Never;
  /// The most that `va_arg` aligns a `Pointer` list to.
  uint8_t largest_variadic_alignment = 16;
  /// Comes before the name of every C symbol in an object.
  std::string_view symbol_prefix;
  /// The stack grows only through its guard page, and nothing below the stack pointer is safe.
  bool probes_stack = false;

  /// A call without a prototype can be made so that it also suits a variadic function.
  bool unprototyped_calls_are_variadic = true;
  /// Headers of the host's C library that the target's lacks, with a blank before and after each.
  std::string_view absent_headers;
};

std::span<const Target* const> all_targets();
/// Throws a `Failure` that lists the known triples if this is not one.
const Target& find_target(std::string_view triple);
/// The target that kit itself runs on.
const Target& host_target();

}  // namespace kit::abi
