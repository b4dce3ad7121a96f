// A WebAssembly test script, as wabt's wast2json writes it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lab::wast {

struct Value {
  std::string type;
  /// The bits in decimal, `null`, `nan:canonical` or `nan:arithmetic`. Empty for any value.
  std::string text;
};

/// What a command lacks is empty.
struct Command {
  /// Such as `module`, `register` or `assert_trap`.
  std::string kind;
  uint32_t line = 0;
  /// The file of the command's module, which may be in the text format.
  std::string path;
  bool is_text = false;
  /// Of the instance that the command makes or uses. Empty for the latest.
  std::string instance;
  std::string registered_as;
  /// The export to call, or the global to read.
  std::string field;
  bool reads_global = false;
  std::vector<Value> arguments;
  std::vector<Value> expected;
  std::string message;
};

struct Script {
  /// The `.wast` file.
  std::string source;
  std::vector<Command> commands;
};

/// Throws a `Failure` if the file is not such a script.
Script read_script(const std::string& path);

}  // namespace lab::wast
