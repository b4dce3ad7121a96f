// The linker: objects and libraries in, an ELF executable or shared library out.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "kit/abi/target.h"

namespace kit::obj {
struct Object;
}

namespace kit::link {

/// The switches that apply to the inputs after them on a command line.
struct InputMode {
  /// A shared library is recorded as needed only if it defines a symbol that is used.
  bool as_needed = true;
  /// Every member of an archive is linked.
  bool whole_archive = false;
  /// `-l` finds only archives.
  bool archives_only = false;
};

struct Input {
  enum class Kind : uint8_t {
    /// `name` is the path of an object, archive, shared library or linker script.
    File,
    /// `name` is what follows `-l`.
    Library,
    /// `object` outlives the link, and `name` is what messages call it.
    Object,
  };
  Kind kind = Kind::File;
  std::string name;
  const obj::Object* object = nullptr;
  InputMode mode;
};

enum class OutputKind : uint8_t { Executable, PositionIndependentExecutable, SharedLibrary };
enum class Strip : uint8_t { Nothing, Debug, All };

struct Options {
  abi::Architecture architecture = abi::Architecture::X64;
  OutputKind output = OutputKind::Executable;
  /// Use no shared library.
  bool is_static = false;
  std::vector<Input> inputs;
  /// Searched before the system's folders.
  std::vector<std::string> library_folders;
  /// Goes before each of the system's folders.
  std::string sysroot;
  /// Add crt1.o and its companions, as a C compiler's driver does.
  bool start_files = true;
  /// Add libc, and as far as they are needed libgcc, libm and libatomic.
  bool default_libraries = true;

  std::string entry = "_start";
  /// Symbols to treat as referenced.
  std::vector<std::string> undefined;
  bool collect_garbage = false;
  Strip strip = Strip::Nothing;
  bool executable_stack = false;

  /// Empty for the CPU's usual one.
  std::string dynamic_linker;
  std::string soname;
  std::vector<std::string> run_paths;
  /// The path of a script that gives exported symbols versions, or hides them.
  std::string version_script;
  /// An executable exports every global symbol, not just those that its libraries use.
  bool export_dynamic = false;
  /// A shared library may leave no symbol undefined.
  bool no_undefined = false;
  /// A shared library's references to its own symbols cannot be interposed.
  bool symbolic = false;
};

/// The folders that `-l` searches, in order.
std::vector<std::string> library_search_path(const Options& options);

/// Returns the bytes of the file. Throws a `Failure`, which for undefined and duplicate symbols
/// has a line for each.
std::vector<uint8_t> link(const Options& options);

}  // namespace kit::link
