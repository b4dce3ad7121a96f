#include "lab/differential/lanes/emulator_lanes.h"

#include <elf.h>

#include <algorithm>
#include <filesystem>

#include "kit/abi/target.h"
#include "kit/obj/bytes.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/kit_lanes.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

struct Emulator {
  const char* name;
  const char* family;
  /// `kit` means the one beside this program.
  const char* command;
  /// How much slower it is than an emulator usually is.
  double slowness = 1;
  bool takes_c = true;
};

constexpr Emulator emulators[] = {
    {"emu", "kit", "kit emu"},
    {"emu-hot", "kit", "kit emu --hot-threshold 0", 1, false},
    {"emu-interp", "kit", "kit emu --interp", unoptimized_slowness},
    {"qemu", "qemu", "qemu-riscv64 -L /usr/riscv64-linux-gnu"},
};
constexpr const char* c_packages = "qemu-user libc6-dev-riscv64-cross libgcc-12-dev-riscv64-cross";

Words runner_of(const Emulator& emulator, const LaneChoice& choice, LaneTraits& traits) {
  Words usual = split_words(emulator.command);
  if (usual[0] == "kit") {
    usual[0] = std::filesystem::read_symlink("/proc/self/exe").replace_filename("kit");
  }
  traits.slowness = emulator.slowness;
  return choose_runner(choice, traits, usual);
}

std::string missing_runner(const Words& runner) {
  if (!find_program(runner[0]).empty()) {
    return "";
  }
  return runner[0] == "qemu-riscv64" ? "install qemu-user" : "cannot find " + runner[0];
}

/// An emulator's own failure is an exit status too, so only its message tells the two apart.
Outcome with_problem_recognised(Outcome outcome, const Words& runner) {
  if (outcome.status != Status::Exit || outcome.code == 0 || outcome.errors.empty()) {
    return outcome;
  }
  const std::pair<std::string, Status> prefixes[] = {
      {"kit: error: ", Status::Refused},
      {"kit: internal error: ", Status::Crash},
      {std::filesystem::path(runner[0]).filename().string() + ": ", Status::Refused}};
  const std::string_view line = trim(split_lines(outcome.errors).back());
  for (const auto& [prefix, status] : prefixes) {
    if (line.starts_with(prefix)) {
      return problem_outcome(status, std::string(line.substr(prefix.size())));
    }
  }
  return outcome;
}

class GuestLane final : public Lane {
 public:
  GuestLane(LaneTraits traits, Words runner)
      : Lane(std::move(traits)), runner_(std::move(runner)) {}

  std::string missing() const override { return missing_runner(runner_); }

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    const std::string bytes = kit::read_file(task.program->path);
    if (!is_guest_executable(bytes)) {
      // QEMU would exit as a program might, and say nothing.
      return problem_outcome(Status::Refused, "it is not a RISC-V executable");
    }
    kit::write_file(sandbox.folder() + "/" + executable_name, bytes, kit::FileMode::Executable);
    return with_problem_recognised(run_executable(task, sandbox, runner_), runner_);
  }

 private:
  Words runner_;
};

/// Its engine is `Outside`, since a difference that only it shows is no fault of the compiler's.
class CompiledGuestLane final : public Lane {
 public:
  CompiledGuestLane(const LaneTraits& traits, const Words& runner,
                    const std::shared_ptr<const Lane>& peer)
      : Lane(traits), runner_(runner), builder_(traits, runner, c_packages, peer) {}

  bool accepts(Language language) const override { return language == Language::C; }
  const Lane* peer() const override { return builder_.peer(); }

  std::string missing() const override {
    const std::string runner = missing_runner(runner_);
    return runner.empty() ? builder_.missing() : runner;
  }

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    return with_problem_recognised(builder_.run(task, sandbox), runner_);
  }

 private:
  Words runner_;
  ExecutableLane builder_;
};

}  // namespace

bool is_guest_executable(std::string_view start) {
  if (!start.starts_with(ELFMAG) || start.size() < sizeof(Elf64_Ehdr)) {
    return false;
  }
  const auto header = kit::obj::load<Elf64_Ehdr>(kit::as_bytes(start).data());
  return header.e_machine == EM_RISCV && header.e_type != ET_REL;
}

Lanes make_executable_lanes(const LaneChoice& choice) {
  Lanes lanes;
  for (const Emulator& emulator : emulators) {
    LaneTraits traits{.name = emulator.name, .family = emulator.family};
    const Words runner = runner_of(emulator, choice, traits);
    if (!traits.definition.empty()) {
      traits.family = "--runner " + traits.name;
    }
    lanes.push_back(std::make_unique<GuestLane>(traits, runner));
  }
  for (const NamedCommand& given : choice.runners) {
    if (std::ranges::none_of(lanes, [&](const auto& lane) { return lane->name() == given.name; })) {
      LaneTraits traits{.name = given.name, .family = "--runner " + given.name};
      const Words runner = choose_runner(choice, traits);
      lanes.push_back(std::make_unique<GuestLane>(traits, runner));
    }
  }
  return lanes;
}

void add_emulator_lanes(const LaneChoice& choice, const std::shared_ptr<const Lane>& peer,
                        Lanes& lanes) {
  for (const Emulator& emulator : emulators) {
    if (emulator.takes_c) {
      LaneTraits traits{
          .name = emulator.name, .target = &kit::abi::find_target("riscv64-linux-gnu"), .level = 2};
      const Words runner = runner_of(emulator, choice, traits);
      lanes.push_back(std::make_unique<CompiledGuestLane>(traits, runner, peer));
    }
  }
}

}  // namespace lab
