#include "kit/link/arguments.h"

#include <algorithm>
#include <utility>

#include "kit/link/cpu.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

/// What an option acts on.
struct Action {
  Options& options;
  ArgumentParser::State& state;
  std::string value;
};

struct Option {
  /// Its spellings without their dashes, with spaces between. A long one takes one dash or two.
  std::string_view names;
  bool takes_value;
  void (*apply)(const Action& action);
};

/// These ask for what kit does anyway, or for what changes nothing about how the program runs.
constexpr std::string_view ignored_keywords =
    "now lazy relro norelro text combreloc nocombreloc separate-code noseparate-code origin";

bool is_among(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const size_t length = std::min(words.find(' '), words.size());
    if (words.substr(0, length) == word) {
      return true;
    }
    words.remove_prefix(std::min(length + 1, words.size()));
  }
  return false;
}

void ignore(const Action& /*action*/) {}

void set_keyword(const Action& action) {
  if (action.value == "execstack" || action.value == "noexecstack") {
    action.options.executable_stack = action.value == "execstack";
  } else if (action.value == "defs" || action.value == "undefs") {
    action.options.no_undefined = action.value == "defs";
  } else if (!is_among(action.value, ignored_keywords)) {
    fail_unsupported("the linker option '-z " + action.value + "'");
  }
}

void set_emulation(const Action& action) {
  for (const Cpu* cpu : all_cpus) {
    if (cpu->emulation == action.value) {
      action.options.architecture = cpu->architecture;
      action.state.has_architecture = true;
      return;
    }
  }
  fail_unsupported("the linker emulation '" + action.value + "'");
}

void add_library(const Action& action) {
  action.options.inputs.push_back({Input::Kind::Library, action.value, nullptr, action.state.mode});
}

void pop_state(const Action& action) {
  if (action.state.saved_modes.empty()) {
    fail("--pop-state has no --push-state before it");
  }
  action.state.mode = action.state.saved_modes.back();
  action.state.saved_modes.pop_back();
}

template <auto member, auto value>
void set(const Action& action) {
  action.options.*member = value;
}

template <bool InputMode::* member, bool value>
void set_mode(const Action& action) {
  action.state.mode.*member = value;
}

template <std::string Options::* member>
void set_text(const Action& action) {
  action.options.*member = action.value;
}

template <std::vector<std::string> Options::* member>
void add_text(const Action& action) {
  (action.options.*member).push_back(action.value);
}

constexpr Option known_options[] = {
    {"o output", true, [](const Action& action) { action.state.output_path = action.value; }},
    {"m", true, set_emulation},
    {"z", true, set_keyword},
    {"l library", true, add_library},
    {"L library-path", true, add_text<&Options::library_folders>},
    {"u undefined", true, add_text<&Options::undefined>},
    {"R rpath", true, add_text<&Options::run_paths>},
    {"e entry", true, set_text<&Options::entry>},
    {"h soname", true, set_text<&Options::soname>},
    {"I dynamic-linker", true, set_text<&Options::dynamic_linker>},
    {"sysroot", true, set_text<&Options::sysroot>},
    {"version-script", true, set_text<&Options::version_script>},
    {"shared Bshareable", false, set<&Options::output, OutputKind::SharedLibrary>},
    {"pie pic-executable", false, set<&Options::output, OutputKind::PositionIndependentExecutable>},
    {"no-pie", false, set<&Options::output, OutputKind::Executable>},
    {"static no-dynamic-linker", false, set<&Options::is_static, true>},
    {"gc-sections", false, set<&Options::collect_garbage, true>},
    {"no-gc-sections", false, set<&Options::collect_garbage, false>},
    {"E export-dynamic", false, set<&Options::export_dynamic, true>},
    {"no-export-dynamic", false, set<&Options::export_dynamic, false>},
    {"no-undefined", false, set<&Options::no_undefined, true>},
    {"Bsymbolic", false, set<&Options::symbolic, true>},
    {"s strip-all", false, set<&Options::strip, Strip::All>},
    {"S strip-debug", false, set<&Options::strip, Strip::Debug>},
    {"as-needed", false, set_mode<&InputMode::as_needed, true>},
    {"no-as-needed", false, set_mode<&InputMode::as_needed, false>},
    {"whole-archive", false, set_mode<&InputMode::whole_archive, true>},
    {"no-whole-archive", false, set_mode<&InputMode::whole_archive, false>},
    {"Bstatic dn non_shared", false, set_mode<&InputMode::archives_only, true>},
    {"Bdynamic dy call_shared", false, set_mode<&InputMode::archives_only, false>},
    {"push-state", false,
     [](const Action& action) { action.state.saved_modes.push_back(action.state.mode); }},
    {"pop-state", false, pop_state},
    {"( ) start-group end-group eh-frame-hdr build-id enable-new-dtags", false, ignore},
    {"X EL relax no-relax fix-cortex-a53-843419 allow-shlib-undefined", false, ignore},
    {"warn-common fatal-warnings sort-common undefined-version", false, ignore},
    {"no-undefined-version no-copy-dt-needed-entries Bsymbolic-functions", false, ignore},
    {"x discard-all discard-locals no-warn-rwx-segments no-warn-execstack", false, ignore},
    {"sort-section compress-debug-sections icf", true, ignore},
    {"O hash-style rpath-link plugin plugin-opt", true, ignore},
};

const Option* find_option(std::string_view name) {
  for (const Option& option : known_options) {
    if (is_among(name, option.names)) {
      return &option;
    }
  }
  return nullptr;
}

}  // namespace

void ArgumentParser::add(std::string_view word) {
  if (!pending_.empty()) {
    find_option(std::exchange(pending_, {}))->apply({options_, state_, std::string(word)});
    return;
  }
  if (word.size() < 2 || word.front() != '-') {
    options_.inputs.push_back({Input::Kind::File, std::string(word), nullptr, state_.mode});
    return;
  }
  const bool has_two_dashes = word[1] == '-';
  const std::string_view text = word.substr(has_two_dashes ? 2 : 1);
  const size_t equals = text.find('=');
  // `-library` is the library "ibrary", as in GNU ld.
  const bool is_library = !has_two_dashes && text.front() == 'l';
  if (const Option* option = is_library && text != "l" ? nullptr : find_option(text)) {
    if (option->takes_value) {
      pending_ = text;
    } else {
      option->apply({options_, state_, {}});
    }
    return;
  }
  const bool is_long = equals > 1 && equals != std::string_view::npos && !is_library;
  const Option* named = is_long ? find_option(text.substr(0, equals)) : nullptr;
  const Option* letter = has_two_dashes ? nullptr : find_option(text.substr(0, 1));
  if (named != nullptr && (named->takes_value || named->apply == ignore)) {
    named->apply({options_, state_, std::string(text.substr(equals + 1))});
  } else if (letter != nullptr && letter->takes_value) {
    letter->apply({options_, state_, std::string(text.substr(1))});
  } else {
    fail_unsupported("the linker option '" + std::string(word) + "'");
  }
}

void ArgumentParser::add_object(std::string name, const obj::Object& object) {
  options_.inputs.push_back({Input::Kind::Object, std::move(name), &object, state_.mode});
}

void ArgumentParser::finish() const {
  if (!pending_.empty()) {
    fail("the linker option '-" + pending_ + "' needs a value");
  }
}

}  // namespace kit::link
