#include "lab/differential/lanes/registry.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/abi/target.h"
#include "kit/abi/wasm32.h"
#include "kit/support/diagnostic.h"
#include "lab/differential/input_kind.h"
#include "lab/differential/lanes/compiler_lane.h"
#include "lab/differential/lanes/emulator_lanes.h"
#include "lab/differential/lanes/foreign/foreign_lanes.h"
#include "lab/differential/lanes/kit_lanes.h"
#include "lab/differential/lanes/translating_lanes.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

/// A CPU for which kit links executables. A row gives the lanes `prefix-O0` to `prefix-O2`.
struct Machine {
  const char* prefix;
  /// Null for the host.
  const char* triple = nullptr;
  /// The command that starts an executable, and the packages that it needs.
  const char* runner = "";
  const char* packages = "";
};
constexpr Machine machines[] = {
    {"native"},
    {"aa64", "aarch64-linux-gnu", "qemu-aarch64 -L /usr/aarch64-linux-gnu",
     "qemu-user libc6-dev-arm64-cross libgcc-12-dev-arm64-cross"},
    {"rv64", "riscv64-linux-gnu", "qemu-riscv64 -L /usr/riscv64-linux-gnu",
     "qemu-user libc6-dev-riscv64-cross libgcc-12-dev-riscv64-cross"},
};

struct Compiler {
  const char* name;
  const char* family;
  const char* package;
  /// The first of these that is installed is used.
  const char* programs;
  const char* flags;
  double slowness;
};

// Clang refuses by default some old C that GCC and kit only warn about.
#define LAB_CLANG_FLAGS                                                        \
  " -w -Wno-error=implicit-function-declaration -Wno-error=implicit-int"       \
  " -Wno-error=int-conversion -Wno-error=incompatible-function-pointer-types " \
  "-Wno-error=return-type"
constexpr Compiler compilers[] = {
    {"gcc-O0", "gcc", "gcc", "gcc", "-O0 -w", unoptimized_slowness},
    {"gcc-O2", "gcc", "gcc", "gcc", "-O2 -w", 1},
    {"clang-O0", "clang", "clang-19", "clang-19 clang", "-O0" LAB_CLANG_FLAGS,
     unoptimized_slowness},
    {"clang-O2", "clang", "clang-19", "clang-19 clang", "-O2" LAB_CLANG_FLAGS, 1},
    {"tcc", "tcc", "tcc", "tcc", "-w", unoptimized_slowness},
};
#undef LAB_CLANG_FLAGS

constexpr const char* c_source_lane = "csource";

/// The quick set has these, each other CPU that is installed at -O2, and one outside compiler.
constexpr const char* quick_lanes[] = {"ref", "interp", "jit-O2", "native-O0", "native-O2"};
constexpr const char* quick_compilers[] = {"gcc-O2", "clang-O2", "tcc"};

Lanes::iterator find_lane(Lanes& lanes, const std::string& name) {
  return std::find_if(lanes.begin(), lanes.end(),
                      [&](const auto& lane) { return lane && lane->name() == name; });
}

const NamedCommand* find_command(const std::vector<NamedCommand>& commands,
                                 const std::string& name) {
  const auto found = std::find_if(commands.begin(), commands.end(),
                                  [&](const NamedCommand& each) { return each.name == name; });
  return found == commands.end() ? nullptr : &*found;
}

void add_definition(LaneTraits& traits, const char* option, const NamedCommand& command) {
  traits.definition.emplace_back(option);
  traits.definition.push_back(command.name + "=" + quote_words(command.words));
}

LaneTraits native_traits(const char* prefix, const kit::abi::Target& target, int level) {
  return {.name = fmt::format("{}-O{}", prefix, level),
          .engine = Engine::Native,
          .target = &target,
          .level = level,
          .slowness = level == 0 ? unoptimized_slowness : 1};
}

/// GCC for the machine; null for the host.
std::shared_ptr<const Lane> make_peer(const Machine& machine) {
  if (machine.triple == nullptr) {
    return nullptr;
  }
  const std::string program = fmt::format("{}-gcc", machine.triple);
  return std::make_shared<CompilerLane>(
      LaneTraits{
          .name = program, .family = "gcc", .slowness = unoptimized_slowness * emulated_slowness},
      Words{program, "-O0", "-w"}, split_words(machine.runner),
      fmt::format("gcc-{}", machine.triple));
}

void add_kit_lanes(const LaneChoice& choice, Lanes& lanes) {
  constexpr int highest_level = 2;
  const kit::abi::Target& host = kit::abi::host_target();
  lanes.push_back(std::make_unique<ReferenceLane>(LaneTraits{.name = "ref",
                                                             .engine = Engine::Reference,
                                                             .target = &host,
                                                             .slowness = reference_slowness}));
  for (const bool threaded : {true, false}) {
    const LaneTraits traits{.name = threaded ? "interp" : "interp-switch",
                            .engine = Engine::Interpreter,
                            .target = &host,
                            .level = highest_level,
                            .slowness = interpreted_slowness};
    lanes.push_back(std::make_unique<InterpreterLane>(traits, threaded));
  }
  for (int level = 0; level <= highest_level; ++level) {
    lanes.push_back(std::make_unique<JitLane>(native_traits("jit", host, level)));
  }
  for (const Machine& machine : machines) {
    const auto& target = machine.triple != nullptr ? kit::abi::find_target(machine.triple) : host;
    const std::shared_ptr<const Lane> peer = make_peer(machine);
    for (int level = 0; level <= highest_level; ++level) {
      LaneTraits traits = native_traits(machine.prefix, target, level);
      const Words runner = choose_runner(choice, traits, split_words(machine.runner));
      lanes.push_back(std::make_unique<ExecutableLane>(traits, runner, machine.packages, peer));
    }
    if (target.architecture == kit::abi::Architecture::Rv64) {
      add_emulator_lanes(choice, peer, lanes);
    }
  }
}

Words command_of(const Compiler& compiler) {
  const Words programs = split_words(compiler.programs);
  const auto is_installed = [](const std::string& name) { return !find_program(name).empty(); };
  Words command = split_words(compiler.flags);
  command.insert(command.begin(),
                 *std::find_if(programs.begin(), programs.end() - 1, is_installed));
  return command;
}

const Compiler& compiler_named(std::string_view name) {
  return *std::ranges::find(compilers, name, &Compiler::name);
}

/// If it `reads_tapes`, the lane gives its compiler the C that kit writes for the host's tape.
std::unique_ptr<Lane> make_compiler_lane(const LaneChoice& choice, LaneTraits traits, Words command,
                                         const char* package, bool reads_tapes) {
  const Words runner = choose_runner(choice, traits);
  auto compiler = std::make_unique<CompilerLane>(traits, std::move(command), runner, package);
  if (!reads_tapes) {
    return compiler;
  }
  traits.target = &kit::abi::host_target();
  return std::make_unique<CSourceLane>(traits, std::move(compiler));
}

/// `--cc csource=COMMAND` chooses the compiler of that lane.
void add_translating_lanes(const LaneChoice& choice, Lanes& lanes) {
  LaneTraits traits{.name = c_source_lane, .engine = Engine::Native, .slowness = emulated_slowness};
  const Compiler& usual = compiler_named("gcc-O0");
  const NamedCommand* given = find_command(choice.compilers, c_source_lane);
  if (given != nullptr) {
    add_definition(traits, "--cc", *given);
  }
  lanes.push_back(make_compiler_lane(choice, traits,
                                     given != nullptr ? given->words : command_of(usual),
                                     given != nullptr ? "" : usual.package, true));
  lanes.push_back(std::make_unique<WasmLane>(LaneTraits{.name = "wasm",
                                                        .engine = Engine::Native,
                                                        .target = &kit::abi::wasm32_wasi,
                                                        .slowness = emulated_slowness,
                                                        .has_long_jumps = false,
                                                        .can_fork = false},
                                             command_of(compiler_named("clang-O0"))));
}

/// An outside compiler takes a tape only if it is asked for by name.
void add_outside_lanes(const LaneChoice& choice, Language language, Lanes& lanes) {
  const bool is_tape = language == Language::Kir;
  for (const Compiler& compiler : compilers) {
    const LaneTraits traits{
        .name = compiler.name, .family = compiler.family, .slowness = compiler.slowness};
    lanes.push_back(make_compiler_lane(choice, traits, command_of(compiler), compiler.package,
                                       is_tape && contains(choice.names, compiler.name)));
  }
  for (const NamedCommand& compiler : choice.compilers) {
    if (compiler.name == c_source_lane) {
      continue;
    }
    LaneTraits traits{
        .name = compiler.name, .family = "--cc " + compiler.name, .slowness = unoptimized_slowness};
    add_definition(traits, "--cc", compiler);
    if (const auto same_name = find_lane(lanes, compiler.name); same_name != lanes.end()) {
      lanes.erase(same_name);
    }
    lanes.push_back(make_compiler_lane(choice, traits, compiler.words, "", is_tape));
  }
}

/// The kind's own lanes take over their names if it is the kind at hand. Otherwise they only make
/// their new names known.
void add_own_lanes(const InputKind& kind, bool is_at_hand, const LaneChoice& choice, Lanes& lanes) {
  for (std::unique_ptr<Lane>& lane : kind.make_lanes(choice)) {
    lane->restrict_to(kind.language);
    if (!is_at_hand && !lane->traits().definition.empty()) {
      continue;
    }
    if (const auto same_name = find_lane(lanes, lane->name()); same_name != lanes.end()) {
      if (!is_at_hand) {
        continue;
      }
      lanes.erase(same_name);
    }
    lanes.push_back(std::move(lane));
  }
}

Lanes all_lanes(const LaneChoice& choice, Language language) {
  Lanes lanes;
  add_kit_lanes(choice, lanes);
  add_foreign_lanes(choice, lanes);
  add_translating_lanes(choice, lanes);
  add_outside_lanes(choice, language, lanes);
  for (const InputKind& kind : input_kinds()) {
    if (kind.make_lanes != nullptr) {
      add_own_lanes(kind, kind.language == language, choice, lanes);
    }
  }
  return lanes;
}

Words quick_set(Lanes& lanes) {
  const auto is_installed = [&](const std::string& name) {
    return (*find_lane(lanes, name))->missing().empty();
  };
  Words names(std::begin(quick_lanes), std::end(quick_lanes));
  for (const Machine& machine : machines) {
    if (const std::string name = fmt::format("{}-O2", machine.prefix); is_installed(name)) {
      names.push_back(name);
    }
  }
  // With none installed, the first is shown as unavailable.
  const auto* outside =
      std::find_if(std::begin(quick_compilers), std::end(quick_compilers), is_installed);
  names.emplace_back(outside != std::end(quick_compilers) ? *outside : quick_compilers[0]);
  return names;
}

void check_choice(const LaneChoice& choice, Lanes& lanes) {
  for (const std::string& name : choice.names) {
    if (name != "all" && find_lane(lanes, name) == lanes.end()) {
      kit::fail(
          fmt::format("there is no lane '{}'; the lanes are {}", name, join(lane_names(), " ")));
    }
  }
  for (const NamedCommand& compiler : choice.compilers) {
    if (find_command(choice.compilers, compiler.name) != &compiler) {
      kit::fail(fmt::format("--cc defines the lane '{}' twice", compiler.name));
    }
  }
  for (const NamedCommand& runner : choice.runners) {
    const auto lane = find_lane(lanes, runner.name);
    if (lane == lanes.end() || !contains((*lane)->traits().definition, "--runner")) {
      kit::fail(fmt::format("--runner needs a lane that builds an executable: add --cc {}=COMMAND",
                            runner.name));
    }
  }
}

}  // namespace

NamedCommand parse_named_command(std::string_view option, std::string_view text) {
  const size_t equals = std::min(text.find('='), text.size());
  NamedCommand command{std::string(text.substr(0, equals)),
                       split_words(text.substr(std::min(equals + 1, text.size())))};
  if (command.name.empty() || command.name.find_first_of(", \t\n") != std::string::npos ||
      command.words.empty()) {
    kit::fail(fmt::format("{} takes NAME=COMMAND, with no blank or comma in NAME, and not '{}'",
                          option, text));
  }
  return command;
}

Words choose_runner(const LaneChoice& choice, LaneTraits& traits, Words usual) {
  Words runner = std::move(usual);
  if (const NamedCommand* given = find_command(choice.runners, traits.name)) {
    add_definition(traits, "--runner", *given);
    runner = given->words;
    // It starts in the scratch folder, where relative paths would lead nowhere.
    for (std::string& word : runner) {
      const bool is_on_path = &word == &runner.front() && word.find('/') == std::string::npos;
      if (!is_on_path && (is_file(word) || is_folder(word))) {
        word = absolute_path(word);
      }
    }
  }
  traits.slowness *= runner.empty() ? 1 : emulated_slowness;
  return runner;
}

Panel make_panel(const LaneChoice& choice, Language language) {
  Lanes lanes = all_lanes(choice, language);
  check_choice(choice, lanes);
  const InputKind& kind = input_kind(language);
  Words wanted = choice.names;
  if (wanted.empty()) {
    wanted = kind.default_lanes != nullptr ? split_words(kind.default_lanes) : quick_set(lanes);
  }
  Panel panel;
  for (std::unique_ptr<Lane>& lane : lanes) {
    const bool is_wanted = contains(wanted, lane->name()) ||
                           (contains(wanted, "all") && !is_only_by_name(lane->name())) ||
                           !lane->traits().definition.empty();
    if (contains(choice.names, lane->name()) || (is_wanted && lane->accepts(language))) {
      panel.lanes.push_back(std::move(lane));
    }
  }
  for (const std::string& name : split_words(kind.witnesses)) {
    const auto lane = find_lane(lanes, name);
    if (lane != lanes.end() && (*lane)->accepts(language)) {
      panel.witnesses.push_back(std::move(*lane));
    }
  }
  return panel;
}

Words lane_names() {
  Words names;
  for (const auto& lane : all_lanes({}, Language::C)) {
    names.push_back(lane->name());
  }
  return names;
}

}  // namespace lab
