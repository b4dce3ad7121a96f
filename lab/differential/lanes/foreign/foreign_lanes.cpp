#include "lab/differential/lanes/foreign/foreign_lanes.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/obj/formats.h"
#include "kit/pipeline/compile.h"
#include "kit/support/file.h"
#include "lab/differential/lanes/compiler_lane.h"
#include "lab/differential/lanes/foreign/freestanding.h"
#include "lab/differential/lanes/foreign/wine.h"
#include "lab/differential/lanes/kit_lanes.h"

namespace lab {
namespace {

struct Row {
  const char* name;
  const char* triple;
  int level;
  /// What starts a freestanding executable; null for a lane that runs under Wine.
  const char* runner;
};

constexpr Row rows[] = {
    {"win64", "x86_64-windows-gnu", 2, nullptr},
    {"win64-O0", "x86_64-windows-gnu", 0, nullptr},
    {"macho-x64-O0", "x86_64-apple-macos", 0, ""},
    {"macho-x64-O2", "x86_64-apple-macos", 2, ""},
    {"macho-aa64-O0", "arm64-apple-macos", 0, "qemu-aarch64"},
    {"macho-aa64-O2", "arm64-apple-macos", 2, "qemu-aarch64"},
    {"coff-x64-O0", "x86_64-windows-gnu", 0, ""},
    {"coff-x64-O2", "x86_64-windows-gnu", 2, ""},
    {"coff-aa64-O0", "aarch64-windows-gnu", 0, "qemu-aarch64"},
    {"coff-aa64-O2", "aarch64-windows-gnu", 2, "qemu-aarch64"},
};
constexpr const Row& usual_row = rows[0];

/// A compiler's objects, on a foreign system. With a target in its traits, the compiler is kit.
class ForeignLane final : public ObjectMaker {
 public:
  ForeignLane(std::unique_ptr<const ObjectMaker> compiler,
              std::shared_ptr<const ForeignSystem> system, std::shared_ptr<const Lane> peer)
      : ObjectMaker(compiler->traits()),
        compiler_(std::move(compiler)),
        system_(std::move(system)),
        peer_(std::move(peer)) {}

  bool accepts(Language language) const override {
    return Lane::accepts(language) && (language == Language::C || system_->runs_tapes());
  }
  std::string missing() const override {
    const std::string lacked = system_->missing();
    return lacked.empty() ? compiler_->missing() : lacked;
  }
  const Lane* peer() const override { return peer_.get(); }
  Outcome make_object(const Task& task, Sandbox& sandbox, const std::string& path) const override {
    return compiler_->make_object(task, sandbox, path);
  }
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  Outcome compile_tape(const Task& task, Sandbox& sandbox, const std::string& path) const;

  std::unique_ptr<const ObjectMaker> compiler_;
  std::shared_ptr<const ForeignSystem> system_;
  std::shared_ptr<const Lane> peer_;
};

Outcome ForeignLane::compile_tape(const Task& task, Sandbox& sandbox,
                                  const std::string& path) const {
  return run_stage(tool_launch(task.limits), sandbox, [&] {
    const kit::obj::Object object = kit::pipeline::compile(
        *task.tape, {.target = traits().target, .optimization = optimization_of(traits(), task)});
    kit::write_file(path, kit::as_text(kit::obj::write_object(object)));
  });
}

Outcome ForeignLane::run(const Task& task, Sandbox& sandbox) const {
  Words objects;
  const auto next_object = [&] {
    return objects.emplace_back(fmt::format("{}/part{}.o", sandbox.folder(), objects.size()));
  };
  Program source{.path = sandbox.folder() + "/support.c"};
  const Task compiling{.program = &source, .limits = task.limits};
  kit::write_file(source.path, system_->support_source());
  Outcome built = make_object(compiling, sandbox, next_object());
  if (built.status != Status::Exit) {
    return built;
  }
  // A tape has all of the sources in it.
  built = task.tape != nullptr ? compile_tape(task, sandbox, next_object())
                               : make_object(task, sandbox, next_object());
  source.options = task.program->options;
  for (const std::string& path : task.tape != nullptr ? Words() : source.options.other_sources) {
    source.path = path;
    if (path.ends_with(".o")) {
      objects.push_back(path);
    } else if (built.status == Status::Exit) {
      built = make_object(compiling, sandbox, next_object());
    }
  }
  return built.status == Status::Exit ? system_->link_and_run(objects, task, sandbox) : built;
}

std::shared_ptr<const Lane> make_peer(const kit::abi::Target& target,
                                      std::shared_ptr<const ForeignSystem> system) {
  // Without a version, Clang assumes a macOS that has no thread-locals.
  const bool is_apple = target.object_format == kit::abi::ObjectFormat::MachO;
  const Words command{find_program("clang-19").empty() ? "clang" : "clang-19",
                      fmt::format("--target={}{}", target.triple, is_apple ? "11" : ""),
                      "-O0",
                      "-w",
                      "-fno-stack-protector",
                      "-Wno-error=implicit-function-declaration",
                      "-Wno-error=implicit-int"};
  const LaneTraits traits{.name = fmt::format("{}-clang", target.triple),
                          .family = "clang",
                          .slowness = unoptimized_slowness * emulated_slowness};
  return std::make_shared<ForeignLane>(
      std::make_unique<CompilerLane>(traits, command, Words(), "clang-19"), std::move(system),
      nullptr);
}

}  // namespace

void add_foreign_lanes(const LaneChoice& choice, Lanes& lanes) {
  for (const Row& row : rows) {
    const kit::abi::Target& target = kit::abi::find_target(row.triple);
    LaneTraits traits{.name = row.name,
                      .engine = Engine::Native,
                      .target = &target,
                      .level = row.level,
                      .slowness = row.level == 0 ? unoptimized_slowness : 1};
    const std::shared_ptr<const ForeignSystem> system =
        row.runner == nullptr
            ? make_wine_system(choose_runner(choice, traits, wine_runner()))
            : make_freestanding_system(choose_runner(choice, traits, split_words(row.runner)));
    lanes.push_back(std::make_unique<ForeignLane>(
        std::make_unique<ExecutableLane>(traits, Words(), "", nullptr), system,
        make_peer(target, system)));
  }
}

bool is_only_by_name(std::string_view lane) {
  return lane != usual_row.name &&
         std::ranges::any_of(rows, [&](const Row& row) { return row.name == lane; });
}

std::shared_ptr<WineSession> start_wine_if_needed(const LaneChoice& choice) {
  const auto is_chosen = [&](const Row& row) {
    const auto names_it = [&](const std::string& name) {
      return name == row.name || (name == "all" && &row == &usual_row);
    };
    return row.runner == nullptr && std::ranges::any_of(choice.names, names_it) &&
           std::ranges::count(choice.runners, row.name, &NamedCommand::name) == 0;
  };
  if (std::ranges::none_of(rows, is_chosen) ||
      !make_wine_system(wine_runner())->missing().empty()) {
    return nullptr;
  }
  return std::make_shared<WineSession>();
}

}  // namespace lab
