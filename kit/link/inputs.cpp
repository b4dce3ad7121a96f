// Finds the files of a link: the user's, the start files and the system's libraries.
#include <dirent.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>

#include "kit/link/resolver.h"
#include "kit/link/script.h"
#include "kit/obj/archive.h"
#include "kit/obj/elf/object_file.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::link {

namespace {

/// Scripts may name scripts, and this stops one that names itself.
constexpr int deepest_script = 16;

bool exists(const std::string& path) {
  return access(path.c_str(), F_OK) == 0;
}

/// The folder of the newest GCC under `parent` that has its run-time files, or empty.
std::string newest_gcc_folder(const std::string& parent) {
  DIR* folder = opendir(parent.c_str());
  if (folder == nullptr) {
    return {};
  }
  std::string newest;
  long newest_version = 0;
  while (const dirent* entry = readdir(folder)) {
    const long version = std::strtol(entry->d_name, nullptr, 10);
    const std::string path = parent + "/" + entry->d_name;
    if (version > newest_version && exists(path + "/crtbegin.o")) {
      newest = path;
      newest_version = version;
    }
  }
  closedir(folder);
  return newest;
}

/// Without a final slash.
std::string sysroot_of(const Options& options) {
  return options.sysroot.substr(0, options.sysroot.find_last_not_of('/') + 1);
}

class Loader {
 public:
  explicit Loader(Context& context)
      : context_(context),
        options_(context.options),
        resolver_(context),
        sysroot_(sysroot_of(options_)),
        folders_(library_search_path(options_)) {}

  void load();

 private:
  std::string find_in_folders(std::string_view file) const;
  std::string find_library(std::string_view name, const InputMode& mode) const;
  void add_input(const Input& input);
  void add_library(std::string_view name, const InputMode& mode);
  void add_path(const std::string& path, const InputMode& mode, const std::string& fallback_soname);
  void add_script(const std::string& path, std::string_view text, const InputMode& mode);
  void add_start_file(std::string_view name);
  void add_first_start_files();
  void add_default_libraries();

  Context& context_;
  const Options& options_;
  Resolver resolver_;
  std::string sysroot_;
  std::vector<std::string> folders_;
  int script_depth_ = 0;
};

std::string Loader::find_in_folders(std::string_view file) const {
  for (const std::string& folder : folders_) {
    if (std::string path = fmt::format("{}/{}", folder, file); exists(path)) {
      return path;
    }
  }
  return {};
}

std::string Loader::find_library(std::string_view name, const InputMode& mode) const {
  if (name.starts_with(':')) {
    return find_in_folders(name.substr(1));
  }
  for (const std::string& folder : folders_) {
    const std::string stem = fmt::format("{}/lib{}", folder, name);
    if (!mode.archives_only && !options_.is_static && exists(stem + ".so")) {
      return stem + ".so";
    }
    if (exists(stem + ".a")) {
      return stem + ".a";
    }
  }
  return {};
}

void Loader::add_library(std::string_view name, const InputMode& mode) {
  const std::string path = find_library(name, mode);
  if (path.empty()) {
    fail(fmt::format("cannot find the library -l{} for {}", name, context_.cpu.multiarch));
  }
  add_path(path, mode, path.substr(path.rfind('/') + 1));
}

void Loader::add_path(const std::string& path, const InputMode& mode,
                      const std::string& fallback_soname) {
  const std::span<const uint8_t> bytes =
      context_.mapped_files.emplace_back(std::make_unique<MappedFile>(path))->bytes();
  if (obj::elf::is_elf(bytes) || obj::is_archive(bytes)) {
    resolver_.add_binary(path, bytes, mode, fallback_soname);
  } else {
    add_script(path, as_text(bytes), mode);
  }
}

void Loader::add_script(const std::string& path, std::string_view text, const InputMode& mode) {
  if (++script_depth_ > deepest_script) {
    fail(path + ": linker scripts name each other without end");
  }
  for (const ScriptInput& input : parse_library_script(text, path)) {
    InputMode inner = mode;
    inner.as_needed |= input.as_needed;
    if (input.name.starts_with("-l")) {
      add_library(input.name.substr(2), inner);
      continue;
    }
    const bool is_absolute = input.name.starts_with('/');
    std::string found =
        is_absolute ? sysroot_ + input.name : path.substr(0, path.rfind('/') + 1) + input.name;
    if (!exists(found)) {
      found = exists(input.name) ? input.name : find_in_folders(input.name);
    }
    if (found.empty()) {
      fail(fmt::format("{}: cannot find '{}'", path, input.name));
    }
    add_path(found, inner, input.name);
  }
  --script_depth_;
}

void Loader::add_input(const Input& input) {
  switch (input.kind) {
    case Input::Kind::File:
      add_path(input.name, input.mode, input.name);
      break;
    case Input::Kind::Library:
      add_library(input.name, input.mode);
      break;
    case Input::Kind::Object:
      // The names stay in the caller's arena.
      resolver_.add_object(input.name,
                           {.target = input.object->target,
                            .sections = input.object->sections,
                            .symbols = input.object->symbols,
                            .needs_executable_stack = input.object->needs_executable_stack});
      break;
  }
}

void Loader::add_start_file(std::string_view name) {
  const std::string path = find_in_folders(name);
  if (path.empty()) {
    fail(fmt::format("cannot find {} for {}; on Debian, install {}", name, context_.cpu.multiarch,
                     context_.cpu.packages));
  }
  add_path(path, {}, path);
}

void Loader::add_first_start_files() {
  if (options_.output == OutputKind::Executable) {
    add_start_file("crt1.o");
  } else if (options_.output == OutputKind::PositionIndependentExecutable) {
    if (options_.is_static && find_in_folders("rcrt1.o").empty() &&
        !find_in_folders("crt1.o").empty()) {
      fail_unsupported("a static PIE with this C library, which has no rcrt1.o,");
    }
    add_start_file(options_.is_static ? "rcrt1.o" : "Scrt1.o");
  }
  add_start_file("crti.o");
  add_start_file(context_.is_position_independent() ? "crtbeginS.o" : "crtbegin.o");
}

/// Most programs need only libc, so each of the others is opened only if a symbol is missing.
void Loader::add_default_libraries() {
  add_library("c", {.as_needed = false});
  const char* unwinder = options_.is_static ? "gcc_eh" : "gcc_s";
  for (const char* name : {"gcc", unwinder, "m", "atomic"}) {
    if (resolver_.search_libraries()) {
      return;
    }
    if (!find_library(name, {}).empty()) {
      add_library(name, {});
    }
  }
}

void Loader::load() {
  if (options_.start_files) {
    add_first_start_files();
  }
  for (const Input& input : options_.inputs) {
    add_input(input);
  }
  if (!context_.is_shared()) {
    resolver_.require(options_.entry);
  }
  for (const std::string& name : options_.undefined) {
    resolver_.require(name);
  }
  if (options_.start_files) {
    add_start_file(context_.is_position_independent() ? "crtendS.o" : "crtend.o");
    add_start_file("crtn.o");
  }
  if (options_.default_libraries) {
    add_default_libraries();
  }
  resolver_.search_libraries();
  resolver_.finish();
}

}  // namespace

void load_inputs(Context& context) {
  Loader(context).load();
}

std::vector<std::string> library_search_path(const Options& options) {
  const std::string sysroot = sysroot_of(options);
  std::vector<std::string> folders;
  folders.reserve(options.library_folders.size());
  for (const std::string& folder : options.library_folders) {
    folders.push_back(folder.starts_with('=') ? sysroot + folder.substr(1) : folder);
  }
  const std::string multiarch(cpu_for(options.architecture).multiarch);
  // A sysroot often has no GCC of its own.
  for (const std::string& parent : {sysroot + "/usr/lib/gcc/", std::string("/usr/lib/gcc/"),
                                    std::string("/usr/lib/gcc-cross/")}) {
    if (std::string folder = newest_gcc_folder(parent + multiarch); !folder.empty()) {
      folders.push_back(std::move(folder));
      break;
    }
  }
  for (const std::string& folder : {"/usr/lib/" + multiarch, "/usr/" + multiarch + "/lib",
                                    "/lib/" + multiarch, "/usr/local/lib/" + multiarch}) {
    folders.push_back(sysroot + folder);
  }
  // The libraries in the plain folders are for the host's CPU.
  if (!sysroot.empty() || options.architecture == abi::host_target().architecture) {
    for (const char* folder : {"/usr/local/lib", "/usr/lib64", "/usr/lib", "/lib"}) {
      folders.push_back(sysroot + folder);
    }
  }
  return folders;
}

}  // namespace kit::link
