// The two small languages that a linker reads: scripts that stand for libraries, such as glibc's
// libc.so, and version scripts. Both parsers throw a `Failure` that gives the file and line.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kit::link {

struct ScriptInput {
  /// A path, or `-lNAME`.
  std::string name;
  bool as_needed = false;
};

/// Accepts `INPUT`, `GROUP`, `AS_NEEDED`, and ignores `OUTPUT_FORMAT` and `OUTPUT_ARCH`.
std::vector<ScriptInput> parse_library_script(std::string_view text, const std::string& path);

struct VersionRule {
  /// A name, or a pattern as in a shell.
  std::string pattern;
  /// Empty in a script whose one node has no name.
  std::string version;
  bool is_local = false;
};

struct VersionScript {
  std::vector<std::string> versions;
  std::vector<VersionRule> rules;
};

VersionScript parse_version_script(std::string_view text, const std::string& path);

}  // namespace kit::link
