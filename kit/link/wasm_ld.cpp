#include "kit/link/wasm_ld.h"

#include <fcntl.h>
#include <glob.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "kit/obj/wasm/encoder.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::link {

namespace {

using Words = std::vector<std::string>;

std::string find_linker() {
  const char* search_path = std::getenv("PATH");
  for (const char* name : {"/wasm-ld-19", "/wasm-ld"}) {
    for (std::string_view rest = search_path != nullptr ? search_path : ""; !rest.empty();) {
      const size_t end = std::min(rest.find(':'), rest.size());
      std::string path = std::string(rest.substr(0, end)) + name;
      if (access(path.c_str(), X_OK) == 0) {
        return path;
      }
      rest.remove_prefix(std::min(end + 1, rest.size()));
    }
  }
  return {};
}

/// Debian's layout, or that of a WASI SDK's sysroot.
std::string find_library_folder(const Options& options) {
  for (const char* folder : {"/usr/lib/wasm32-wasi", "/lib/wasm32-wasi"}) {
    if (access((options.sysroot + folder + "/libc.a").c_str(), R_OK) == 0) {
      return options.sysroot + folder;
    }
  }
  return {};
}

/// The run-time routines for i128 and f128, which libgcc has on other targets.
std::string find_builtins() {
  glob_t matches{};
  const bool is_found = glob("/usr/lib/llvm-*/lib/clang/*/lib/wasi/libclang_rt.builtins-wasm32.a",
                             0, nullptr, &matches) == 0;
  std::string path = is_found ? matches.gl_pathv[matches.gl_pathc - 1] : "";
  globfree(&matches);
  return path;
}

/// Debian builds those routines with a stack protector, whose two symbols its wasi-libc lacks.
std::vector<uint8_t> stack_protector_object() {
  namespace wasm = obj::wasm;
  wasm::Encoder failure;
  // It has no locals.
  failure.chunk().bytes.push_back(0);
  failure.emit(wasm::Opcode::Unreachable);
  failure.emit(wasm::Opcode::End);
  const uint32_t flags = bit(wasm::SymbolFlag::Weak) | bit(wasm::SymbolFlag::Hidden);
  wasm::Object object;
  object.types.emplace_back();
  object.symbols.push_back({"__stack_chk_fail", wasm::SymbolKind::Function, flags});
  object.symbols.push_back({"__stack_chk_guard", wasm::SymbolKind::Data, flags});
  object.functions.push_back({0, failure.chunk()});
  // The bytes at which string functions stop.
  object.segments.push_back({".data.guard", sizeof(uint32_t), {{0, '\r', '\n', UINT8_MAX}}});
  return wasm::write_object(object);
}

/// A private folder that goes away with the files that were named in it.
class Workspace {
 public:
  Workspace() {
    const char* parent = std::getenv("TMPDIR");
    folder_ = std::string(parent != nullptr && *parent != '\0' ? parent : "/tmp") + "/kit-XXXXXX";
    if (mkdtemp(folder_.data()) == nullptr) {
      fail("cannot make the folder " + folder_ + ": " + std::strerror(errno));
    }
  }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace() {
    for (const std::string& path : paths_) {
      unlink(path.c_str());
    }
    rmdir(folder_.c_str());
  }

  /// `label` stands for the file in messages.
  std::string add(const std::string& label) {
    labels_.push_back(label);
    return paths_.emplace_back(folder_ + "/" + std::to_string(paths_.size()) + ".o");
  }

  std::string with_labels(std::string text) const {
    for (size_t index = 0; index < paths_.size(); ++index) {
      for (size_t at = 0; (at = text.find(paths_[index], at)) != std::string::npos;
           at += labels_[index].size()) {
        text.replace(at, paths_[index].size(), labels_[index]);
      }
    }
    return text;
  }

 private:
  std::string folder_;
  Words paths_;
  Words labels_;
};

/// Returns whether it succeeded. All that it prints goes to the file `log`.
bool run(Words& command, const std::string& log) {
  std::vector<char*> words;
  for (std::string& word : command) {
    words.push_back(word.data());
  }
  words.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log.c_str(), O_WRONLY | O_CREAT,
                                   S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    fail("cannot start " + command[0] + ": " + std::strerror(error));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0;
}

Words leading_words(const Options& options) {
  const std::string libraries = find_library_folder(options);
  Words words{find_linker(), "--threads=1", "--color-diagnostics=never",
              "--entry=" + options.entry};
  words.insert(words.end(), wasm_stack_flags().begin(), wasm_stack_flags().end());
  for (const std::string& symbol : options.undefined) {
    words.push_back("--undefined=" + symbol);
  }
  if (options.strip != Strip::Nothing) {
    words.emplace_back(options.strip == Strip::All ? "--strip-all" : "--strip-debug");
  }
  if (options.export_dynamic) {
    words.emplace_back("--export-dynamic");
  }
  for (const std::string& folder : options.library_folders) {
    words.push_back("-L" + folder);
  }
  if (!libraries.empty()) {
    words.push_back("-L" + libraries);
  }
  if (options.start_files) {
    words.push_back(libraries + "/crt1-command.o");
  }
  return words;
}

}  // namespace

/// The stack is at the bottom of memory, so that overflowing it traps and harms no data.
std::span<const char* const> wasm_stack_flags() {
  static constexpr const char* flags[] = {"--stack-first", "-z", "stack-size=8388608"};
  return flags;
}

std::span<const char* const> wasi_libraries() {
  static constexpr const char* flags[] = {"-lc-printscan-long-double", "-lwasi-emulated-getpid",
                                          "-lwasi-emulated-mman", "-lwasi-emulated-process-clocks",
                                          "-lwasi-emulated-signal"};
  return flags;
}

std::string missing_wasm_packages(const Options& options) {
  std::string packages = find_linker().empty() ? " lld-19" : "";
  if ((options.start_files || options.default_libraries) && find_library_folder(options).empty()) {
    packages += " wasi-libc";
  }
  if (options.default_libraries && find_builtins().empty()) {
    packages += " libclang-rt-19-dev-wasm32";
  }
  return packages.erase(0, 1);
}

LinkedWasm link_wasm(std::span<const WasmInput> inputs, const Options& options) {
  if (options.output == OutputKind::SharedLibrary) {
    fail_unsupported("on Wasm, a shared library");
  }
  if (const std::string packages = missing_wasm_packages(options); !packages.empty()) {
    fail("to link for Wasm, install " + packages);
  }
  Workspace workspace;
  Words command = leading_words(options);
  for (const WasmInput& input : inputs) {
    command.push_back(input.object.empty() ? input.word : workspace.add(input.word));
    if (!input.object.empty()) {
      write_file(command.back(), as_text(input.object));
    }
  }
  if (options.default_libraries) {
    command.insert(command.end(), wasi_libraries().begin(), wasi_libraries().end());
    command.insert(command.end(), {"-lc", find_builtins(), workspace.add("kit's own object")});
    write_file(command.back(), as_text(stack_protector_object()));
  }
  const std::string output = workspace.add("the output");
  const std::string log = workspace.add("the log");
  command.insert(command.end(), {"-o", output});
  const bool succeeded = run(command, log);
  std::string messages = workspace.with_labels(read_file(log));
  if (!succeeded) {
    messages.erase(messages.find_last_not_of('\n') + 1);
    constexpr std::string_view prefix = "error: ";
    const size_t start = messages.find(prefix);
    const bool starts_with_error = start < messages.find('\n');
    fail(messages.empty() ? command[0] + " failed"
                          : messages.substr(starts_with_error ? start + prefix.size() : 0));
  }
  const std::string bytes = read_file(output);
  return {{bytes.begin(), bytes.end()}, std::move(messages)};
}

}  // namespace kit::link
