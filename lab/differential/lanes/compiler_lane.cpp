#include "lab/differential/lanes/compiler_lane.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstring>

#include "kit/support/file.h"
#include "lab/differential/lanes/front_end.h"
#include "lab/differential/text.h"

namespace lab {
namespace {

/// A flag that switches off what the reference evaluator cannot check, and the part of it that
/// shows that a command has made its own choice.
struct SafetyFlag {
  std::string_view flag;
  std::string_view topic;
};
constexpr SafetyFlag all_safety_flags[] = {
    {"-fno-strict-aliasing", "strict-aliasing"},
    {"-ffp-contract=off", "fp-contract"},
    // A folded `strcmp` or `sin` may rightly differ from the library's.
    {"-fno-builtin", "builtin"}};

/// What drivers print when the compiler proper has crashed under them.
constexpr std::string_view crash_phrases[] = {"internal compiler error",
                                              "PLEASE submit a bug report", "failed due to signal"};
constexpr std::string_view error_phrases[] = {"undefined reference", "multiple definition",
                                              "error"};
/// A shell script reports that a signal ended its command by this plus the signal's number.
constexpr int shell_signal_base = 128;

/// The first line that holds a phrase, trying the phrases in order.
std::string_view line_with(std::string_view text, std::span<const std::string_view> phrases) {
  const std::vector<std::string_view> lines = split_lines(text);
  for (const std::string_view phrase : phrases) {
    for (const std::string_view line : lines) {
      if (line.find(phrase) != std::string_view::npos) {
        return trim(line);
      }
    }
  }
  return {};
}

/// Takes `file:line:column: error: message` apart, as far as the line has that form.
Outcome parse_problem(Status status, std::string_view line) {
  Outcome outcome = problem_outcome(status, std::string(line));
  Cause& problem = outcome.problem;
  constexpr std::string_view separator = "error: ";
  const size_t colon = line.find(':');
  const size_t error = line.find(separator);
  if (error != std::string_view::npos && colon < error &&
      std::sscanf(problem.message.c_str() + colon, ":%u:%u", &problem.line, &problem.column) > 0) {
    problem.file = line.substr(0, colon);
    problem.message = line.substr(error + separator.size());
  }
  return outcome;
}

Outcome failure_of(const ProcessResult& build) {
  if (build.exceeded != Limit::None) {
    return {.status = Status::Timeout, .limit = build.exceeded};
  }
  if (!build.message.empty()) {
    return problem_outcome(Status::Unavailable, "cannot start the compiler: " + build.message);
  }
  const int signal = build.signal != 0 ? build.signal : build.code - shell_signal_base;
  if (signal > 0 && signal < SIGRTMIN) {
    return problem_outcome(Status::Crash, strsignal(signal));
  }
  if (const std::string_view line = line_with(build.errors, crash_phrases); !line.empty()) {
    return parse_problem(Status::Crash, line);
  }
  if (build.code == 0) {
    return problem_outcome(Status::Crash, "it reported success and wrote no executable");
  }
  std::string_view line = line_with(build.errors, error_phrases);
  if (line.empty() && !build.errors.empty()) {
    line = trim(split_lines(build.errors).front());
  }
  return line.empty() ? problem_outcome(Status::Refused, fmt::format("exit status {}", build.code))
                      : parse_problem(Status::Refused, line);
}

/// Whether it has a byte-order mark, or a line that ends in a lone CR. Every compiler reads CRLF.
bool is_saved_oddly(std::string_view text) {
  for (size_t at = text.find('\r'); at != std::string_view::npos; at = text.find('\r', at + 1)) {
    if (!text.substr(at).starts_with("\r\n")) {
      return true;
    }
  }
  return text.starts_with("\xef\xbb\xbf") || text.starts_with("\xff\xfe") ||
         text.starts_with("\xfe\xff");
}

std::string line_directive(std::string_view path) {
  std::string directive = "#line 1 \"";
  for (const char character : path) {
    const bool is_special = std::string_view("\"\\\n\r").find(character) != std::string_view::npos;
    directive += is_special ? fmt::format("\\{:03o}", int{character}) : std::string(1, character);
  }
  return directive + "\"\n";
}

/// The program with a plain copy in `folder` for each source that a compiler might not read, so
/// that how an editor saved it changes no verdict.
Program with_plain_sources(Program program, const std::string& folder) {
  unsigned copies = 0;
  const auto replace = [&](std::string& path) {
    const std::string text = path.ends_with(".c") ? kit::read_file(path) : "";
    if (!is_saved_oddly(text)) {
      return;
    }
    // The copy must still find the headers beside the original.
    const std::string original = absolute_path(path);
    Words& folders = program.options.include_folders;
    folders.insert(folders.begin() + copies, original.substr(0, original.rfind('/') + 1));
    const std::string copy = fmt::format("{}/source-{}.c", folder, ++copies);
    kit::write_file(copy, line_directive(path) + canonical_text(text));
    path = copy;
  };
  replace(program.path);
  std::ranges::for_each(program.options.other_sources, replace);
  return program;
}

void append_each(Words& command, const std::string& prefix, const Words& words) {
  for (const std::string& word : words) {
    command.push_back(prefix + word);
  }
}

}  // namespace

CompilerLane::CompilerLane(LaneTraits traits, Words command, Words runner, std::string package)
    : ObjectMaker(std::move(traits)),
      command_(std::move(command)),
      runner_(std::move(runner)),
      package_(std::move(package)) {}

std::string CompilerLane::missing() const {
  if (find_program(command_[0]).empty()) {
    return package_.empty() ? "cannot find " + command_[0] : "install the package " + package_;
  }
  return runner_.empty() || !find_program(runner_[0]).empty() ? "" : "cannot find " + runner_[0];
}

Words CompilerLane::compile_command(const Program& program, const std::string& output) const {
  Words command = command_;
  append_each(command, "", {program.path, "-o", output});
  append_each(command, "-I", program.options.include_folders);
  append_each(command, "-D", program.options.macros);
  append_each(command, "", dialect_flags(program.options));
  return command;
}

Words CompilerLane::link_command(const Program& program, const std::string& executable) const {
  const ProgramOptions& options = program.options;
  Words command = compile_command(program, executable);
  append_each(command, "", options.other_sources);
  append_each(command, "-L", options.library_folders);
  for (const std::string& folder : options.library_folders) {
    command.push_back("-Wl,-rpath," + absolute_path(folder));
  }
  append_each(command, "-l", options.libraries);
  command.emplace_back("-lm");
  return command;
}

Words CompilerLane::safety_flags() const {
  const std::string given = quote_words(command_);
  Words flags;
  for (const auto& [flag, topic] : all_safety_flags) {
    if (given.find(topic) == std::string::npos) {
      flags.emplace_back(flag);
    }
  }
  return flags;
}

Outcome CompilerLane::build(const Words& command, const std::string& output, const Task& task,
                            Sandbox& sandbox) const {
  Words safe = command;
  append_each(safe, "", safety_flags());

  const Launch launch = tool_launch(task.limits);
  ProcessResult build = sandbox.execute(launch, safe);
  if (build.code != 0) {
    // A young compiler may not know those flags, and an old program may need a builtin `alloca`.
    build = sandbox.execute(launch, command);
  }
  if (build.exceeded == Limit::None && build.signal == 0 && build.code == 0 && is_file(output)) {
    return {};
  }
  Outcome failure = failure_of(build);
  failure.errors = std::move(build.errors);
  return failure;
}

Outcome CompilerLane::run(const Task& task, Sandbox& sandbox) const {
  const std::string executable = sandbox.folder() + "/" + executable_name;
  const Program program = with_plain_sources(*task.program, sandbox.folder());
  Outcome built = build(link_command(program, executable), executable, task, sandbox);
  return built.status == Status::Exit ? run_executable(task, sandbox, runner_) : built;
}

Outcome CompilerLane::make_object(const Task& task, Sandbox& sandbox,
                                  const std::string& path) const {
  Words command = compile_command(with_plain_sources(*task.program, sandbox.folder()), path);
  command.emplace_back("-c");
  return build(command, path, task, sandbox);
}

}  // namespace lab
