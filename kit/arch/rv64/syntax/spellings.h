// The words of RISC-V assembly, which the parser and the printer share.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "kit/arch/rv64/isa.h"
#include "kit/obj/relocation.h"

namespace kit::arch::rv64 {

/// A way to write an instruction. What its operands do not fill is as in `implied`.
struct Spelling {
  std::string_view mnemonic;
  Instruction implied;
  std::array<Operand, Row::most_operands> operands{};
};

constexpr Spelling spelling_of(const Row& row) {
  return {row.mnemonic, {.form = row.form}, row.operands};
}

/// Other spellings of full-size rows. An instruction is printed as the first that fits it.
std::span<const Spelling> printed_aliases();
std::span<const Spelling> unprinted_aliases();

/// An operator such as `%hi(symbol)`.
struct Modifier {
  std::string_view name;
  /// `Lui`, `Auipc` or `Add`; or `Addi`, which stands for every form with a 12-bit immediate.
  Form form;
  obj::RelocationKind kind;
  obj::RelocationKind kind_in_store = obj::RelocationKind::None;
};

std::span<const Modifier> modifiers();

/// The names that the psABI gives.
std::string_view register_name(unsigned number, bool is_float);
/// Also takes `x5`, `f5` and `fp`.
std::optional<uint8_t> find_register(std::string_view name, bool is_float);

// Indexed by value.
inline constexpr std::string_view rounding_names[] = {"rne", "rtz", "rdn", "rup",
                                                      "rmm", "",    "",    "dyn"};
inline constexpr std::string_view ordering_suffixes[] = {"", ".rl", ".aq", ".aqrl"};
inline constexpr std::string_view fence_set_names[] = {"0",  "w",   "r",   "rw",  "o",  "ow",
                                                       "or", "orw", "i",   "iw",  "ir", "irw",
                                                       "io", "iow", "ior", "iorw"};

/// What a rounding operand is when it is left out.
constexpr uint8_t usual_rounding(Syntax syntax) {
  return static_cast<uint8_t>(syntax == Syntax::Rounding ? Rounding::Dynamic
                                                         : Rounding::NearestEven);
}

struct ControlRegisterName {
  std::string_view name;
  int32_t number;
};

inline constexpr ControlRegisterName control_register_names[] = {
    {"fflags", csr_fflags}, {"frm", csr_frm},   {"fcsr", csr_fcsr},
    {"cycle", csr_cycle},   {"time", csr_time}, {"instret", csr_instret},
};

}  // namespace kit::arch::rv64
