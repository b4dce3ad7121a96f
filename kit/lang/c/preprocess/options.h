// What a command line tells the preprocessor.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace kit::lang::c {

enum class Standard : uint8_t { C89, C99, C11, C17, C23 };

struct Dialect {
  Standard standard = Standard::C17;
  /// `-std=gnuNN` rather than `-std=cNN`.
  bool gnu = true;
  /// `inline` and `extern inline` mean what they did before C99, whatever the standard.
  bool gnu89_inline = false;
  /// `-trigraphs`: even in the dialects that have none.
  bool trigraphs = false;
  /// `-fms-extensions`: a member with no name may be a record that has a tag or a typedef.
  bool ms_extensions = false;
  /// The text is assembly, where `#` may start a comment and `$` is no part of a name.
  bool assembly = false;

  bool has_gnu89_inline() const { return gnu89_inline || standard == Standard::C89; }
};

/// `-D NAME`, `-D NAME=VALUE` or `-U NAME`.
struct MacroOption {
  std::string text;
  bool undefine = false;
};

struct PreprocessOptions {
  Dialect dialect;
  /// Applied in order.
  std::vector<MacroOption> macros;
  /// `-imacros`, then `-include`.
  std::vector<std::string> macro_includes;
  std::vector<std::string> forced_includes;
  /// In order of search: `-iquote`, `-I`, `-isystem`, the standard folders, `-idirafter`.
  std::vector<std::string> quote_folders;
  std::vector<std::string> include_folders;
  std::vector<std::string> system_folders;
  bool standard_folders = true;
  std::vector<std::string> last_folders;
  std::string sysroot;
  /// `-MG`: a header that is not found is still a dependency, and no error.
  bool headers_may_be_missing = false;
  /// `-fmacro-prefix-map=`: each is `OLD=NEW`, for the start of `__FILE__`.
  std::vector<std::string> prefix_maps;
  /// `-undef` clears it.
  bool system_macros = true;
  /// `-ffreestanding` clears it.
  bool hosted = true;
  /// `-w` clears it.
  bool warnings = true;
  bool warnings_are_errors = false;
  /// `-pedantic-errors`: the constraint violations that draw only a warning are errors too.
  bool pedantic_errors = false;
  /// What follows `-W` in the flags about single warnings, in order.
  std::vector<std::string> warning_flags;
  /// `-fmax-errors=`; 0 for the usual limit.
  uint32_t error_limit = 0;
};

}  // namespace kit::lang::c
