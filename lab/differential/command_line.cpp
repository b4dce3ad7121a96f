#include "lab/differential/command_line.h"

#include <CLI/CLI.hpp>

#include "kit/support/diagnostic.h"

namespace lab {
namespace {

/// CLI11 would wrap a negative number round, and its own checks print their range in full.
std::string check_number(const std::string& text) {
  const bool is_number =
      !text.empty() && text.find_first_not_of("0123456789.") == std::string::npos;
  return is_number ? "" : "'" + text + "' is not a number of 0 or more";
}

}  // namespace

struct CommandLine::State {
  CLI::App app;
  Words* trailing = nullptr;

  template <typename Value>
  CLI::Option* add_single(const std::string& names, const char* type, Value& value,
                          const std::string& help) {
    return app.add_option(names, value, help)->type_name(type)->take_last();
  }
};

CommandLine::CommandLine(const std::string& command, const std::string& summary,
                         const std::string& footer)
    : state_(std::make_unique<State>()) {
  state_->app.name(command)->description(summary)->footer(footer);
  state_->app.set_help_flag("-h,--help", "Show this text");
  state_->app.set_version_flag("--version", command + " " KIT_VERSION, "Show the version");
}

CommandLine::~CommandLine() = default;

void CommandLine::add_flag(const std::string& names, bool& value, const std::string& help) {
  state_->app.add_flag(names, value, help);
}

void CommandLine::add(const std::string& names, const char* type, std::string& value,
                      const std::string& help) {
  state_->add_single(names, type, value, help);
}

void CommandLine::add(const std::string& names, const char* type, uint64_t& value,
                      const std::string& help) {
  state_->add_single(names, type, value, help)->check(check_number);
}

void CommandLine::add(const std::string& names, const char* type, double& value,
                      const std::string& help) {
  state_->add_single(names, type, value, help)->check(check_number);
}

void CommandLine::add(const std::string& names, const char* type, Words& values,
                      const std::string& help) {
  CLI::Option* option = state_->app.add_option(names, values, help)->type_name(type);
  if (option->nonpositional()) {
    option->allow_extra_args(false);
  }
}

void CommandLine::add_trailing(Words& values) {
  state_->trailing = &values;
}

std::string CommandLine::parse(std::span<char* const> words) {
  Words own(words.begin(), words.end());
  const auto dashes = std::find(own.begin(), own.end(), "--");
  if (state_->trailing != nullptr && dashes != own.end()) {
    state_->trailing->assign(dashes + 1, own.end());
    own.erase(dashes, own.end());
  }
  // CLI11 has no long options with one dash.
  for (std::string& word : own) {
    if (word.starts_with("-std=")) {
      word.insert(0, 1, '-');
    }
  }
  std::reverse(own.begin(), own.end());
  try {
    state_->app.parse(own);
  } catch (const CLI::CallForHelp&) {
    return state_->app.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& error) {
    kit::fail(std::string(error.what()) + "; see " + state_->app.get_name() + " --help");
  }
  return {};
}

}  // namespace lab
