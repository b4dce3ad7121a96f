#include "kit/pipeline/compile.h"

#include <fmt/core.h>

#include <utility>

#include "kit/arch/registry.h"
#include "kit/asm/instruction_set.h"
#include "kit/codegen/code_generator.h"
#include "kit/ir/merge.h"
#include "kit/ir/text.h"
#include "kit/lang/c/preprocess/output.h"
#include "kit/support/text.h"

namespace kit::pipeline {

namespace {

/// Runs `stage`, whose result converts to `bool`, and turns a `Failure` into a diagnostic.
template <typename Stage>
auto reporting_to(Diagnostics& diagnostics, Stage stage) -> decltype(stage()) {
  try {
    return stage();
  } catch (const Failure& failure) {
    diagnostics.report(failure.diagnostic());
    return {};
  }
}

ir::Module module_for(const Options& options) {
  return ir::Module(options.target->triple, options.target->pointer_size);
}

/// The same, for a source that is to become code.
ir::Module module_for(const Source& source, const Options& options) {
  ir::Module module = module_for(options);
  if (options.debug_info) {
    module.enable_debug_info(source.path);
  }
  return module;
}

/// Gives `consume` a preprocessor that reads `source`, and returns whether it succeeded.
template <typename Consume>
bool read_c(Source& source, const Options& options, ir::Module& module, Diagnostics& diagnostics,
            Dependencies* dependencies, Consume consume) {
  const size_t earlier_errors = diagnostics.error_count();
  lang::c::PreprocessOptions preprocessing = options.c.preprocess;
  preprocessing.dialect.assembly = source.language == Language::AssemblyWithMacros;
  lang::c::Preprocessor preprocessor(source.path, std::move(source.text), preprocessing,
                                     *options.target, lang::c::compiler_features(), module,
                                     diagnostics);
  consume(preprocessor);
  if (dependencies != nullptr) {
    dependencies->assign(preprocessor.dependencies().begin(), preprocessor.dependencies().end());
  }
  return diagnostics.error_count() == earlier_errors;
}

bool compile_c(Source& source, const Options& options, ir::Module& module, ir::CgTarget* output,
               Diagnostics& diagnostics, Dependencies* dependencies) {
  return read_c(source, options, module, diagnostics, dependencies,
                [&](lang::c::Preprocessor& preprocessor) {
                  lang::c::compile(preprocessor, options.c, module, output, diagnostics);
                });
}

ir::Tape parse_ir(const Source& source, const abi::Target& target) {
  // A tape that names no target has 8-byte pointers on all of them.
  ir::Tape tape = ir::parse(source.text, {.path = source.path, .triple = target.triple});
  if (tape.module.triple() != target.triple) {
    throw Failure({Severity::Error,
                   fmt::format("the tape is for {}, but the target is {}", tape.module.triple(),
                               target.triple),
                   source.path});
  }
  return tape;
}

codegen::Options code_options(const Options& options) {
  return {.position_independent = options.destination == Destination::SharedLibrary,
          .dynamic_tls = options.destination == Destination::Jit};
}

std::unique_ptr<ir::CgTarget> direct_target(ir::Module& module, const Options& options,
                                            obj::Object& object) {
  return codegen::make_direct_target(module, arch::backend_for(*options.target),
                                     code_options(options), object);
}

}  // namespace

std::optional<std::string> preprocess(Source source, Preprocessed form, const Options& options,
                                      Diagnostics& diagnostics, Dependencies* dependencies) {
  return reporting_to(diagnostics, [&]() -> std::optional<std::string> {
    if (source.language != Language::C && source.language != Language::AssemblyWithMacros) {
      fail(fmt::format("'{}' is not C, so it cannot be preprocessed", source.path));
    }
    ir::Module module = module_for(options);
    std::string text;
    const auto write = [&](lang::c::Preprocessor& preprocessor) {
      text = preprocessed_text(preprocessor, source.path, form == Preprocessed::WithLineMarkers);
      if (form == Preprocessed::MacroDefinitions) {
        text = preprocessor.macro_definitions();
      }
    };
    if (!read_c(source, options, module, diagnostics, dependencies, write)) {
      return std::nullopt;
    }
    return text;
  });
}

bool check(Source source, const Options& options, Diagnostics& diagnostics,
           Dependencies* dependencies) {
  if (source.language != Language::C) {
    return record(std::move(source), options, diagnostics).has_value();
  }
  return reporting_to(diagnostics, [&] {
    ir::Module module = module_for(options);
    return compile_c(source, options, module, nullptr, diagnostics, dependencies);
  });
}

std::optional<ir::Tape> record(Source source, const Options& options, Diagnostics& diagnostics,
                               Dependencies* dependencies) {
  return reporting_to(diagnostics, [&]() -> std::optional<ir::Tape> {
    if (source.language == Language::Ir) {
      ir::Tape tape = parse_ir(source, *options.target);
      if (options.debug_info) {
        tape.module.enable_debug_info(source.path);
      }
      return tape;
    }
    if (source.language == Language::Assembly || source.language == Language::AssemblyWithMacros) {
      fail(fmt::format("'{}' is assembly, which can only be made into an object", source.path));
    }
    ir::Tape tape(module_for(source, options));
    ir::Recorder recorder(tape);
    if (!compile_c(source, options, tape.module, &recorder, diagnostics, dependencies)) {
      return std::nullopt;
    }
    return tape;
  });
}

std::optional<ir::Tape> record_program(std::vector<Source> sources, const Options& options,
                                       Diagnostics& diagnostics) {
  if (sources.size() == 1) {
    return record(std::move(sources[0]), options, diagnostics);
  }
  std::vector<std::optional<ir::Tape>> tapes(sources.size());
  std::vector<ir::MergeInput> inputs;
  for (size_t index = 0; index < sources.size(); ++index) {
    Source& source = sources[index];
    tapes[index] =
        record({source.path, std::move(source.text), source.language}, options, diagnostics);
    if (tapes[index]) {
      inputs.push_back({source.path, &*tapes[index]});
    }
  }
  if (inputs.size() != sources.size()) {
    return std::nullopt;
  }
  return reporting_to(diagnostics, [&] { return std::optional(ir::merge(inputs)); });
}

std::optional<obj::Object> compile(Source source, const Options& options, Diagnostics& diagnostics,
                                   Dependencies* dependencies) {
  return reporting_to(diagnostics, [&]() -> std::optional<obj::Object> {
    if (source.language == Language::AssemblyWithMacros) {
      std::optional<std::string> text =
          preprocess(source, Preprocessed::WithLineMarkers, options, diagnostics, dependencies);
      if (!text) {
        return std::nullopt;
      }
      source = {source.path, std::move(*text), Language::Assembly};
    }
    if (source.language == Language::Assembly) {
      normalize_text(source.text);
      return assembly::assemble(source.text, source.path,
                                arch::instruction_set_for(*options.target));
    }
    if (source.language != Language::C || options.optimization.level != 0) {
      std::optional<ir::Tape> tape = record(std::move(source), options, diagnostics, dependencies);
      return tape ? std::optional(compile(*tape, options)) : std::nullopt;
    }
    ir::Module module = module_for(source, options);
    obj::Object object{.target = options.target};
    if (!compile_c(source, options, module, direct_target(module, options, object).get(),
                   diagnostics, dependencies)) {
      return std::nullopt;
    }
    return object;
  });
}

obj::Object compile(ir::Tape& tape, const Options& options) {
  obj::Object object{.target = options.target};
  if (options.optimization.level == 0) {
    ir::replay(tape, *direct_target(tape.module, options, object));
    return object;
  }
  opt::Options optimization = options.optimization;
  optimization.engine = opt::Engine::Native;
  optimization.interposable = options.destination == Destination::SharedLibrary;
  opt::optimize(tape, *options.target, optimization,
                *codegen::make_optimizing_consumer(tape.module, arch::backend_for(*options.target),
                                                   code_options(options), object));
  return object;
}

}  // namespace kit::pipeline
