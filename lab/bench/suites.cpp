#include "lab/bench/suites.h"

#include <algorithm>

#include "kit/support/file.h"
#include "lab/bench/places.h"
#include "lab/bench/scaling.h"
#include "lab/bench/stack_suite.h"
#include "lab/differential/lanes/node.h"

namespace lab::bench {

namespace {

constexpr Ratio ratios[] = {
    {"code", "gcc-O0", "gcc-O2", Quantity::Time, false},
    {"code", "kit-O0", "gcc-O0"},
    {"code", "kit-O1", "gcc-O2"},
    {"code", "kit-O2", "gcc-O2"},
    {"code", "interp", "gcc-O2"},
    {"code", "interp-switch", "interp", Quantity::Time, false},
    {"code", "interp", "wasm3"},
    {"wasm", "kit-run", "node"},
    {"wasm", "kit-run", "node-optimized"},
    {"dispatch", "switch", "threaded", Quantity::Time, false},
    {"compile", "kit-O0", "tcc"},
    {"compile", "kit-O0", "tcc", Quantity::Memory},
    {"compile", "kit-O1", "gcc-O1"},
    {"compile", "kit-O2", "gcc-O2"},
    {"startup", "kit-run", "tcc-run"},
    {"startup", "interp", "tcc-run"},
    {"stackvm", "stack-switch", "register-switch", Quantity::Time, false},
    {"stackvm", "stack-switch", "register-threaded", Quantity::Time, false},
    {"stackvm", "stack-switch", "jit", Quantity::Time, false},
    {"embedding", "builder-O1", "gcc-O2"},
    {"emulator", "emu", "qemu"},
    {"emulator-start", "emu", "qemu"},
    {"emulator-start", "emu", "qemu", Quantity::Memory},
    {"scaling", "tenfold", "base"},
    {"scaling", "tenfold", "base", Quantity::Memory},
};

constexpr unsigned embedding_rounds_per_size = 30;

constexpr const char* kernels[] = {"integer", "float", "memory",        "branch",
                                   "switch",  "call",  "indirect-call", "host-call"};

Words operator+(Words left, const Words& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

class EntryMaker {
 public:
  explicit EntryMaker(uint64_t size) : size_(size), size_word_(std::to_string(size)) {}

  void add_workload(const std::string& path) {
    const std::string stem = path.substr(0, path.rfind('.'));
    const std::string task = stem.substr(stem.rfind('/') + 1);
    const std::optional<std::string> expected = expected_output(stem);
    const auto add_compiled = [&](const std::string& name, const Words& compiler,
                                  const std::string& level) {
      const std::string executable = "./" + task + "." + name + level;
      entries.push_back({{"code", task, name + level},
                         compiler + Words{level, path, "-o", executable, "-lm"},
                         {executable, size_word_},
                         expected});
    };
    for (const char* level : {"-O2", "-O0"}) {
      add_compiled("gcc", {"gcc"}, level);
    }
    for (const char* level : {"-O0", "-O1", "-O2"}) {
      add_compiled("kit", {kit_, "cc"}, level);
    }
    const Words arguments{path, "--", size_word_};
    entries.push_back({{"code", task, "interp"}, {}, interpret("threaded") + arguments, expected});
    entries.push_back(
        {{"code", task, "interp-switch"}, {}, interpret("switch") + arguments, expected});
    add_emulated("emulator", task, path, expected);
    add_modules(task, path, expected);
  }

  void add_dispatch() {
    for (const char* kernel : kernels) {
      for (const char* dispatch : {"threaded", "switch"}) {
        entries.push_back(
            {.subject = {"dispatch", kernel, dispatch},
             .command = interpret(dispatch) + Words{program("kernels"), "--", kernel, size_word_}});
      }
    }
  }

  void add_compile() {
    const auto add = [&](const std::string& contestant, const Words& compiler) {
      entries.push_back({.subject = {"compile", "stb", contestant},
                         .command = compiler + Words{"-w", "-c", program("stb"), "-o", "stb.o"}});
    };
    add("tcc", {"tcc"});
    add("kit-O0", {kit_, "cc", "-O0"});
    for (const std::string level : {"-O1", "-O2"}) {
      add("gcc" + level, {"gcc", level});
      add("kit" + level, {kit_, "cc", level});
    }
  }

  void add_startup() {
    const auto add = [&](const std::string& contestant, const Words& runner) {
      entries.push_back({{"startup", "hello", contestant},
                         {},
                         runner + Words{program("hello")},
                         "hello, world\n"});
    };
    add("tcc-run", {"tcc", "-run"});
    add("kit-run", {kit_, "run"});
    add("interp", {kit_, "run", "--no-jit"});
    add_emulated("emulator-start", "hello", program("hello"), "hello, world\n");
  }

  void add_embedding() {
    const auto rounds = static_cast<unsigned>(size_ * embedding_rounds_per_size);
    entries.push_back({.subject = {"embedding", "collatz", "gcc-O2"},
                       .command = {"gcc", "-O2", "-c", program("collatz"), "-o", "collatz.o"}});
    entries.push_back({.subject = {"embedding", "collatz", "builder-O1"},
                       .command = {kit_ + "-bench", "embed", "--rounds", std::to_string(rounds)},
                       .rounds = rounds});
  }

  void add_scaling(const Shape& shape, const std::string& contestant, unsigned factor) {
    const std::string name(shape.name);
    const std::string source = name + "." + contestant + ".c";
    const unsigned size =
        std::max<unsigned>(1, shape.size * std::min(size_, full_size) / full_size) * factor;
    const auto add = [&](const std::string& task, const Words& preparation, const Words& command) {
      entries.push_back({.subject = {"scaling", task, contestant},
                         .preparation = preparation,
                         .command = command,
                         .input_name = source,
                         .write_input = [&shape, size] { return shape.write(size); }});
    };
    if (shape.is_for_linker) {
      add(name, {kit_, "cc", "-c", source, "-o", source + ".o"},
          {kit_, "cc", source + ".o", "-o", "linked"});
      return;
    }
    for (const std::string level : {"-O0", "-O2"}) {
      add(name + level, {}, {kit_, "cc", level, "-c", source, "-o", "scaled.o"});
    }
  }

  std::vector<Entry> entries;

 private:
  static std::string program(const std::string& name) {
    return source_folder() + "/lab/bench/programs/" + name + ".c";
  }

  void add_modules(const std::string& task, const std::string& path,
                   const std::optional<std::string>& expected) {
    const auto add = [&](const std::string& suite, const std::string& contestant,
                         const Words& runtime, const Words& arguments) {
      const std::string module = "./" + task + "." + contestant + ".wasm";
      entries.push_back({{suite, task, contestant},
                         {"clang-19", "--target=wasm32-wasi", "-O2", path, "-o", module, "-lm"},
                         runtime + Words{module} + arguments,
                         expected});
    };
    add("code", "wasm3", {"wasm3"}, {size_word_});
    Words node = node_runner();
    add("wasm", "node", node, {size_word_});
    // Left to itself, Node never optimizes a call that is already running.
    node.insert(node.begin() + 1, "--no-liftoff");
    add("wasm", "node-optimized", node, {size_word_});
    add("wasm", "kit-run", {kit_, "run"}, {"--", size_word_});
  }

  void add_emulated(const std::string& suite, const std::string& task, const std::string& path,
                    const std::optional<std::string>& expected) {
    const auto add = [&](const std::string& contestant, const Words& emulator) {
      const std::string executable = "./" + task + "." + contestant;
      entries.push_back({{suite, task, contestant},
                         {"riscv64-linux-gnu-gcc", "-O2", "-static", path, "-o", executable, "-lm"},
                         emulator + Words{executable, size_word_},
                         expected});
    };
    add("qemu", {"qemu-riscv64"});
    add("emu", {kit_, "emu"});
  }

  Words interpret(const std::string& dispatch) const {
    return {kit_, "run", "--no-jit", "-O2", "--dispatch=" + dispatch};
  }

  std::optional<std::string> expected_output(const std::string& stem) const {
    const std::string path = stem + (size_ == small_size ? ".small.expected" : ".expected");
    if ((size_ != full_size && size_ != small_size) || !is_file(path)) {
      return std::nullopt;
    }
    return kit::read_file(path);
  }

  const std::string kit_ = kit_command();
  uint64_t size_;
  std::string size_word_;
};

}  // namespace

std::vector<Entry> make_entries(const std::string& workload_folder, uint64_t size) {
  EntryMaker maker(size);
  for (const std::string& path : list_workloads(workload_folder)) {
    maker.add_workload(path);
  }
  maker.add_dispatch();
  maker.add_compile();
  maker.add_startup();
  maker.add_embedding();
  for (const Shape& shape : all_shapes()) {
    maker.add_scaling(shape, "base", 1);
    maker.add_scaling(shape, "tenfold", scaling_factor);
  }
  std::ranges::move(make_stack_entries(size), std::back_inserter(maker.entries));
  return std::move(maker.entries);
}

std::string Ratio::label() const {
  return std::string(contestant) + "/" + std::string(baseline) +
         (quantity == Quantity::Memory ? " memory" : "");
}

std::span<const Ratio> all_ratios() {
  return ratios;
}

}  // namespace lab::bench
