// `kit cc`: a compiler driver that build systems can use in place of GCC.
#include <fmt/core.h>
#include <sys/stat.h>

#include <utility>

#include "kit/arch/registry.h"
#include "kit/asm/instruction_set.h"
#include "kit/driver/compiler_flags.h"
#include "kit/driver/heap.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"
#include "kit/ir/text.h"
#include "kit/lang/c/preprocess/header_search.h"
#include "kit/lang/c/preprocess/predefined.h"
#include "kit/link/arguments.h"
#include "kit/link/wasm_ld.h"
#include "kit/obj/formats.h"
#include "kit/obj/wasm/listing.h"
#include "kit/pipeline/translate.h"
#include "kit/pipeline/wasm_runtime.h"
#include "kit/support/file.h"

namespace kit::driver {

namespace {

constexpr std::string_view cc_help = R"(usage: kit cc [FLAG...] INPUT...

Compiles .c, .kir, .s and .S files, and links them with .o, .a and .so files. '-' is standard input,
and @FILE stands for the words in FILE.

  -o FILE             name the output; '-' is standard output
  -c                  make an object of each source, and do not link
  -S                  write assembly for each source
  --emit=ir           print each source as .kir text
  --emit=c            print each source as C that has no undefined behaviour
  -fsyntax-only       only check the sources
  -E [-P] [-dM]       only preprocess [without line markers] [and list the macros]
  -O0 -O1 -O2         how much to optimize; -O0 is the default
  -g                  write debug information
  --target=TRIPLE     compile for another target
  -std=NAME           c89, c99, c11, c17, c23, or gnu89 to gnu23; gnu17 is the default
  -fportable-edges    give division, shifts and conversions the same results on every target
  -D NAME[=VALUE]  -U NAME  -I FOLDER  -isystem FOLDER  -include FILE
  -M -MM -MD -MMD -MP -MF FILE -MT TARGET
  -L FOLDER  -l NAME  -Wl,WORD,...  -shared -fPIC -static -pie -rdynamic -nostdlib

Other flags of GCC are honoured, ignored if that is harmless, or refused by name.

examples:
  kit cc -O2 main.c table.c -lm -o program
  kit cc --emit=ir main.c
  make CC="kit cc"
)";

/// Configure scripts look for "gcc" here before they pass flags such as `-fPIC`.
std::string version_text(const CompilerFlags& flags) {
  return fmt::format("kit {}\nTarget: {}\nStands in for gcc version {}\n", version(),
                     flags.options.target->triple, lang::c::gcc_version());
}

/// As in GCC, a name that is not found is given back as it is.
std::string find_library_file(const std::string& name, const link::Options& options) {
  for (const std::string& folder : link::library_search_path(options)) {
    std::string path = fmt::format("{}/{}", folder, name);
    if (struct stat status{}; stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
      return path;
    }
  }
  return name;
}

std::string search_folders_text(const link::Options& options) {
  std::string folders;
  for (const std::string& folder : link::library_search_path(options)) {
    folders.append(folders.empty() ? "" : ":").append(folder);
  }
  return fmt::format("install: \nprograms: =\nlibraries: ={}\n", folders);
}

/// CMake and editors read this part of `-v`, so its wording is GCC's.
std::string include_summary(const pipeline::Options& options) {
  const lang::c::PreprocessOptions& given = options.c.preprocess;
  std::string text;
  const auto list = [&](std::span<const std::string> folders) {
    for (const std::string& folder : folders) {
      text += fmt::format(" {}\n", folder);
    }
  };
  text += "#include \"...\" search starts here:\n";
  list(given.quote_folders);
  text += "#include <...> search starts here:\n";
  list(given.include_folders);
  list(given.system_folders);
  if (given.standard_folders) {
    const std::vector<std::string> standard =
        lang::c::standard_folders(given.sysroot, *options.target);
    list(std::span(standard).subspan(1));
  }
  list(given.last_folders);
  return text + "End of search list.\n";
}

std::string answer(const CompilerFlags& flags) {
  switch (flags.query) {
    case Query::Help:
      return std::string(cc_help);
    case Query::Number:
      return lang::c::gcc_version() + '\n';
    case Query::Machine:
      return fmt::format("{}\n", flags.options.target->triple);
    case Query::SearchFolders:
      return search_folders_text(flags.link);
    case Query::Sysroot:
      return flags.link.sysroot + '\n';
    case Query::FileName:
      return find_library_file(flags.query_subject, flags.link) + '\n';
    case Query::Fixed:
      return flags.query_subject + '\n';
    default:
      return version_text(flags);
  }
}

/// CMake learns where the system's libraries are from a line of `-v` that begins with `ld`.
std::string link_summary(const link::Options& options) {
  std::string line = " ld (built in)";
  for (const std::string& folder : link::library_search_path(options)) {
    line += " -L" + folder;
  }
  return line + '\n';
}

std::string with_ending(const std::string& path, std::string_view ending) {
  const size_t dot = path.find_last_of("./");
  const bool has_ending = dot != std::string::npos && path[dot] == '.';
  return path.substr(0, has_ending ? dot : path.size()).append(ending);
}

/// A name in the current folder, for what is made from `source`.
std::string derived_name(const std::string& source, std::string_view ending) {
  return with_ending(source.substr(source.rfind('/') + 1), ending);
}

bool is_same_file(const std::string& first, const std::string& second) {
  struct stat one{};
  struct stat other{};
  return stat(first.c_str(), &one) == 0 && S_ISREG(one.st_mode) &&
         stat(second.c_str(), &other) == 0 && one.st_dev == other.st_dev &&
         one.st_ino == other.st_ino;
}

std::string linker_word(const Operand& operand) {
  if (operand.kind == Operand::Kind::File && !operand.language) {
    warn_if_empty(operand.text);
    return without_leading_dash(operand.text);
  }
  return operand.kind == Operand::Kind::Library ? "-l" + operand.text : operand.text;
}

class Build {
 public:
  explicit Build(const CompilerFlags& flags) : flags_(flags) {}

  bool run() {
    check_operands();
    const abi::Target& target = *flags_.options.target;
    if (flags_.stage == Stage::Link && (target.object_format == abi::ObjectFormat::MachO ||
                                        target.object_format == abi::ObjectFormat::Coff)) {
      fail(
          fmt::format("kit does not link for {}; compile with -c, and link with lld or the "
                      "system's own linker",
                      target.triple));
    }
    bool succeeded = true;
    for (const Operand& operand : flags_.operands) {
      if (operand.language) {
        succeeded = process_reporting_errors(operand) && succeeded;
      } else if (operand.kind == Operand::Kind::File && flags_.stage != Stage::Link) {
        print_diagnostic(
            {Severity::Warning, "this input is unused, as nothing is linked", operand.text},
            flags_.colour);
      }
    }
    if (succeeded && flags_.stage == Stage::Link) {
      is_for_wasm() ? link_wasm() : link();
    }
    return succeeded;
  }

 private:
  void check_operands() const {
    size_t sources = 0;
    for (const Operand& operand : flags_.operands) {
      sources += operand.language ? 1 : 0;
      if (operand.kind == Operand::Kind::File && is_same_file(flags_.output, operand.text)) {
        fail(fmt::format("the output would replace the input '{}'", operand.text));
      }
    }
    if (flags_.stage == Stage::Link) {
      return;
    }
    if (sources == 0) {
      fail("no input is a source: give a .c, .kir or .s file, or name the language with -x");
    }
    if (sources > 1 && !flags_.output.empty() && flags_.stage != Stage::Check) {
      fail("-o names one output, but each of several sources has its own");
    }
  }

  std::string output_or(const std::string& usual) const {
    return flags_.output.empty() ? usual : flags_.output;
  }

  bool process_reporting_errors(const Operand& operand) {
    bool succeeded = false;
    try {
      pipeline::Dependencies included;
      succeeded = process(operand, included);
      if (succeeded &&
          (flags_.stage == Stage::Dependencies || flags_.dependencies.as_side_effect)) {
        write_make_rule(operand.text, included);
      }
    } catch (const Failure& failure) {
      diagnostics_.report(failure.diagnostic());
    }
    flush_diagnostics(diagnostics_, flags_.colour);
    return succeeded;
  }

  bool process(const Operand& operand, pipeline::Dependencies& included) {
    pipeline::Source source = pipeline::load_source(operand.text, operand.language);
    const pipeline::Options& options = flags_.options;
    if (flags_.stage <= Stage::Preprocess) {
      const std::optional<std::string> text =
          preprocess(std::move(source), flags_.preprocessed, options, diagnostics_, &included);
      if (text && flags_.stage == Stage::Preprocess) {
        write_output(output_or("-"), *text);
      }
      return text.has_value();
    }
    if (flags_.stage == Stage::Check) {
      return check(std::move(source), options, diagnostics_, &included);
    }
    if (flags_.stage <= Stage::Translate || is_for_wasm()) {
      if (source.language == pipeline::Language::Assembly && is_for_wasm()) {
        fail_unsupported("on Wasm, an assembly source");
      }
      const std::optional<ir::Tape> tape =
          record(std::move(source), options, diagnostics_, &included);
      if (tape) {
        process_tape(*tape, operand.text);
      }
      return tape.has_value();
    }
    std::optional<obj::Object> object =
        compile(std::move(source), options, diagnostics_, &included);
    if (object && flags_.stage == Stage::Assembly) {
      write_output(output_or(derived_name(operand.text, ".s")),
                   assembly::print_assembly(*object, arch::instruction_set_for(*options.target)));
    } else if (object && flags_.stage == Stage::Compile) {
      write_output(output_or(derived_name(operand.text, ".o")),
                   as_text(obj::write_object(*object)));
    } else if (object) {
      objects_.push_back(std::move(*object));
    }
    return object.has_value();
  }

  bool is_for_wasm() const {
    return flags_.options.target->object_format == abi::ObjectFormat::Wasm;
  }

  void process_tape(const ir::Tape& tape, const std::string& source) {
    const abi::Target& target = *flags_.options.target;
    if (flags_.stage <= Stage::Translate) {
      write_output(output_or("-"), flags_.stage == Stage::Record
                                       ? ir::print(tape)
                                       : pipeline::translate_to_c(tape, target));
      return;
    }
    std::vector<uint8_t> object = pipeline::translate_to_wasm(tape, target);
    if (flags_.stage == Stage::Assembly) {
      write_output(output_or(derived_name(source, ".wat")),
                   obj::wasm::print_text(obj::wasm::decode(object, source), true));
    } else if (flags_.stage == Stage::Compile) {
      write_output(output_or(derived_name(source, ".o")), as_text(object));
    } else {
      wasm_objects_.push_back(std::move(object));
    }
  }

  void write_make_rule(const std::string& source, const pipeline::Dependencies& included) const {
    lang::c::MakeRule rule = flags_.dependencies.rule;
    if (rule.targets.empty()) {
      const std::string object = derived_name(source, ".o");
      rule.targets =
          lang::c::escaped_for_make(flags_.stage > Stage::Check ? output_or(object) : object);
    }
    std::string path = flags_.dependencies.path;
    if (path.empty()) {
      path = flags_.stage == Stage::Dependencies
                 ? output_or("-")
                 : with_ending(output_or(derived_name(source, ".o")), ".d");
    }
    write_output(path, make_rule_text(rule, source == "-" ? "" : source, included));
  }

  void link() {
    link::Options options = flags_.link;
    link::ArgumentParser parser(options);
    auto object = objects_.begin();
    for (const Operand& operand : flags_.operands) {
      if (operand.language) {
        parser.add_object(operand.text, *object++);
      } else {
        parser.add(linker_word(operand));
      }
    }
    parser.finish();
    if (flags_.verbose) {
      print_error(link_summary(options));
    }
    const std::string path =
        parser.output_path().empty() ? output_or("a.out") : parser.output_path();
    const std::vector<uint8_t> bytes = link::link(options);
    if (path == "-") {
      print_output(as_text(bytes));
    } else {
      write_file(path, as_text(bytes), FileMode::Executable);
    }
  }

  void link_wasm() {
    std::vector<link::WasmInput> inputs;
    auto object = wasm_objects_.begin();
    for (const Operand& operand : flags_.operands) {
      inputs.push_back({linker_word(operand)});
      if (operand.language) {
        inputs.back().object = std::move(*object++);
      }
    }
    if (flags_.link.default_libraries) {
      inputs.push_back(pipeline::wasm_runtime());
    }
    const link::LinkedWasm linked = link::link_wasm(inputs, flags_.link);
    print_error(linked.warnings);
    write_output(output_or("a.out"), as_text(linked.bytes));
  }

  const CompilerFlags& flags_;
  Diagnostics diagnostics_;
  /// One for each source, when linking.
  std::vector<obj::Object> objects_;
  std::vector<std::vector<uint8_t>> wasm_objects_;
};

}  // namespace

int cc_command(Arguments arguments) {
  prefer_huge_pages();
  const CompilerFlags flags(expand_response_files(arguments));
  if (flags.query != Query::None) {
    print_output(answer(flags));
    return exit_success;
  }
  if (flags.verbose) {
    print_error(version_text(flags));
  }
  if (flags.operands.empty()) {
    if (flags.verbose) {
      return exit_success;
    }
    fail("no input files; 'kit cc --help' shows the usage");
  }
  if (flags.verbose) {
    print_error(include_summary(flags.options));
  }
  return Build(flags).run() ? exit_success : exit_failure;
}

}  // namespace kit::driver
