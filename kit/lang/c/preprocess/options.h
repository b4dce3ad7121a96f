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
  /// `-include`.
  std::vector<std::string> forced_includes;
  /// In order of search: `-iquote`, `-I`, `-isystem`, the standard folders, `-idirafter`.
  std::vector<std::string> quote_folders;
  std::vector<std::string> include_folders;
  std::vector<std::string> system_folders;
  bool standard_folders = true;
  std::vector<std::string> last_folders;
  std::string sysroot;
  /// `-ffreestanding` clears it.
  bool hosted = true;
  /// `-w` clears it.
  bool warnings = true;
  bool warnings_are_errors = false;
};

}  // namespace kit::lang::c
