#include "lab/conformance/wast/runner.h"

#include <fmt/core.h>

#include <bit>
#include <charconv>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/text.h"

namespace lab::wast {

namespace {

namespace wasm = kit::pipeline::wasm;
using wasm::Trap;
using wasm::ValueType;

struct Skip {
  std::string reason;
};

void expect(bool holds, std::string_view otherwise) {
  if (!holds) {
    kit::fail(otherwise);
  }
}

uint64_t word_of(const Value& value) {
  if (value.text == "null") {
    return 0;
  }
  uint64_t bits = 0;
  const char* end = value.text.data() + value.text.size();
  expect(!value.text.empty() && std::from_chars(value.text.data(), end, bits).ptr == end,
         fmt::format("cannot read the {} '{}'", value.type, value.text));
  // The host's reference 0 is not null.
  return value.type == "externref" ? bits + 1 : bits;
}

bool matches(uint64_t word, const Value& expected) {
  if (expected.text.starts_with("nan:")) {
    const bool is_single = expected.type == "f32";
    const uint64_t quiet = is_single ? 0x7fc0'0000 : 0x7ff8'0000'0000'0000;
    const uint64_t magnitude = word & kit::low_bits_mask(is_single ? 31 : 63);
    return (expected.text == "nan:canonical" ? magnitude : word & quiet) == quiet;
  }
  return expected.type == "funcref" && expected.text != "null" ? word != 0
                                                               : word == word_of(expected);
}

void expect_trap(const wasm::Outcome& outcome, const std::string& message) {
  // A script may add the element's index to the message.
  expect(outcome.trap != Trap::None && message.starts_with(wasm::spelling(outcome.trap)),
         fmt::format("the trap is '{}', not '{}'", wasm::spelling(outcome.trap), message));
}

class Runner {
 public:
  explicit Runner(const wasm::Options& options) : store_(options) {}

  /// Throws a `Failure` if the command fails, or a `Skip`.
  void run(const Command& command) {
    const std::string& kind = command.kind;
    if (command.is_text) {
      throw Skip{"the text format"};
    }
    if (kind == "module") {
      define(command);
    } else if (kind == "register") {
      registered_[command.registered_as] = named_[command.instance];
    } else if (kind == "action" || kind == "assert_return") {
      check_results(command);
    } else if (kind == "assert_trap" || kind == "assert_exhaustion") {
      expect_trap(act(command), command.message);
    } else if (kind == "assert_uninstantiable") {
      expect_trap(instantiate(command).start(), command.message);
    } else if (kind == "assert_malformed" || kind == "assert_invalid") {
      expect_refusal(command, kind == "assert_invalid" ? "invalid module" : "malformed module");
    } else if (kind == "assert_unlinkable") {
      expect_refusal(command, command.message);
    } else {
      kit::fail(fmt::format("there is no command '{}'", kind));
    }
  }

 private:
  /// An instance, or why the commands that need it are skipped.
  struct Made {
    wasm::Instance* instance = nullptr;
    std::string skipped;

    wasm::Instance& get() const {
      if (!skipped.empty()) {
        throw Skip{skipped};
      }
      expect(instance != nullptr, "its module was not instantiated");
      return *instance;
    }
  };

  static wasm::Module load(const Command& command) {
    try {
      return wasm::load_module(kit::as_bytes(kit::read_file(command.path)), command.path);
    } catch (const kit::Failure& failure) {
      const std::string& message = failure.diagnostic().message;
      if (failure.diagnostic().severity == kit::Severity::Unsupported) {
        throw Skip{message.substr(message.find(": ") + 2)};
      }
      throw;
    }
  }

  /// The module that the standard's scripts expect from their host.
  std::optional<wasm::External> find_in_spectest(const std::string& name) {
    using enum ValueType;
    static const std::map<std::string, std::vector<ValueType>> printers{
        {"print", {}},        {"print_i32", {I32}},          {"print_i64", {I64}},
        {"print_f32", {F32}}, {"print_i32_f32", {I32, F32}}, {"print_f64_f64", {F64, F64}},
        {"print_f64", {F64}}};
    static const std::map<std::string, wasm::Global> globals{
        {"global_i32", {I32, false, 666}},
        {"global_i64", {I64, false, 666}},
        {"global_f32", {F32, false, std::bit_cast<uint32_t>(666.6F)}},
        {"global_f64", {F64, false, std::bit_cast<uint64_t>(666.6)}}};
    if (const auto printer = printers.find(name); printer != printers.end()) {
      return wasm::HostFunction{{printer->second}, [](auto, auto) { return Trap::None; }};
    }
    if (const auto global = globals.find(name); global != globals.end()) {
      return &store_.add_global(global->second);
    }
    if (name == "table") {
      return table_ = table_ != nullptr ? table_ : &store_.add_table(FuncRef, {10, 20});
    }
    if (name == "memory") {
      return memory_ = memory_ != nullptr ? memory_ : &store_.add_memory({1, 2});
    }
    return std::nullopt;
  }

  wasm::Instance& instantiate(const Command& command) {
    return store_.instantiate(load(command), [&](const kit::obj::wasm::Import& import) {
      if (const auto found = registered_.find(import.module); found != registered_.end()) {
        return found->second.get().find_export(import.name);
      }
      return import.module == "spectest" ? find_in_spectest(import.name) : std::nullopt;
    });
  }

  void define(const Command& command) {
    const auto name = [&](const Made& made) { named_[""] = named_[command.instance] = made; };
    name({});
    try {
      wasm::Instance& instance = instantiate(command);
      const wasm::Outcome outcome = instance.start();
      expect(outcome.trap == Trap::None, trim(render(outcome)));
      name({&instance});
    } catch (const Skip& skip) {
      name({.skipped = skip.reason});
      throw;
    }
  }

  void expect_refusal(const Command& command, const std::string& start) {
    try {
      instantiate(command);
    } catch (const kit::Failure& failure) {
      const std::string& message = failure.diagnostic().message;
      return expect(message.starts_with(start),
                    fmt::format("expected '{}', but: {}", command.message, message));
    }
    kit::fail(fmt::format("expected '{}', but the module was accepted", command.message));
  }

  wasm::Outcome act(const Command& command) {
    wasm::Instance& instance = named_[command.instance].get();
    if (command.reads_global) {
      const std::optional<wasm::External> found = instance.find_export(command.field);
      expect(found && std::holds_alternative<wasm::Global*>(*found), "there is no such global");
      return {.results = {std::get<wasm::Global*>(*found)->value}};
    }
    const std::optional<uint32_t> function = instance.find_function(command.field);
    expect(function.has_value(), "there is no such function");
    std::vector<uint64_t> arguments;
    arguments.reserve(command.arguments.size());
    for (const Value& argument : command.arguments) {
      arguments.push_back(word_of(argument));
    }
    return instance.call(*function, arguments);
  }

  void check_results(const Command& command) {
    const wasm::Outcome outcome = act(command);
    expect(outcome.trap == Trap::None, fmt::format("it trapped: {}", wasm::spelling(outcome.trap)));
    if (command.kind == "action") {
      return;
    }
    expect(outcome.results.size() == command.expected.size(), "the number of results is wrong");
    for (size_t index = 0; index < outcome.results.size(); ++index) {
      const Value& expected = command.expected[index];
      expect(matches(outcome.results[index], expected),
             fmt::format("result {} of '{}' is {}, not {}", index, escape(command.field),
                         outcome.results[index], expected.text));
    }
  }

  wasm::Store store_;
  /// The latest has the empty name too.
  std::map<std::string, Made> named_;
  std::map<std::string, Made> registered_;
  wasm::Table* table_ = nullptr;
  wasm::Memory* memory_ = nullptr;
};

}  // namespace

void run_script(const Script& script, const wasm::Options& options, Tally& tally) {
  Runner runner(options);
  for (const Command& command : script.commands) {
    try {
      runner.run(command);
      ++tally.passed;
    } catch (const Skip& skip) {
      ++tally.skipped[skip.reason];
    } catch (const kit::Failure& failure) {
      tally.failures.push_back(fmt::format("{}:{}: {}: {}", script.source, command.line,
                                           command.kind, failure.diagnostic().message));
    }
  }
}

}  // namespace lab::wast
