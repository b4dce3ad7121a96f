#include "lab/differential/input_kind.h"

#include <unistd.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/emulator_lanes.h"
#include "lab/differential/lanes/module_lanes.h"
#include "lab/differential/lanes/stack_lanes.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

constexpr InputKind kinds[] = {
    {.language = Language::C,
     .extensions = {".c"},
     .witnesses = "ref gcc-O0 clang-O0",
     .questions = {.other_cpus = true, .target_choices = true, .blame = true, .reduction = true}},
    {.language = Language::Kir,
     .extensions = {".kir"},
     .witnesses = "ref",
     .questions = {.other_cpus = true, .target_choices = true, .blame = true, .reduction = true}},
    {.language = Language::Stack,
     .extensions = {".kasm", ".kpkg"},
     .default_lanes = "stack interp jit-O0 jit-O2",
     .witnesses = "stack",
     .make_lanes = make_stack_lanes,
     .questions = {.blame = true}},
    {.language = Language::Elf,
     .extensions = {".elf"},
     .recognises = is_guest_executable,
     .description = "a RISC-V executable",
     .default_lanes = "emu emu-interp qemu",
     .witnesses = "emu-hot",
     .make_lanes = make_executable_lanes},
    {.language = Language::Wasm,
     .extensions = {".wasm"},
     .recognises = is_wasm_module,
     .default_lanes = "interp jit-O0 jit-O2 node",
     .witnesses = "node",
     .make_lanes = make_module_lanes,
     .questions = {.hidden_clock = true, .blame = true}},
};

const InputKind* find_kind(Callback<bool(const InputKind&)> matches) {
  const auto* found = std::find_if(std::begin(kinds), std::end(kinds), matches);
  return found == std::end(kinds) ? nullptr : found;
}

}  // namespace

std::span<const InputKind> input_kinds() {
  return kinds;
}

const InputKind& input_kind(Language language) {
  const InputKind* kind = find_kind([&](const InputKind& row) { return row.language == language; });
  if (kind == nullptr) {
    kit::fail_internal("a language has no row in the table of input kinds");
  }
  return *kind;
}

const InputKind* recognise_input(const std::string& path) {
  const InputKind* named = find_kind([&](const InputKind& kind) {
    return std::ranges::any_of(kind.extensions, [&](std::string_view extension) {
      return !extension.empty() && path.ends_with(extension);
    });
  });
  if (named != nullptr || !is_file(path) || access(path.c_str(), R_OK) != 0) {
    return named;
  }
  const std::string start = kit::read_file_start(path, recognised_bytes);
  return find_kind(
      [&](const InputKind& kind) { return kind.recognises != nullptr && kind.recognises(start); });
}

std::string describe_inputs() {
  Words extensions;
  std::string others;
  for (const InputKind& kind : kinds) {
    for (const std::string_view extension : kind.extensions) {
      if (!extension.empty()) {
        extensions.emplace_back(extension);
      }
    }
    if (kind.description != nullptr) {
      others += std::string(", or ") + kind.description;
    }
  }
  const std::string last = extensions.back();
  extensions.pop_back();
  return "a " + join(extensions, ", ") + " or " + last + " file" + others;
}

}  // namespace lab
