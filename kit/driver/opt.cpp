// `kit opt`: shows what the optimizer does to a program.
#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "kit/driver/compiler_flags.h"
#include "kit/driver/response_files.h"
#include "kit/opt/pass.h"
#include "kit/opt/print.h"

namespace kit::driver {

namespace {

constexpr std::string_view opt_help = R"(usage: kit opt [FLAG...] INPUT...

Optimizes .c and .kir files and prints their functions in SSA form, which it checks after each step.
A step is one pass on one function.

  -O0 -O1 -O2       which pipeline to run; the default is -O2, and -O0 only builds the SSA form
  --passes=A,B,...  run these passes in place of a pipeline
  --interpreter     optimize for the interpreter, not for native code
  --limit=N         skip every step after step N
  --function=NAME   print only this function
  --list-passes     print each pass's name and purpose
  --list-steps      print each step's number, pass and function
  --show-step=N     print the function before and after step N
  -o FILE           write there, not to standard output

The flags of 'kit cc' that affect compiling apply too.

examples:
  kit opt -O1 sort.c
  kit opt --passes=promote-slots,simplify sort.kir
  kit opt --show-step=12 sort.c
)";

constexpr int default_opt_level = 2;

struct OptFlags {
  std::optional<std::vector<const opt::Pass*>> passes;
  opt::Engine engine = opt::Engine::Native;
  uint64_t limit = UINT64_MAX;
  std::string function;
  bool lists_passes = false;
  bool lists_steps = false;
  std::optional<uint64_t> shown_step;
  std::vector<std::string> for_compiler;
};

uint64_t parse_number(std::string_view flag, std::string_view text) {
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) {
    fail(fmt::format("expected a number after '{}=', not '{}'", flag, text));
  }
  return number;
}

std::vector<const opt::Pass*> parse_passes(std::string_view names) {
  std::vector<const opt::Pass*> passes;
  while (!names.empty()) {
    const std::string_view name = names.substr(0, names.find(','));
    passes.push_back(&opt::find_pass(name));
    names.remove_prefix(std::min(names.size(), name.size() + 1));
  }
  return passes;
}

OptFlags separate_opt_flags(Arguments words) {
  OptFlags flags;
  for (const std::string_view word : words) {
    const std::string_view name = word.substr(0, word.find('='));
    const std::string_view value = word.substr(std::min(word.size(), name.size() + 1));
    if (name == "--passes") {
      flags.passes = parse_passes(value);
    } else if (word == "--interpreter") {
      flags.engine = opt::Engine::Interpreter;
    } else if (name == "--limit") {
      flags.limit = parse_number(name, value);
    } else if (name == "--function") {
      flags.function = value;
    } else if (word == "--list-passes") {
      flags.lists_passes = true;
    } else if (word == "--list-steps") {
      flags.lists_steps = true;
    } else if (name == "--show-step") {
      flags.shown_step = parse_number(name, value);
    } else {
      flags.for_compiler.emplace_back(word);
    }
  }
  return flags;
}

/// Collects what the flags ask to see.
class Report final : public opt::Consumer, public opt::Observer {
 public:
  Report(const OptFlags& flags, const ir::Module& module) : flags_(flags), module_(module) {}

  void before_step(const opt::Step& step, const opt::Function& function,
                   const ir::Module&) override {
    step_count_ = step.number;
    if (flags_.lists_steps && is_chosen(function)) {
      text_ += fmt::format("{} {} {}\n", step.number, step.pass, step.function);
    }
    show(step, "before", function);
  }
  void after_step(const opt::Step& step, opt::Function& function, const ir::Module&) override {
    show(step, "after", function);
  }

  void define_function(opt::Function& function) override {
    if (!flags_.lists_steps && !flags_.shown_step && is_chosen(function)) {
      text_ += (text_.empty() ? "" : "\n") + print(function, module_);
    }
  }
  void define_data(const ir::DataDefinition&) override {}
  void define_alias(ir::SymbolId, ir::SymbolId) override {}
  void file_scope_assembly(std::string_view) override {}

  void finish() override {
    if (flags_.shown_step && (*flags_.shown_step == 0 || *flags_.shown_step > step_count_)) {
      fail(fmt::format("there is no step {}; there are {} steps", *flags_.shown_step, step_count_));
    }
    if (text_.empty() && !flags_.function.empty()) {
      fail(fmt::format("no function '{}' is left after optimization", flags_.function));
    }
  }

  const std::string& text() const { return text_; }

 private:
  bool is_chosen(const opt::Function& function) const {
    return flags_.function.empty() ||
           flags_.function == module_.symbol(function.descriptor.symbol).name;
  }

  void show(const opt::Step& step, std::string_view when, const opt::Function& function) {
    if (step.number == flags_.shown_step) {
      text_ += fmt::format("; {} step {}, {}\n{}", when, step.number, step.pass,
                           print(function, module_));
    }
  }

  const OptFlags& flags_;
  const ir::Module& module_;
  std::string text_;
  uint64_t step_count_ = 0;
};

std::optional<ir::Tape> record_inputs(const CompilerFlags& flags) {
  std::vector<pipeline::Source> sources;
  for (const Operand& operand : flags.operands) {
    if (operand.kind == Operand::Kind::File) {
      sources.push_back(pipeline::load_source(operand.text, operand.language));
    }
  }
  if (sources.empty()) {
    fail("no input files; 'kit opt --help' shows the usage");
  }
  Diagnostics diagnostics;
  std::optional<ir::Tape> tape = record_program(std::move(sources), flags.options, diagnostics);
  flush_diagnostics(diagnostics, flags.colour);
  return tape;
}

}  // namespace

int opt_command(Arguments arguments) {
  const OptFlags own = separate_opt_flags(expand_response_files(arguments));
  const CompilerFlags flags(own.for_compiler);
  if (flags.query == Query::Help || flags.query == Query::Version) {
    print_output(flags.query == Query::Help ? std::string(opt_help)
                                            : fmt::format("kit opt {}\n", version()));
    return exit_success;
  }
  if (own.lists_passes) {
    for (const opt::Pass& pass : opt::all_passes()) {
      print_output(fmt::format("{:21}{}\n", pass.name, pass.summary));
    }
    return exit_success;
  }
  std::optional<ir::Tape> tape = record_inputs(flags);
  if (!tape) {
    return exit_failure;
  }
  Report report(own, tape->module);
  const opt::Options options{
      .level = flags.level.value_or(default_opt_level),
      .engine = own.engine,
      .interposable = flags.options.destination == pipeline::Destination::SharedLibrary,
      .passes = own.passes,
      .step_limit = own.limit,
      .observer = &report,
      .verify = true};
  opt::optimize(*tape, *flags.options.target, options, report);
  write_output(flags.output.empty() ? "-" : flags.output, report.text());
  return exit_success;
}

}  // namespace kit::driver
