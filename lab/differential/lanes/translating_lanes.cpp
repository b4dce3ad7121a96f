#include "lab/differential/lanes/translating_lanes.h"

#include "kit/link/wasm_ld.h"
#include "kit/pipeline/translate.h"
#include "kit/pipeline/wasm_runtime.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "kit/support/host_symbols.h"
#include "lab/differential/lanes/node.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

/// Something beyond standard C that the text may use, and a program that uses nothing else.
struct Extension {
  std::string_view mark;
  const char* probe;
};
constexpr Extension extensions[] = {
    {"__int128", "unsigned __int128 x; int main(void) { return (int)x; }"},
    {"__float128",
     "#if __LDBL_MANT_DIG__ != 113\n__float128 x;\n#endif\nint main(void) { return 0; }"},
    {"__atomic_", "int x; int main(void) { return __atomic_load_n(&x, __ATOMIC_RELAXED); }"},
    {"_Thread_local", "_Thread_local int x; int main(void) { return x; }"},
    {"_Alignas", "_Alignas(16) int x; int main(void) { return x; }"},
    {"_Complex", "_Complex long double x; int main(void) { return 0; }"},
};

bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

Words peer_command(Words clang, const LaneTraits& lane) {
  clang.push_back("--target=" + std::string(lane.target->triple));
  for (const char* flag : kit::link::wasm_stack_flags()) {
    clang.push_back(std::string("-Wl,") + flag);
  }
  clang.insert(clang.end(), kit::link::wasi_libraries().begin(), kit::link::wasi_libraries().end());
  return clang;
}

/// A program that needs what the host's libraries have and WASI's lack is not wrong.
[[noreturn]] void rethrow_link_failure(const kit::Failure& failure) {
  constexpr std::string_view undefined = "undefined symbol: ";
  const kit::HostSymbols host;
  for (std::string_view line : split_lines(failure.what())) {
    line = trim(line);
    if (const size_t at = line.find(undefined);
        at != std::string_view::npos && host.find(line.substr(at + undefined.size())) != nullptr) {
      kit::fail_unsupported("with wasi-libc, " + std::string(line.substr(at + undefined.size())));
    }
  }
  throw failure;
}

std::vector<uint8_t> link_module(std::vector<uint8_t> object, const Program& program) {
  if (!program.options.libraries.empty() && program.options.libraries != Words{"m"}) {
    kit::fail_unsupported("on Wasm, a library of the host's");
  }
  const kit::link::WasmInput inputs[] = {{program.path, std::move(object)},
                                         kit::pipeline::wasm_runtime()};
  kit::link::LinkedWasm linked;
  try {
    linked = kit::link::link_wasm(inputs, {.strip = kit::link::Strip::Debug});
  } catch (const kit::Failure& failure) {
    rethrow_link_failure(failure);
  }
  // The linker has put a trap in place of the call, which native code would survive.
  constexpr std::string_view mismatch = "function signature mismatch: ";
  if (const size_t at = linked.warnings.find(mismatch); at != std::string::npos) {
    const std::string_view rest = std::string_view(linked.warnings).substr(at + mismatch.size());
    kit::fail_unsupported("on Wasm, calling " + std::string(rest.substr(0, rest.find('\n'))) +
                          " with another type than wasi-libc's");
  }
  return std::move(linked.bytes);
}

}  // namespace

Outcome CSourceLane::run_text(const std::string& text, const Task& task, Sandbox& sandbox) const {
  Program program = *task.program;
  program.path = sandbox.folder() + "/program.c";
  // The front end has dealt with the other options.
  const ProgramOptions& given = task.program->options;
  program.options = {.library_folders = given.library_folders,
                     .libraries = given.libraries,
                     .arguments = given.arguments,
                     .input = given.input};
  if (has(text, "__int128") && has(text, "__atomic_")) {
    program.options.libraries.emplace_back("atomic");
  }
  kit::write_file(program.path, text);
  Task own = task;
  own.program = &program;
  return compiler_->run(own, sandbox);
}

Outcome CSourceLane::run(const Task& task, Sandbox& sandbox) const {
  const std::string path = sandbox.folder() + "/program.c";
  Outcome outcome = run_stage(tool_launch(task.limits), sandbox, [&] {
    kit::write_file(path, kit::pipeline::translate_to_c(*task.tape, *traits().target));
  });
  if (outcome.status != Status::Exit) {
    return outcome;
  }
  const std::string text = kit::read_file(path);
  outcome = run_text(text, task, sandbox);
  for (const Extension& extension : extensions) {
    if (outcome.status == Status::Refused && has(text, extension.mark) &&
        !run_text(extension.probe, task, sandbox).started) {
      return problem_outcome(Status::Unsupported,
                             "the C compiler lacks " + std::string(extension.mark));
    }
  }
  return outcome;
}

WasmLane::WasmLane(LaneTraits traits, Words clang)
    : Lane(std::move(traits)),
      peer_({.name = "clang --target=" + std::string(this->traits().target->triple),
             .family = "clang",
             .slowness = this->traits().slowness},
            peer_command(std::move(clang), this->traits()), node_runner(), "clang-19") {}

/// Only the peer can show that a difference comes from the target, so the lane needs that too.
std::string WasmLane::missing() const {
  if (const std::string packages = kit::link::missing_wasm_packages(); !packages.empty()) {
    return "install " + packages;
  }
  return node_missing().empty() ? peer_.missing() : node_missing();
}

Outcome WasmLane::run(const Task& task, Sandbox& sandbox) const {
  Outcome build = run_stage(tool_launch(task.limits), sandbox, [&] {
    const std::vector<uint8_t> bytes =
        link_module(kit::pipeline::translate_to_wasm(*task.tape, *traits().target), *task.program);
    kit::write_file(sandbox.folder() + "/" + executable_name, kit::as_text(bytes));
  });
  return build.status == Status::Exit ? run_executable(task, sandbox, node_runner()) : build;
}

}  // namespace lab
