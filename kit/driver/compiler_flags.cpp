#include "kit/driver/compiler_flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <tuple>
#include <utility>

#include "kit/driver/inputs.h"

namespace kit::driver {

namespace {

using Flags = CompilerFlags;
using Value = const std::string&;
using FrontEnd = lang::c::Options;
using Preprocess = lang::c::PreprocessOptions;
using lang::c::Dialect;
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

/// Thrown by `choose`, which does not know the flag that it is working for.
struct UnknownChoice {
  std::string choices;
};

/// The entry of `table` that `value` names.
template <typename Meaning, size_t Count>
Meaning choose(std::string_view value, const std::pair<std::string_view, Meaning> (&table)[Count]) {
  std::string choices;
  for (const auto& [name, meaning] : table) {
    if (name == value) {
      return meaning;
    }
    choices.append(choices.empty() ? "" : ", ").append(name);
  }
  throw UnknownChoice{choices};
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
    {"0", 0}, {"1", 1}, {"g", 1}, {"2", 2}, {"3", 2}, {"4", 2}, {"5", 2},
    {"6", 2}, {"7", 2}, {"8", 2}, {"9", 2}, {"s", 2}, {"z", 2}, {"fast", 2}};
constexpr std::pair<std::string_view, std::optional<pipeline::Language>> languages[] = {
    {"c", pipeline::Language::C},
    {"c-header", pipeline::Language::C},
    {"cpp-output", pipeline::Language::C},
    {"kir", pipeline::Language::Ir},
    {"assembler", pipeline::Language::Assembly},
    {"assembler-with-cpp", pipeline::Language::AssemblyWithMacros},
    {"none", std::nullopt}};
constexpr std::pair<std::string_view, ir::Visibility> visibilities[] = {
    {"default", ir::Visibility::Default},
    {"hidden", ir::Visibility::Hidden},
    {"internal", ir::Visibility::Hidden},
    {"protected", ir::Visibility::Protected}};
constexpr std::pair<std::string_view, Colour> colours[] = {
    {"always", Colour::Always}, {"never", Colour::Never}, {"auto", Colour::Automatic}};
constexpr std::pair<std::string_view, Stage> emitted_forms[] = {{"ir", Stage::Record},
                                                                {"c", Stage::Translate}};

/// The one object of this type inside `flags`.
template <typename Part>
Part& part_of(Flags& flags) {
  lang::c::Options& c = flags.options.c;
  return std::get<Part&>(std::tie(flags, flags.link, flags.dependencies, flags.dependencies.rule, c,
                                  c.preprocess, c.preprocess.dialect));
}

template <typename Part, typename Field>
Field& field(Flags& flags, Field Part::* member) {
  return part_of<Part>(flags).*member;
}

template <auto Member, auto Setting>
void set(Flags& flags, Value /*value*/) {
  field(flags, Member) = Setting;
}

template <auto Member>
void store(Flags& flags, Value value) {
  field(flags, Member) = value;
}

template <auto Member>
void append(Flags& flags, Value value) {
  field(flags, Member).push_back({value});
}

template <auto Member, const auto& Choices>
void store_choice(Flags& flags, Value value) {
  field(flags, Member) = choose(value, Choices);
}

/// There is one level of detail, so only a level of 0 matters.
void want_debug_info(Flags& flags, Value level) {
  flags.options.debug_info = level != "0";
}

void ignore(Flags& /*flags*/, Value /*value*/) {}

template <Stage Last>
void stop_at(Flags& flags, Value /*value*/) {
  flags.stage = std::min(flags.stage, Last);
}

void emit(Flags& flags, Value form) {
  flags.stage = std::min(flags.stage, choose(form, emitted_forms));
}

template <bool Gnu, const auto& Choices>
void set_standard(Flags& flags, Value name) {
  part_of<Dialect>(flags).standard = choose(name, Choices);
  part_of<Dialect>(flags).gnu = Gnu;
}

void ansi(Flags& flags, Value /*value*/) {
  set_standard<false, standards>(flags, "89");
}

void undefine(Flags& flags, Value name) {
  part_of<Preprocess>(flags).macros.push_back({name, true});
}

/// The thread functions are in libc itself, so there is no library to add.
void use_threads(Flags& flags, Value /*value*/) {
  part_of<Preprocess>(flags).macros.push_back({"_REENTRANT"});
}

template <pipeline::Preprocessed Wanted>
void preprocess_as(Flags& flags, Value /*value*/) {
  flags.preprocessed = std::max(flags.preprocessed, Wanted);
}

template <bool AsSideEffect, bool ListsSystemHeaders>
void want_dependencies(Flags& flags, Value /*value*/) {
  flags.dependencies.as_side_effect = AsSideEffect;
  flags.dependencies.rule.lists_system_headers = ListsSystemHeaders;
  stop_at<AsSideEffect ? Stage::Link : Stage::Dependencies>(flags, {});
}

void add_make_target(Flags& flags, Value target) {
  std::string& targets = flags.dependencies.rule.targets;
  targets.append(targets.empty() ? "" : " ").append(target);
}

void add_escaped_make_target(Flags& flags, Value target) {
  add_make_target(flags, lang::c::escaped_for_make(target));
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> words(1);
  for (char character : text) {
    if (character == separator) {
      words.emplace_back();
    } else {
      words.back() += character;
    }
  }
  return words;
}

void add_library(Flags& flags, Value name) {
  flags.operands.push_back({Operand::Kind::Library, name});
}

void add_linker_word(Flags& flags, Value word) {
  flags.operands.push_back({Operand::Kind::LinkerWord, word});
}

void add_linker_words(Flags& flags, Value list) {
  for (const std::string& word : split(list, ',')) {
    add_linker_word(flags, word);
  }
}

void add_linker_keyword(Flags& flags, Value keyword) {
  add_linker_words(flags, "-z," + keyword);
}

/// Given through `-Wp,`, `-MD` and `-MMD` take the name of the file.
void add_preprocessor_words(Flags& flags, Value list) {
  std::vector<std::string> words = split(list, ',');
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

void static_and_position_independent(Flags& flags, Value /*value*/) {
  flags.link.is_static = true;
  set_output_kind<link::OutputKind::PositionIndependentExecutable>(flags, {});
}

template <Query Which>
void ask_about(Flags& flags, Value subject) {
  flags.query = Which;
  flags.query_subject = subject;
}

void ask_for_libgcc(Flags& flags, Value /*value*/) {
  ask_about<Query::FileName>(flags, "libgcc.a");
}

/// kit has one set of libraries for each target, as a GCC without multilib does.
void ask_for_library_set(Flags& flags, Value form) {
  constexpr std::pair<std::string_view, std::string_view> answers[] = {
      {"directory", "."}, {"os-directory", "../lib"}, {"lib", ".;"}};
  ask_about<Query::Fixed>(flags, std::string(choose(form, answers)));
}

void limit_errors(Flags& flags, Value digits) {
  uint32_t& limit = part_of<Preprocess>(flags).error_limit;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), limit).ec != std::errc()) {
    throw UnknownChoice{"a number"};
  }
}

/// Appends the folders that an environment variable lists. An empty entry is the current one.
void add_folders_from(const char* variable, std::vector<std::string>& folders) {
  if (const char* list = std::getenv(variable); list != nullptr && *list != '\0') {
    for (const std::string& folder : split(list, ':')) {
      folders.push_back(folder.empty() ? "." : folder);
    }
  }
}

void no_standard_libraries(Flags& flags, Value /*value*/) {
  flags.link.start_files = false;
  flags.link.default_libraries = false;
}

void freestanding(Flags& flags, Value /*value*/) {
  part_of<Preprocess>(flags).hosted = false;
  flags.options.c.library_builtins = false;
}

void set_target(Flags& flags, Value triple) {
  flags.options.target = &abi::find_target(triple);
}

using enum Form;
using pipeline::Destination;

/// The first row that matches is taken.
constexpr Flag table[] = {
    {"-c", None, stop_at<Stage::Compile>},
    {"-S", None, stop_at<Stage::Assembly>},
    {"-E", None, stop_at<Stage::Preprocess>},
    {"-fsyntax-only", None, stop_at<Stage::Check>},
    {"--emit", EqualOrNext, emit},
    {"-o", JoinedOrNext, store<&Flags::output>},
    {"-x", JoinedOrNext, store_choice<&Flags::language, languages>},
    {"-O", None, set<&Flags::level, 1>},
    {"-O", Joined, store_choice<&Flags::level, levels>},
    {"-g", None, want_debug_info},
    {"-g1", None, want_debug_info},
    {"-g2", None, want_debug_info},
    {"-g3", None, want_debug_info},
    {"-g0", None, [](Flags& flags, Value) { want_debug_info(flags, "0"); }},
    {"-ggdb", Joined, want_debug_info},
    {"-gdwarf", Joined, want_debug_info},
    {"-gline-tables-only", None, want_debug_info},
    {"--target", EqualOrNext, set_target},
    {"-target", EqualOrNext, set_target},
    {"--sysroot", EqualOrNext, store<&Preprocess::sysroot>},
    {"-isysroot", JoinedOrNext, store<&Preprocess::sysroot>},
    {"--param", EqualOrNext, ignore},
    {"-B", JoinedOrNext, ignore},
    {"-Xassembler", EqualOrNext, ignore},

    {"--help", None, set<&Flags::query, Query::Help>},
    {"-h", None, set<&Flags::query, Query::Help>},
    {"--version", None, set<&Flags::query, Query::Version>},
    {"-dumpversion", None, set<&Flags::query, Query::Number>},
    {"-dumpfullversion", None, set<&Flags::query, Query::Number>},
    {"-dumpmachine", None, set<&Flags::query, Query::Machine>},
    {"-print-multiarch", None, set<&Flags::query, Query::Machine>},
    {"-print-multi-", Joined, ask_for_library_set},
    {"-print-search-dirs", None, ask_about<Query::SearchFolders>},
    {"-print-sysroot", None, ask_about<Query::Sysroot>},
    {"-print-file-name=", Joined, ask_about<Query::FileName>},
    {"-print-libgcc-file-name", None, ask_for_libgcc},
    {"-print-prog-name=", Joined, ask_about<Query::Fixed>},
    {"-v", None, set<&Flags::verbose, true>},
    {"--verbose", None, set<&Flags::verbose, true>},

    {"-D", JoinedOrNext, append<&Preprocess::macros>},
    {"-U", JoinedOrNext, undefine},
    {"-I", JoinedOrNext, append<&Preprocess::include_folders>},
    {"-iquote", JoinedOrNext, append<&Preprocess::quote_folders>},
    {"-isystem", JoinedOrNext, append<&Preprocess::system_folders>},
    {"-idirafter", JoinedOrNext, append<&Preprocess::last_folders>},
    {"-include", JoinedOrNext, append<&Preprocess::forced_includes>},
    {"--include", EqualOrNext, append<&Preprocess::forced_includes>},
    {"-imacros", JoinedOrNext, append<&Preprocess::macro_includes>},
    {"-fmacro-prefix-map=", Joined, append<&Preprocess::prefix_maps>},
    {"-ffile-prefix-map=", Joined, append<&Preprocess::prefix_maps>},
    {"-undef", None, set<&Preprocess::system_macros, false>},
    {"-trigraphs", None, set<&Dialect::trigraphs, true>},
    {"-nostdinc", None, set<&Preprocess::standard_folders, false>},
    {"-pthread", None, use_threads},
    {"-P", None, preprocess_as<pipeline::Preprocessed::Plain>},
    {"-dM", None, preprocess_as<pipeline::Preprocessed::MacroDefinitions>},
    {"-Wp,", Joined, add_preprocessor_words},
    {"-Xpreprocessor", EqualOrNext, add_preprocessor_words},

    {"-M", None, want_dependencies<false, true>},
    {"-MM", None, want_dependencies<false, false>},
    {"-MD", None, want_dependencies<true, true>},
    {"-MMD", None, want_dependencies<true, false>},
    {"-MP", None, set<&lang::c::MakeRule::has_phony_targets, true>},
    {"-MG", None, set<&Preprocess::headers_may_be_missing, true>},
    {"-MF", JoinedOrNext, store<&DependencyFlags::path>},
    {"-MT", JoinedOrNext, add_make_target},
    {"-MQ", JoinedOrNext, add_escaped_make_target},

    {"-std=gnu", Joined, set_standard<true, standards>},
    {"-std=c", Joined, set_standard<false, standards>},
    {"-std=iso9899:", Joined, set_standard<false, iso_standards>},
    {"-ansi", None, ansi},
    {"-fgnu89-inline", None, set<&Dialect::gnu89_inline, true>},
    {"-fno-gnu89-inline", None, set<&Dialect::gnu89_inline, false>},
    {"-fportable-edges", None, set<&FrontEnd::portable_edges, true>},
    {"-fwrapv", None, set<&FrontEnd::wrapping_overflow, true>},
    {"-fno-strict-overflow", None, set<&FrontEnd::wrapping_overflow, true>},
    {"-frounding-math", None, set<&FrontEnd::dynamic_rounding, true>},
    {"-fno-rounding-math", None, set<&FrontEnd::dynamic_rounding, false>},
    {"-fshort-enums", None, set<&FrontEnd::short_enums, true>},
    {"-fno-short-enums", None, set<&FrontEnd::short_enums, false>},
    {"-fms-extensions", None, set<&Dialect::ms_extensions, true>},
    {"-fcommon", None, set<&FrontEnd::common_symbols, true>},
    {"-fno-common", None, set<&FrontEnd::common_symbols, false>},
    {"-fno-builtin", Joined, set<&FrontEnd::library_builtins, false>},
    {"-ffreestanding", None, freestanding},
    {"-fsigned-char", None, set<&Flags::char_is_signed, true>},
    {"-fno-unsigned-char", None, set<&Flags::char_is_signed, true>},
    {"-funsigned-char", None, set<&Flags::char_is_signed, false>},
    {"-fno-signed-char", None, set<&Flags::char_is_signed, false>},
    {"-fvisibility=", Joined, store_choice<&FrontEnd::visibility, visibilities>},
    {"-fPIC", None, set_destination<Destination::SharedLibrary>},
    {"-fpic", None, set_destination<Destination::SharedLibrary>},
    {"-fPIE", None, set_destination<Destination::Executable>},
    {"-fpie", None, set_destination<Destination::Executable>},
    {"-fno-PIC", None, set_destination<Destination::Executable>},
    {"-fno-pic", None, set_destination<Destination::Executable>},

    {"-w", None, set<&Preprocess::warnings, false>},
    {"-Werror", None, set<&Preprocess::warnings_are_errors, true>},
    {"-Wno-error", None, set<&Preprocess::warnings_are_errors, false>},
    {"-pedantic-errors", None, set<&Preprocess::pedantic_errors, true>},
    {"-Wfatal-errors", None, set<&Preprocess::error_limit, 1>},
    {"-fmax-errors=", Joined, limit_errors},
    {"-fdiagnostics-color", None, set<&Flags::colour, Colour::Always>},
    {"-fdiagnostics-color=", Joined, store_choice<&Flags::colour, colours>},
    {"-fno-diagnostics-color", None, set<&Flags::colour, Colour::Never>},

    {"-l", JoinedOrNext, add_library},
    {"-L", JoinedOrNext, append<&link::Options::library_folders>},
    {"-Wl,", Joined, add_linker_words},
    {"-Xlinker", EqualOrNext, add_linker_word},
    {"-z", JoinedOrNext, add_linker_keyword},
    {"-u", JoinedOrNext, append<&link::Options::undefined>},
    {"-e", EqualOrNext, store<&link::Options::entry>},
    {"-s", None, set<&link::Options::strip, link::Strip::All>},
    {"-shared", None, set_output_kind<link::OutputKind::SharedLibrary>},
    {"-pie", None, set_output_kind<link::OutputKind::PositionIndependentExecutable>},
    {"-no-pie", None, set_output_kind<link::OutputKind::Executable>},
    {"-static", None, set<&link::Options::is_static, true>},
    {"-static-pie", None, static_and_position_independent},
    {"-rdynamic", None, set<&link::Options::export_dynamic, true>},
    {"-nostdlib", None, no_standard_libraries},
    {"-nostartfiles", None, set<&link::Options::start_files, false>},
    {"-nodefaultlibs", None, set<&link::Options::default_libraries, false>},

    {"-W", Joined, append<&Preprocess::warning_flags>},
};

/// Beginnings of GCC's flags that would change a program's meaning, or the output, in a way that
/// kit cannot. They are looked for before the harmless ones.
constexpr std::string_view refused_flags =
    "-S -C -H -T -r -d -m32 -m16 -mx32 -mabi= -mbig-endian -mlong-double- -mms-bitfields "
    "-mfpmath=387 -mno-sse -mno-red-zone -mgeneral-regs-only -msoft-float -mcmodel= -masm=intel "
    "-mregparm -fshort- -fpack-struct -ftrapv -fsanitize= -fopenmp -fopenacc -fprofile-arcs "
    "-fprofile-generate -ftest-coverage -pg -finstrument-functions -fplan9-extensions "
    "-funsigned-bitfields -fno-signed-bitfields -fsingle-precision-constant -fpcc-struct-return "
    "-fleading-underscore -fexec-charset= -fwide-exec-charset= -finput-charset= -fsso-struct= "
    "-ffixed- -fcall-used- -fcall-saved- -fsplit-stack -fplugin -fgnu-tm -ftrivial-auto-var-init= "
    "--coverage -traditional -save-temps -print-";

/// Beginnings of flags that choose tuning or hardening. kit's code is right without them.
constexpr std::string_view harmless_flags =
    "-f -m -g -pedantic -pipe -static-libgcc -shared-libgcc";

/// Whole flags that begin like refused ones, but ask for what kit does anyway.
constexpr std::string_view redundant_flags =
    "-finput-charset=UTF-8 -fexec-charset=UTF-8 -mcmodel=small -mabi=lp64 -mabi=lp64d -mabi=sysv "
    "-finput-charset=utf-8 -fexec-charset=utf-8 -mcmodel=medany -mcmodel=medlow -mno-sse3 "
    "-mno-sse4 -mno-sse4.1 -mno-sse4.2 -mno-sse4a -ftrivial-auto-var-init=uninitialized";

/// GCC takes these with two dashes as well as with one.
constexpr std::string_view doubled_flags = "--std= --ansi --pedantic --print- --shared --static";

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

bool begins_with_one_of(std::string_view word, std::string_view list) {
  return std::ranges::any_of(split(list, ' '),
                             [word](Value start) { return word.starts_with(start); });
}

/// For a flag that is not in the table.
void require_harmless(std::string_view word) {
  const std::vector<std::string> redundant = split(redundant_flags, ' ');
  if (std::count(redundant.begin(), redundant.end(), word) != 0) {
    return;
  }
  if (begins_with_one_of(word, refused_flags)) {
    fail_unsupported(fmt::format("the flag '{}'", word));
  }
  if (!begins_with_one_of(word, harmless_flags)) {
    fail(fmt::format("unknown flag '{}'", word));
  }
}

std::optional<pipeline::Language> language_of_input(const std::string& path) {
  if (path.ends_with(".kasm") || path.ends_with(".kpkg")) {
    fail(fmt::format("'{}' is stack bytecode, which is for 'kit vm'", path));
  }
  return pipeline::language_of(path);
}

void apply_flag(const Flag& flag, Flags& flags, Value value) {
  try {
    flag.apply(flags, value);
  } catch (const UnknownChoice& unknown) {
    const std::string_view gap = flag.form == Joined ? "" : flag.form == EqualOrNext ? "=" : " ";
    throw Failure({Severity::Unsupported,
                   fmt::format("'{0}{1}{2}' is not supported; after '{0}{1}' can come {3}",
                               flag.name, gap, value, unknown.choices)});
  }
}

}  // namespace

CompilerFlags::CompilerFlags(Arguments arguments) {
  parse(arguments);
  target_ = *options.target;
  target_.char_is_signed = char_is_signed.value_or(target_.char_is_signed);
  options.target = &target_;
  if (options.c.dynamic_rounding) {
    // The optimizer folds and moves float operations as if the mode never changed.
    level = 0;
  }
  options.optimization.level = level.value_or(0);
  add_folders_from("CPATH", options.c.preprocess.include_folders);
  add_folders_from("C_INCLUDE_PATH", options.c.preprocess.system_folders);
  if (target_.triple == abi::host_target().triple) {
    add_folders_from("LIBRARY_PATH", link.library_folders);
  }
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
  bool are_flags_over = false;
  for (size_t index = 0; index < arguments.size(); ++index) {
    const std::string& given = arguments[index];
    const std::string word =
        given.substr(given.starts_with("--") && begins_with_one_of(given, doubled_flags) ? 1 : 0);
    if (word == "-") {
      operands.push_back({Operand::Kind::File, word, language.value_or(pipeline::Language::C)});
      continue;
    }
    if (word == "--" && !are_flags_over) {
      are_flags_over = true;
      continue;
    }
    if (are_flags_over || !is_option(given)) {
      operands.push_back(
          {Operand::Kind::File, given, language ? language : language_of_input(given)});
      continue;
    }
    const Flag* flag = find_flag(word);
    if (flag == nullptr) {
      require_harmless(word);
    } else if (word != flag->name || flag->form == None || flag->form == Joined) {
      apply_flag(*flag, *this,
                 word.substr(flag->name.size() + (flag->form == EqualOrNext ? 1 : 0)));
    } else if (++index < arguments.size()) {
      apply_flag(*flag, *this, arguments[index]);
    } else {
      fail(fmt::format("the flag '{}' needs a value", word));
    }
  }
}

}  // namespace kit::driver
