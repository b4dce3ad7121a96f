// kit-libfuzzer: libFuzzer's entry points. One program holds every target, since each would
// otherwise need a slow link of its own. libFuzzer ignores `--target=NAME`, and hands it on to the
// processes that it starts.
#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "kit/support/diagnostic.h"
#include "lab/fuzz/targets/targets.h"

namespace lab::fuzz {

namespace {

struct Target {
  std::string_view name;
  void (*run)(Bytes input);
  /// Its folder under corpora/fuzz.
  std::string_view seeds;
};

/// Campaigns, and so `ci/nightly`, learn of these rows from `--list`.
constexpr Target targets[] = {
    {"differential", fuzz_differential, "tapes"},
    {"passes", fuzz_passes, "tapes"},
    {"round-trip", fuzz_round_trip, "tapes"},
    {"c", fuzz_c_reader, "c"},
    {"kir", fuzz_kir_reader, "kir"},
    {"asm", fuzz_assembler, "asm"},
    {"elf", fuzz_elf_reader, "elf"},
    {"macho", fuzz_macho_reader, "macho"},
    {"coff", fuzz_coff_reader, "coff"},
    {"package", fuzz_package_reader, "packages"},
    {"guest-loader", fuzz_guest_loader, "guests"},
    {"wasm", fuzz_wasm_reader, "wasm"},
};

/// The readers' limits on nesting suit an ordinary stack, but ASan's frames are many times larger.
constexpr rlim_t stack_bytes = rlim_t{128} << 20;

// libFuzzer's entry points have no argument to carry it.
const Target* chosen_target = nullptr;

/// ASan notes the stack's bounds at the start, so the program must start again.
void restart_with_large_stack(char** words) {
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0 || limit.rlim_cur >= stack_bytes) {
    return;
  }
  limit.rlim_cur = stack_bytes;
  if (setrlimit(RLIMIT_STACK, &limit) == 0) {
    execv("/proc/self/exe", words);
  }
}

const Target& choose_target(std::span<char* const> words) {
  if (words.size() == 1 && words[0] == std::string_view("--list")) {
    for (const Target& target : targets) {
      fmt::print("{} {}\n", target.name, target.seeds);
    }
    std::exit(0);
  }
  std::string names;
  for (const Target& target : targets) {
    for (const std::string_view word : words) {
      if (word == fmt::format("--target={}", target.name)) {
        return target;
      }
    }
    names.append(" ").append(target.name);
  }
  fmt::print(stderr,
             "usage: kit-libfuzzer --target=NAME [libFuzzer's flags] [FOLDER...|FILE...]\n"
             "       kit-libfuzzer --list\n"
             "targets:{}\n",
             names);
  std::exit(2);
}

}  // namespace

bool accepts(Callback<void()> step) {
  try {
    step();
    return true;
  } catch (const kit::Failure& failure) {
    if (failure.diagnostic().severity == kit::Severity::Internal) {
      throw;
    }
    return false;
  }
}

}  // namespace lab::fuzz

extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
  lab::fuzz::restart_with_large_stack(*words);
  lab::fuzz::chosen_target = &lab::fuzz::choose_target({*words + 1, *words + *count});
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  try {
    lab::fuzz::chosen_target->run({bytes, size});
  } catch (const kit::Failure& failure) {
    fmt::print(stderr, "finding: {}", render(failure.diagnostic()));
    std::abort();
  }
  return 0;
}
