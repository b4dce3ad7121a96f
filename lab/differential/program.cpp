#include "lab/differential/program.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/process/descriptor.h"

namespace lab {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view cpp_extensions[] = {".cpp", ".cc", ".cxx", ".C"};
/// Where libcsmith-dev puts the header that every Csmith program includes.
constexpr const char* csmith_folder = "/usr/include/csmith";

[[noreturn]] void refuse_kind(const std::string& path) {
  const auto matches = [&](std::string_view extension) { return path.ends_with(extension); };
  if (std::any_of(std::begin(cpp_extensions), std::end(cpp_extensions), matches)) {
    kit::fail(path + " is C++, and kit compiles only C");
  }
  kit::fail(path + " is not a program, which is " + describe_inputs());
}

/// Compilers take a leading `-` for an option, and `@` for a file of options.
std::string as_operand(const std::string& path) {
  return path.starts_with('-') || path.starts_with('@') ? "./" + path : path;
}

void load_expected_output(Program& program) {
  const std::string stem = fs::path(program.path).replace_extension();
  for (const std::string& path : {program.path + ".expected", stem + ".expected"}) {
    if (is_file(path)) {
      program.expected_output = kit::read_file(path);
      program.expected_path = path;
      return;
    }
  }
}

bool is_other_source(const fs::path& path, const ProgramOptions& options) {
  const auto is_same = [&](const std::string& other) {
    std::error_code ignored;
    return fs::equivalent(path, other, ignored);
  };
  return std::any_of(options.other_sources.begin(), options.other_sources.end(), is_same);
}

}  // namespace

std::string_view extension_of(Language language) {
  return input_kind(language).extensions[0];
}

Program load_program(const std::string& path, const ProgramOptions& options) {
  const std::string source = kit::read_file(path);
  const InputKind* kind = recognise_input(path);
  if (kind == nullptr) {
    refuse_kind(path);
  }
  Program program{.language = kind->language, .path = as_operand(path), .options = options};
  for (std::string& other : program.options.other_sources) {
    other = as_operand(other);
  }
  if (source.find("csmith.h") != std::string::npos && is_folder(csmith_folder)) {
    program.options.include_folders.emplace_back(csmith_folder);
  }
  load_expected_output(program);
  return program;
}

Words find_programs(const std::string& path, const ProgramOptions& options) {
  if (!is_folder(path)) {
    if (access(path.c_str(), R_OK) != 0) {
      fail_system("read " + path);
    }
    if (recognise_input(path) == nullptr) {
      refuse_kind(path);
    }
    return {path};
  }
  Words found;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().string();
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (is_file(name) && recognise_input(name) != nullptr &&
               !is_other_source(name, options)) {
      found.push_back(name);
    }
  }
  if (error) {
    kit::fail("cannot list " + path + ": " + error.message());
  }
  if (found.empty()) {
    kit::fail("the folder " + path + " holds no program, which is " + describe_inputs());
  }
  std::sort(found.begin(), found.end());
  return found;
}

}  // namespace lab
