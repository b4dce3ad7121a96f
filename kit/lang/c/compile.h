// The C front end: one translation unit in, definitions out through a `CgTarget`.
//
// The data model, including the sign of `char` and the format of `long double`, is that of the
// preprocessor's `abi::Target`. To change one choice, pass an edited copy of a target.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "kit/abi/target.h"
#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"
#include "kit/lang/c/preprocess/options.h"
#include "kit/lang/c/preprocess/preprocessor.h"
#include "kit/support/diagnostic.h"

namespace kit::lang::c {

struct Options {
  PreprocessOptions preprocess;
  /// `-fportable-edges`: division, shifts and float conversions get the IR's portable edges.
  bool portable_edges = false;
  /// `-fwrapv`: signed overflow is defined, so `record_checks` leaves it alone.
  bool wrapping_overflow = false;
  /// `-frounding-math`: float operations are left to run time, where the rounding mode is known.
  bool dynamic_rounding = false;
  /// `-fshort-enums`: every enum is as small as if it were `packed`.
  bool short_enums = false;
  /// `-fcommon`: tentative definitions merge across units.
  bool common_symbols = false;
  /// `-fno-builtin` and `-ffreestanding` clear it: `memcpy` and its like are then plain functions.
  bool library_builtins = true;
  /// `-fvisibility=`, for definitions that state none.
  ir::Visibility visibility = ir::Visibility::Default;
  /// Emit `check` ops for what C leaves undefined, and mark the lifetimes of locals.
  bool record_checks = false;
  /// Take the other order wherever C leaves the order of evaluation open.
  bool reverse_evaluation_order = false;
  /// Limits that to the operators and calls on lines up to this one, for bisecting.
  uint32_t reverse_through_line = UINT32_MAX;
};

/// What `__has_attribute` and `__has_builtin` answer.
Features compiler_features();

/// Compiles all that `preprocessor` gives; it was made with the same options, module and
/// diagnostics. A null `output` only checks the source.
///
/// Returns whether there was no error, and only then calls `output->finish()`. After an error,
/// `output` gets nothing more and must be thrown away. Every error is in `diagnostics`, even one
/// that `output` threw as a `Failure`.
bool compile(Preprocessor& preprocessor, const Options& options, ir::Module& module,
             ir::CgTarget* output, Diagnostics& diagnostics);

/// The same for `text`, read as the file `path`.
bool compile(std::string_view path, std::string text, const Options& options,
             const abi::Target& target, ir::Module& module, ir::CgTarget* output,
             Diagnostics& diagnostics);

}  // namespace kit::lang::c
