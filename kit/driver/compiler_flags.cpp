#include "kit/driver/compiler_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace kit::driver {

namespace {

using Flags = CompilerFlags;
using Value = const std::string&;
using lang::c::Standard;

/// How a flag gets its value.
enum class Form : uint8_t {
  None,
  /// In the same word, where it may be empty.
  Joined,
  /// In the same word, or else the next.
  JoinedOrNext,
  /// After `=`, or else in the next word.
  EqualOrNext,
};

struct Flag {
  std::string_view name;
  Form form;
  void (*apply)(Flags& flags, Value value);
};

/// The entry of `table` that `value` names.
template <typename Meaning, size_t Count>
Meaning choose(std::string_view flag, std::string_view value,
               const std::pair<std::string_view, Meaning> (&table)[Count]) {
  std::string choices;
  for (const auto& [name, meaning] : table) {
    if (name == value) {
      return meaning;
    }
    choices.append(choices.empty() ? "" : ", ").append(name);
  }
  throw Failure({Severity::Unsupported,
                 fmt::format("'{}{}' is not supported; the choices are {}", flag, value, choices)});
}

constexpr std::pair<std::string_view, Standard> standards[] = {
    {"89", Standard::C89}, {"90", Standard::C89}, {"99", Standard::C99}, {"9x", Standard::C99},
    {"11", Standard::C11}, {"1x", Standard::C11}, {"17", Standard::C17}, {"18", Standard::C17},
    {"23", Standard::C23}, {"2x", Standard::C23}};
constexpr std::pair<std::string_view, Standard> iso_standards[] = {
    {"1990", Standard::C89}, {"199409", Standard::C89}, {"1999", Standard::C99},
    {"2011", Standard::C11}, {"2017", Standard::C17},   {"2018", Standard::C17},
    {"2024", Standard::C23}};
constexpr std::pair<std::string_view, int> levels[] = {
    {"0", 0}, {"", 1}, {"1", 1}, {"g", 1}, {"2", 2}, {"3", 2}, {"s", 2}, {"z", 2}, {"fast", 2}};
constexpr std::pair<std::string_view, std::optional<pipeline::Language>> languages[] = {
    {"c", pipeline::Language::C},
    {"c-header", pipeline::Language::C},
    {"cpp-output", pipeline::Language::C},
    {"kir", pipeline::Language::Ir},
    {"none", std::nullopt}};
constexpr std::pair<std::string_view, ir::Visibility> visibilities[] = {
    {"default", ir::Visibility::Default},
    {"hidden", ir::Visibility::Hidden},
    {"internal", ir::Visibility::Hidden},
    {"protected", ir::Visibility::Protected}};
constexpr std::pair<std::string_view, Colour> colours[] = {{"", Colour::Always},
                                                           {"=always", Colour::Always},
                                                           {"=never", Colour::Never},
                                                           {"=auto", Colour::Automatic}};
constexpr std::pair<std::string_view, Stage> emitted_forms[] = {{"ir", Stage::Record}};

lang::c::PreprocessOptions& preprocess(Flags& flags) {
  return flags.options.c.preprocess;
}

void stop_at(Flags& flags, Stage stage) {
  flags.stage = std::min(flags.stage, stage);
}

template <bool Gnu>
void set_standard(Flags& flags, Standard standard) {
  preprocess(flags).dialect.standard = standard;
  preprocess(flags).dialect.gnu = Gnu;
}

template <bool AsSideEffect, bool ListsSystemHeaders>
void want_dependencies(Flags& flags, Value /*value*/) {
  flags.dependencies.as_side_effect = AsSideEffect;
  flags.dependencies.rule.lists_system_headers = ListsSystemHeaders;
  stop_at(flags, AsSideEffect ? Stage::Link : Stage::Dependencies);
}

void add_make_target(Flags& flags, Value target) {
  std::string& targets = flags.dependencies.rule.targets;
  targets.append(targets.empty() ? "" : " ").append(target);
}

std::vector<std::string> split_at_commas(std::string_view text) {
  std::vector<std::string> words(1);
  for (char character : text) {
    if (character == ',') {
      words.emplace_back();
    } else {
      words.back() += character;
    }
  }
  return words;
}

void add_linker_word(Flags& flags, Value word) {
  flags.operands.push_back({Operand::Kind::LinkerWord, word});
}

void add_linker_words(Flags& flags, Value list) {
  for (const std::string& word : split_at_commas(list)) {
    add_linker_word(flags, word);
  }
}

/// Given through `-Wp,`, `-MD` and `-MMD` take the name of the file.
void add_preprocessor_words(Flags& flags, Value list) {
  std::vector<std::string> words = split_at_commas(list);
  if (words.size() == 2 && (words[0] == "-MD" || words[0] == "-MMD")) {
    words.insert(words.begin() + 1, "-MF");
  }
  flags.parse(words);
}

template <pipeline::Destination Destination>
void set_destination(Flags& flags, Value /*value*/) {
  flags.options.destination = Destination;
}

template <link::OutputKind Kind>
void set_output_kind(Flags& flags, Value /*value*/) {
  if (flags.link.output != link::OutputKind::SharedLibrary) {
    flags.link.output = Kind;
  }
}

void no_standard_libraries(Flags& flags, Value /*value*/) {
  flags.link.start_files = false;
  flags.link.default_libraries = false;
}

void freestanding(Flags& flags, Value /*value*/) {
  preprocess(flags).hosted = false;
  flags.options.c.library_builtins = false;
}

void set_target(Flags& flags, Value triple) {
  flags.options.target = &abi::find_target(triple);
}

using enum Form;
using pipeline::Destination;

/// The first row that matches is taken.
constexpr Flag table[] = {
    {"-c", None, [](Flags& f, Value) { stop_at(f, Stage::Compile); }},
    {"-E", None, [](Flags& f, Value) { stop_at(f, Stage::Preprocess); }},
    {"-fsyntax-only", None, [](Flags& f, Value) { stop_at(f, Stage::Check); }},
    {"--emit", EqualOrNext,
     [](Flags& f, Value v) { stop_at(f, choose("--emit=", v, emitted_forms)); }},
    {"-o", JoinedOrNext, [](Flags& f, Value v) { f.output = v; }},
    {"-x", JoinedOrNext, [](Flags& f, Value v) { f.language = choose("-x ", v, languages); }},
    {"-O", Joined, [](Flags& f, Value v) { f.level = choose("-O", v, levels); }},
    {"--target", EqualOrNext, set_target},
    {"-target", EqualOrNext, set_target},
    {"--sysroot", EqualOrNext, [](Flags& f, Value v) { preprocess(f).sysroot = v; }},

    {"--help", None, [](Flags& f, Value) { f.query = Query::Help; }},
    {"-h", None, [](Flags& f, Value) { f.query = Query::Help; }},
    {"--version", None, [](Flags& f, Value) { f.query = Query::Version; }},
    {"-dumpversion", None, [](Flags& f, Value) { f.query = Query::Number; }},
    {"-dumpfullversion", None, [](Flags& f, Value) { f.query = Query::Number; }},
    {"-dumpmachine", None, [](Flags& f, Value) { f.query = Query::Machine; }},
    {"-print-multiarch", None, [](Flags& f, Value) { f.query = Query::Machine; }},
    {"-v", None, [](Flags& f, Value) { f.verbose = true; }},

    {"-D", JoinedOrNext, [](Flags& f, Value v) { preprocess(f).macros.push_back({v}); }},
    {"-U", JoinedOrNext, [](Flags& f, Value v) { preprocess(f).macros.push_back({v, true}); }},
    {"-I", JoinedOrNext, [](Flags& f, Value v) { preprocess(f).include_folders.push_back(v); }},
    {"-iquote", JoinedOrNext, [](Flags& f, Value v) { preprocess(f).quote_folders.push_back(v); }},
    {"-isystem", JoinedOrNext,
     [](Flags& f, Value v) { preprocess(f).system_folders.push_back(v); }},
    {"-idirafter", JoinedOrNext,
     [](Flags& f, Value v) { preprocess(f).last_folders.push_back(v); }},
    {"-include", JoinedOrNext,
     [](Flags& f, Value v) { preprocess(f).forced_includes.push_back(v); }},
    {"-nostdinc", None, [](Flags& f, Value) { preprocess(f).standard_folders = false; }},
    {"-pthread", None, [](Flags& f, Value) { preprocess(f).macros.push_back({"_REENTRANT"}); }},
    {"-P", None,
     [](Flags& f, Value) {
       f.preprocessed = std::max(f.preprocessed, pipeline::Preprocessed::Plain);
     }},
    {"-dM", None,
     [](Flags& f, Value) { f.preprocessed = pipeline::Preprocessed::MacroDefinitions; }},
    {"-Wp,", Joined, add_preprocessor_words},

    {"-M", None, want_dependencies<false, true>},
    {"-MM", None, want_dependencies<false, false>},
    {"-MD", None, want_dependencies<true, true>},
    {"-MMD", None, want_dependencies<true, false>},
    {"-MP", None, [](Flags& f, Value) { f.dependencies.rule.has_phony_targets = true; }},
    {"-MF", JoinedOrNext, [](Flags& f, Value v) { f.dependencies.path = v; }},
    {"-MT", JoinedOrNext, add_make_target},
    {"-MQ", JoinedOrNext,
     [](Flags& f, Value v) { add_make_target(f, lang::c::escaped_for_make(v)); }},

    {"-std=gnu", Joined,
     [](Flags& f, Value v) { set_standard<true>(f, choose("-std=gnu", v, standards)); }},
    {"-std=c", Joined,
     [](Flags& f, Value v) { set_standard<false>(f, choose("-std=c", v, standards)); }},
    {"-std=iso9899:", Joined,
     [](Flags& f, Value v) { set_standard<false>(f, choose("-std=iso9899:", v, iso_standards)); }},
    {"-ansi", None, [](Flags& f, Value) { set_standard<false>(f, Standard::C89); }},
    {"-fgnu89-inline", None, [](Flags& f, Value) { preprocess(f).dialect.gnu89_inline = true; }},
    {"-fno-gnu89-inline", None,
     [](Flags& f, Value) { preprocess(f).dialect.gnu89_inline = false; }},
    {"-fportable-edges", None, [](Flags& f, Value) { f.options.c.portable_edges = true; }},
    {"-fwrapv", None, [](Flags& f, Value) { f.options.c.wrapping_overflow = true; }},
    {"-fcommon", None, [](Flags& f, Value) { f.options.c.common_symbols = true; }},
    {"-fno-common", None, [](Flags& f, Value) { f.options.c.common_symbols = false; }},
    {"-fno-builtin", Joined, [](Flags& f, Value) { f.options.c.library_builtins = false; }},
    {"-ffreestanding", None, freestanding},
    {"-fsigned-char", None, [](Flags& f, Value) { f.char_is_signed = true; }},
    {"-fno-unsigned-char", None, [](Flags& f, Value) { f.char_is_signed = true; }},
    {"-funsigned-char", None, [](Flags& f, Value) { f.char_is_signed = false; }},
    {"-fno-signed-char", None, [](Flags& f, Value) { f.char_is_signed = false; }},
    {"-fvisibility=", Joined,
     [](Flags& f, Value v) { f.options.c.visibility = choose("-fvisibility=", v, visibilities); }},
    {"-fPIC", None, set_destination<Destination::SharedLibrary>},
    {"-fpic", None, set_destination<Destination::SharedLibrary>},
    {"-fPIE", None, set_destination<Destination::Executable>},
    {"-fpie", None, set_destination<Destination::Executable>},
    {"-fno-PIC", None, set_destination<Destination::Executable>},
    {"-fno-pic", None, set_destination<Destination::Executable>},

    {"-w", None, [](Flags& f, Value) { preprocess(f).warnings = false; }},
    {"-Werror", None, [](Flags& f, Value) { preprocess(f).warnings_are_errors = true; }},
    {"-Wno-error", None, [](Flags& f, Value) { preprocess(f).warnings_are_errors = false; }},
    {"-fdiagnostics-color", Joined,
     [](Flags& f, Value v) { f.colour = choose("-fdiagnostics-color", v, colours); }},
    {"-fno-diagnostics-color", None, [](Flags& f, Value) { f.colour = Colour::Never; }},

    {"-l", JoinedOrNext,
     [](Flags& f, Value v) { f.operands.push_back({Operand::Kind::Library, v}); }},
    {"-L", JoinedOrNext, [](Flags& f, Value v) { f.link.library_folders.push_back(v); }},
    {"-Wl,", Joined, add_linker_words},
    {"-Xlinker", EqualOrNext, add_linker_word},
    {"-z", JoinedOrNext, [](Flags& f, Value v) { add_linker_words(f, "-z," + v); }},
    {"-u", EqualOrNext, [](Flags& f, Value v) { f.link.undefined.push_back(v); }},
    {"-e", EqualOrNext, [](Flags& f, Value v) { f.link.entry = v; }},
    {"-s", None, [](Flags& f, Value) { f.link.strip = link::Strip::All; }},
    {"-shared", None, set_output_kind<link::OutputKind::SharedLibrary>},
    {"-pie", None, set_output_kind<link::OutputKind::PositionIndependentExecutable>},
    {"-no-pie", None, set_output_kind<link::OutputKind::Executable>},
    {"-static", None, [](Flags& f, Value) { f.link.is_static = true; }},
    {"-rdynamic", None, [](Flags& f, Value) { f.link.export_dynamic = true; }},
    {"-nostdlib", None, no_standard_libraries},
    {"-nostartfiles", None, [](Flags& f, Value) { f.link.start_files = false; }},
    {"-nodefaultlibs", None, [](Flags& f, Value) { f.link.default_libraries = false; }},
    {"--param", EqualOrNext, [](Flags&, Value) {}},
};

/// Beginnings of GCC's flags that would change a program's meaning, or the output, in a way that
/// kit cannot. They are looked for before the harmless ones.
constexpr std::string_view refused_flags[] = {"-S",
                                              "-C",
                                              "-MG",
                                              "-m32",
                                              "-m16",
                                              "-mx32",
                                              "-mabi=",
                                              "-mbig-endian",
                                              "-mlong-double-",
                                              "-mms-bitfields",
                                              "-mfpmath=387",
                                              "-mno-sse",
                                              "-mno-red-zone",
                                              "-mgeneral-regs-only",
                                              "-msoft-float",
                                              "-mcmodel=",
                                              "-masm=intel",
                                              "-mregparm",
                                              "-fshort-",
                                              "-fpack-struct",
                                              "-ftrapv",
                                              "-fsanitize=",
                                              "-fopenmp",
                                              "-fopenacc",
                                              "-fprofile-arcs",
                                              "-fprofile-generate",
                                              "-ftest-coverage",
                                              "--coverage",
                                              "-pg",
                                              "-finstrument-functions",
                                              "-fms-extensions",
                                              "-fplan9-extensions",
                                              "-funsigned-bitfields",
                                              "-fsingle-precision-constant",
                                              "-fpcc-struct-return",
                                              "-fleading-underscore",
                                              "-fexec-charset=",
                                              "-fwide-exec-charset=",
                                              "-finput-charset=",
                                              "-fsso-struct=",
                                              "-ffixed-",
                                              "-fcall-used-",
                                              "-fcall-saved-",
                                              "-fsplit-stack",
                                              "-fplugin",
                                              "-fgnu-tm",
                                              "-ftrivial-auto-var-init=",
                                              "-imacros",
                                              "-static-pie",
                                              "-traditional",
                                              "-trigraphs",
                                              "-save-temps",
                                              "-print-"};

/// Beginnings of flags that choose warnings, tuning or hardening. kit's code is right without them.
constexpr std::string_view harmless_flags[] = {"-W",
                                               "-f",
                                               "-m",
                                               "-g",
                                               "-pedantic",
                                               "-pipe",
                                               "-static-libgcc",
                                               "-shared-libgcc",
                                               "-finput-charset=UTF-8",
                                               "-fexec-charset=UTF-8",
                                               "-mcmodel=small",
                                               "-mabi=lp64",
                                               "-mabi=lp64d",
                                               "-mabi=sysv"};

const Flag* find_flag(std::string_view word) {
  for (const Flag& flag : table) {
    if (!word.starts_with(flag.name)) {
      continue;
    }
    const std::string_view rest = word.substr(flag.name.size());
    if (rest.empty() || flag.form == Joined || flag.form == JoinedOrNext ||
        (flag.form == EqualOrNext && rest[0] == '=')) {
      return &flag;
    }
  }
  return nullptr;
}

/// For a flag that is not in the table.
void require_harmless(std::string_view word) {
  const auto begins_word = [word](std::string_view start) { return word.starts_with(start); };
  if (std::count(std::begin(harmless_flags), std::end(harmless_flags), word) != 0) {
    return;
  }
  if (std::any_of(std::begin(refused_flags), std::end(refused_flags), begins_word)) {
    fail_unsupported(fmt::format("the flag '{}'", word));
  }
  if (std::none_of(std::begin(harmless_flags), std::end(harmless_flags), begins_word)) {
    fail(fmt::format("unknown flag '{}'", word));
  }
}

}  // namespace

CompilerFlags::CompilerFlags(Arguments arguments) {
  parse(arguments);
  target_ = *options.target;
  target_.char_is_signed = char_is_signed.value_or(target_.char_is_signed);
  options.target = &target_;
  options.optimization.level = level.value_or(0);
  link.architecture = target_.architecture;
  link.sysroot = options.c.preprocess.sysroot;
  if (link.output == link::OutputKind::SharedLibrary) {
    options.destination = Destination::SharedLibrary;
  }
  if (options.destination == Destination::SharedLibrary) {
    auto& macros = options.c.preprocess.macros;
    macros.insert(macros.begin(), {{"__PIC__=2"}, {"__pic__=2"}});
  }
}

void CompilerFlags::parse(Arguments arguments) {
  for (size_t index = 0; index < arguments.size(); ++index) {
    const std::string& word = arguments[index];
    if (word == "-") {
      operands.push_back({Operand::Kind::File, word, language.value_or(pipeline::Language::C)});
      continue;
    }
    if (!word.starts_with('-')) {
      operands.push_back(
          {Operand::Kind::File, word, language ? language : pipeline::language_of(word)});
      continue;
    }
    const Flag* flag = find_flag(word);
    if (flag == nullptr) {
      require_harmless(word);
    } else if (word != flag->name || flag->form == None || flag->form == Joined) {
      flag->apply(*this, word.substr(flag->name.size() + (flag->form == EqualOrNext ? 1 : 0)));
    } else if (++index < arguments.size()) {
      flag->apply(*this, arguments[index]);
    } else {
      fail(fmt::format("the flag '{}' needs a value", word));
    }
  }
}

}  // namespace kit::driver
