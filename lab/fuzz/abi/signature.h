// The generator `abi`: a seed's random signature, as a caller and a callee that check each field.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "lab/fuzz/abi/types.h"

namespace lab::fuzz::abi {

/// Defining one of these leaves only that half of a program.
inline constexpr const char* caller_macro = "ONLY_CALLER";
inline constexpr const char* callee_macro = "ONLY_CALLEE";

struct Signature {
  /// The callee's name. Each line that the program prints starts with one.
  std::string name;
  std::string prototype;
  Extensions extensions;
  /// C text: what both halves need, and each half.
  std::string declarations;
  std::string caller;
  std::string callee;
};

using SignatureSource = Signature (*)(uint64_t seed);

Signature signature_for_seed(uint64_t seed);
/// The same, with the attribute `ms_abi`.
Signature microsoft_signature_for_seed(uint64_t seed);
/// Its callee is only an object, whose layout the caller checks.
Signature layout_for_seed(uint64_t seed);
/// Named for the extension. Its program builds only with compilers that have that extension.
Signature probe_for(Extension extension);

/// For each signature in turn, it prints a line for each wrong field, or else `success_line`.
std::string write_program(std::span<const Signature> signatures);
std::string success_line(const Signature& signature);

}  // namespace lab::fuzz::abi
