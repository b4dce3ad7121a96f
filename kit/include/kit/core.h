// libkit: compilers, modules and status codes. The headers are C11 and C++.
//
// - No function throws, prints or exits. One that fails gives a status, sets any handle that it
//   would have made to NULL, and leaves a message in its compiler.
// - A compiler, and all that is made from it, is for one thread at a time. Compilers share nothing.
// - Handles may be freed in any order, and freeing NULL does nothing.
// - Strings, arrays and structs that are passed in are copied, or not needed after the call.
// - A struct that begins with `size` may grow. Set that to its `sizeof`, and zero what you omit.
#ifndef KIT_CORE_H
#define KIT_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Later releases add enumerators, so in C++ too an enum must hold values that it does not name.
#ifdef __cplusplus
#define KIT_OPEN : unsigned
#else
#define KIT_OPEN
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum KitStatus KIT_OPEN {
  KIT_OK = 0,
  /// The input is wrong: a compile error, an undefined symbol, a file that is no executable.
  KIT_ERROR = 1,
  /// The call is wrong: a null handle, a value of the wrong type, a call out of order.
  KIT_MISUSE = 2,
  /// kit cannot do this, or the part that could was left out of this build.
  KIT_UNSUPPORTED = 3,
  KIT_NO_MEMORY = 4,
  /// A bug in kit.
  KIT_INTERNAL = 5
} KitStatus;

/// Such as "KIT_UNSUPPORTED".
const char* kit_status_name(KitStatus status);
/// Such as "0.1.0".
const char* kit_version(void);
/// Whether this build has a part: "x64", "aa64", "rv64", "wasm", "csource", "elf", "macho",
/// "coff", "interp", "interp-threaded" or "emu".
bool kit_has_feature(const char* name);

/// Any function. Cast it to its real type to call it.
typedef void (*KitFunction)(void);

// Compilers ---------------------------------------------------------------------------------------

/// Holds options and the latest message.
typedef struct KitCompiler KitCompiler;

/// For this machine, with the default options.
KitStatus kit_compiler_new(KitCompiler** compiler);
void kit_compiler_free(KitCompiler* compiler);
/// Why the latest failed call failed or, after a source has been read, its warnings. Never NULL,
/// and good until the next call.
const char* kit_compiler_message(const KitCompiler* compiler);

typedef enum KitOption KIT_OPEN {
  /// 0, 1 or 2; at first 1. It applies when a module is emitted, or added to a JIT or a program.
  KIT_OPTION_OPT_LEVEL = 0,
  /// 1 gives later modules DWARF, and shows their JIT code to a debugger.
  KIT_OPTION_DEBUG_INFO = 1,
  /// 1 makes objects fit for a shared library.
  KIT_OPTION_PIC = 2,
  /// 1 names JIT code for `perf`, in /tmp/perf-PID.map.
  KIT_OPTION_PERF_MAP = 3,
  /// 89, 99, 11, 17 or 23, each with GNU's extensions; at first 17.
  KIT_OPTION_C_STANDARD = 4,
  /// 1 gives C's divisions, shifts and conversions the same edge cases on every CPU.
  KIT_OPTION_PORTABLE_EDGES = 5
} KitOption;

KitStatus kit_compiler_set_option(KitCompiler* compiler, KitOption option, int value);
/// For later modules. `triple` is such as "aarch64-linux-gnu", or NULL for this machine. `sysroot`
/// holds the target's headers, or is NULL for their usual place.
KitStatus kit_compiler_set_target(KitCompiler* compiler, const char* triple, const char* sysroot);
/// As `-I`.
KitStatus kit_compiler_add_include_folder(KitCompiler* compiler, const char* folder);
/// As `-D`: "NAME" or "NAME=VALUE".
KitStatus kit_compiler_add_macro(KitCompiler* compiler, const char* definition);

// Modules -----------------------------------------------------------------------------------------

/// Well-formed IR for one target. It can be emitted, and added to JITs and interpreter programs,
/// any number of times; none of them needs it afterwards.
typedef struct KitModule KitModule;

typedef enum KitLanguage KIT_OPEN { KIT_LANGUAGE_C = 0, KIT_LANGUAGE_IR = 1 } KitLanguage;

/// Reads `size` bytes of source. `path` names it in messages, and `#include "..."` looks beside it.
KitStatus kit_module_from_source(KitCompiler* compiler, KitLanguage language, const char* path,
                                 const char* text, size_t size, KitModule** module);
void kit_module_free(KitModule* module);

typedef enum KitOutput KIT_OPEN {
  /// A relocatable object, in the target's format.
  KIT_OUTPUT_OBJECT = 0,
  KIT_OUTPUT_ASSEMBLY = 1,
  /// `.kir` text.
  KIT_OUTPUT_IR = 2,
  KIT_OUTPUT_C = 3
} KitOutput;

/// Gives `*size` bytes and then a zero, for the caller to `free`.
KitStatus kit_module_emit(KitModule* module, KitOutput output, char** bytes, size_t* size);

#ifdef __cplusplus
}
#endif

#endif
