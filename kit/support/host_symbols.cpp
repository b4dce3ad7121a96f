#include "kit/support/host_symbols.h"

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "kit/support/diagnostic.h"

extern "C" {
extern void* __dso_handle;  // NOLINT(readability-identifier-naming)
[[noreturn]] void __stack_chk_fail();
}

namespace kit {

namespace {

/// The `-l` names that need no file: parts of glibc, and what `find` opens by itself.
constexpr std::string_view implied_libraries[] = {"c",    "m",   "pthread", "dl",    "rt",
                                                  "util", "anl", "gcc",     "gcc_s", "atomic"};

/// libgcc_s keeps `__cpu_model` and its initialiser under this version, with no default.
constexpr const char* cpu_model_version = "GCC_4.8.0";

/// What a link takes from libc_nonshared.a or a start file, so that no shared library has it.
void* find_static_only(std::string_view name) {
  const std::pair<std::string_view, void*> symbols[] = {
      {"atexit", reinterpret_cast<void*>(&atexit)},
      {"at_quick_exit", reinterpret_cast<void*>(&at_quick_exit)},
      {"pthread_atfork", reinterpret_cast<void*>(&pthread_atfork)},
      {"__stack_chk_fail_local", reinterpret_cast<void*>(&__stack_chk_fail)},
      {"__dso_handle", static_cast<void*>(&__dso_handle)},
  };
  for (const auto& [known, address] : symbols) {
    if (known == name) {
      return address;
    }
  }
  return nullptr;
}

}  // namespace

HostSymbols::~HostSymbols() {
  for (void* library : added_) {
    dlclose(library);
  }
}

void HostSymbols::add_library(std::string_view name, std::span<const std::string> folders) {
  const std::string file =
      name.starts_with(':') ? std::string(name.substr(1)) : "lib" + std::string(name) + ".so";
  if (std::ranges::find(implied_libraries, name) != std::end(implied_libraries)) {
    return;
  }
  for (const std::string& folder : folders) {
    const std::string path = folder + "/" + file;
    if (access(path.c_str(), F_OK) == 0) {
      add_file(path);
      return;
    }
  }
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) {
    fail("cannot load the library -l" + std::string(name) + ": " + dlerror());
  }
  added_.push_back(library);
}

void HostSymbols::add_file(const std::string& path) {
  // Without a slash, dlopen would search the system's folders.
  const std::string exact = path.find('/') == std::string::npos ? "./" + path : path;
  void* library = dlopen(exact.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) {
    fail("cannot load the library '" + path + "': " + dlerror());
  }
  added_.push_back(library);
}

void* HostSymbols::find(std::string_view name) const {
  if (void* address = find_static_only(name)) {
    return address;
  }
  const std::string terminated(name);
  // The process comes first: where it has its own copy of a libc variable, libc uses that copy.
  if (void* address = dlsym(RTLD_DEFAULT, terminated.c_str())) {
    return address;
  }
  for (void* library : added_) {
    if (void* address = dlsym(library, terminated.c_str())) {
      return address;
    }
  }
  return find_in_system_libraries(terminated.c_str());
}

void* HostSymbols::find_in_system_libraries(const char* name) const {
  for (size_t index = 0; index < system_libraries.size(); ++index) {
    void* library = system_[index].load();
    if (library == nullptr) {
      // These stay loaded, so two threads that race here get the same handle.
      library = dlopen(system_libraries[index], RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
      system_[index].store(library);
    }
    if (library == nullptr) {
      continue;
    }
    if (void* address = dlsym(library, name)) {
      return address;
    }
    if (void* address = dlvsym(library, name, cpu_model_version)) {
      return address;
    }
  }
  return nullptr;
}

}  // namespace kit
