#include "lab/differential/lanes/foreign/wine.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <glob.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "lab/differential/text.h"

namespace lab {
namespace {

constexpr const char* mingw_libraries = "/usr/x86_64-w64-mingw32/lib";
constexpr const char* libgcc_pattern = "/usr/lib/gcc/x86_64-w64-mingw32/*-win32/libgcc.a";
/// A program that waits for a busy server seems to sleep, and that counts against its time.
constexpr double startup_seconds = 20;
/// As the other lanes have.
constexpr const char* stack_size = "67108864";

/// Makes the program behave as it does on the other lanes: its streams are not translated, and a
/// signal ends it with a line that `take_trap` knows.
constexpr std::string_view windows_support_text = R"(
int _setmode(int descriptor, int mode);
int _write(int descriptor, const void *bytes, unsigned size);
void _exit(int status);
void (*signal(int number, void (*handler)(int)))(int);
enum { illegal = 4, arithmetic = 8, memory = 11, aborted = 22, binary_mode = 0x8000 };

static void report(int number) {
  char line[] = "\nkit signal 00\n";
  line[12] += number / 10;
  line[13] += number % 10;
  _write(2, line, sizeof line - 1);
  _exit(128 + number);
}

__attribute__((constructor(101))) static void prepare(void) {
  for (int descriptor = 0; descriptor < 3; ++descriptor) {
    _setmode(descriptor, binary_mode);
  }
  signal(illegal, report);
  signal(arithmetic, report);
  signal(memory, report);
  signal(aborted, report);
}
)";

/// Windows's numbers, and Linux's.
constexpr std::pair<int, int> signal_numbers[] = {
    {4, SIGILL}, {8, SIGFPE}, {11, SIGSEGV}, {22, SIGABRT}};

void take_trap(Outcome& outcome) {
  for (const auto& [windows, here] : signal_numbers) {
    const std::string line = fmt::format("\nkit signal {:02}\n", windows);
    if (outcome.status == Status::Exit && outcome.errors.ends_with(line)) {
      outcome.errors.resize(outcome.errors.size() - line.size());
      outcome.status = Status::Trap;
      outcome.trap = trap_outcome(here).trap;
      outcome.code = 0;
    }
  }
}

/// Empty if it is not installed.
std::string find_libgcc() {
  glob_t found{};
  std::string path = glob(libgcc_pattern, 0, nullptr, &found) == 0 ? found.gl_pathv[0] : "";
  globfree(&found);
  return path;
}

std::string find_linker() {
  const std::string pinned = find_program("ld.lld-19");
  return pinned.empty() ? find_program("ld.lld") : pinned;
}

std::string cache_folder() {
  const char* given = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const std::string base = given != nullptr && given[0] == '/'
                               ? given
                               : fmt::format("{}/.cache", home != nullptr ? home : ".");
  return absolute_path(base + "/kit");
}

/// Wine gets no display, and does not offer to download Mono and Gecko or to start a debugger.
Words in_prefix(const Words& command) {
  Words words{"env",
              "-u",
              "DISPLAY",
              "WINEPREFIX=" + cache_folder() + "/wine",
              "WINEDEBUG=-all",
              "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d"};
  words.insert(words.end(), command.begin(), command.end());
  return words;
}

class WineSystem final : public ForeignSystem {
 public:
  explicit WineSystem(Words runner) : runner_(std::move(runner)) {}

  std::string missing() const override {
    const bool can_run = !find_program(runner_ == wine_runner() ? "wine" : runner_[0]).empty();
    const bool can_link = !find_linker().empty() && !find_libgcc().empty();
    return can_run && can_link ? "" : "install wine wine64 lld-19 gcc-mingw-w64-x86-64-win32";
  }
  std::string_view support_source() const override { return windows_support_text; }
  bool runs_tapes() const override { return false; }
  Outcome link_and_run(const Words& objects, const Task& task, Sandbox& sandbox) const override;

 private:
  Words runner_;
};

Outcome WineSystem::link_and_run(const Words& objects, const Task& task, Sandbox& sandbox) const {
  Words command{find_linker(),
                "-m",
                "i386pep",
                "--threads=1",
                "--stack",
                stack_size,
                "-o",
                fmt::format("{}/{}.exe", sandbox.folder(), executable_name),
                fmt::format("{}/crt2.o", mingw_libraries)};
  command.insert(command.end(), objects.begin(), objects.end());
  for (const std::string& folder : task.program->options.library_folders) {
    command.push_back("-L" + folder);
  }
  for (const std::string& library : task.program->options.libraries) {
    command.push_back("-l" + library);
  }
  command.insert(command.end(), {fmt::format("-L{}", mingw_libraries), "-lmingw32", find_libgcc(),
                                 "-lmoldname", "-lmingwex", "-lmsvcrt", "-lkernel32"});
  ProcessResult link = sandbox.execute(tool_launch(task.limits), command);
  if (link.exceeded != Limit::None) {
    return {.status = Status::Timeout, .limit = link.exceeded};
  }
  if (link.code != 0 || link.signal != 0) {
    const std::string_view errors = link.errors.empty() ? "the linker failed" : link.errors.c_str();
    Outcome failure = problem_outcome(Status::Refused, std::string(trim(split_lines(errors)[0])));
    failure.errors = std::move(link.errors);
    return failure;
  }
  // The linker insists on the ending, and Wine on the name that it is given.
  const std::string executable = fmt::format("{}/{}", sandbox.folder(), executable_name);
  if (symlink((executable + ".exe").c_str(), executable.c_str()) != 0) {
    fail_system("name the executable");
  }
  Task patient = task;
  patient.limits.seconds += startup_seconds;
  Outcome outcome = run_executable(patient, sandbox, runner_);
  take_trap(outcome);
  return outcome;
}

void run_and_wait(const Words& command) {
  const std::vector<char*> words = exec_arguments(command);
  const pid_t child = fork();
  if (child == 0) {
    execvp(words[0], words.data());
    _exit(EXIT_FAILURE);
  }
  waitpid(child, nullptr, 0);
}

Descriptor open_lock(std::string_view name) {
  const std::string path = fmt::format("{}/{}", cache_folder(), name);
  return Descriptor(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR));
}

/// Closes `ready` once programs can start, and stays until the end of `lifeline`. Each session
/// shares one lock for as long as it lasts, and takes another to start or stop the server.
void keep_server(Descriptor& ready, Descriptor& lifeline) {
  const std::string folder = cache_folder();
  for (const std::string& path : {folder.substr(0, folder.rfind('/')), folder, folder + "/wine"}) {
    mkdir(path.c_str(), S_IRWXU);
  }
  const Descriptor changing = open_lock("wine-server.lock");
  const Descriptor sharing = open_lock("wine-sessions.lock");
  flock(changing.number(), LOCK_EX);
  flock(sharing.number(), LOCK_SH);
  run_and_wait(in_prefix({"wineserver", "--persistent"}));
  // The first program starts the system's own, which must not belong to a lane's sandbox.
  run_and_wait(in_prefix({"wine", "cmd", "/c", "exit"}));
  flock(changing.number(), LOCK_UN);
  ready.close();
  for (std::string nothing; lifeline.is_open();) {
    lifeline.read_into(nothing);
  }
  flock(changing.number(), LOCK_EX);
  if (flock(sharing.number(), LOCK_EX | LOCK_NB) == 0) {
    run_and_wait(in_prefix({"wineserver", "--kill"}));
    run_and_wait(in_prefix({"wineserver", "--wait"}));
  }
}

}  // namespace

Words wine_runner() {
  return in_prefix({"wine"});
}

std::shared_ptr<const ForeignSystem> make_wine_system(Words runner) {
  return std::make_shared<WineSystem>(std::move(runner));
}

WineSession::WineSession() {
  Pipe ready;
  Pipe lifeline;
  keeper_ = fork();
  if (keeper_ < 0) {
    fail_system("start Wine");
  }
  if (keeper_ == 0) {
    // A signal to the command must not reach it, and it must not hold the command's streams open.
    setsid();
    const int nowhere = open("/dev/null", O_RDWR | O_CLOEXEC);
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
      dup2(nowhere, stream);
    }
    lifeline.writer.close();
    keep_server(ready.writer, lifeline.reader);
    _exit(EXIT_SUCCESS);
  }
  lifeline_ = std::move(lifeline.writer);
  ready.writer.close();
  for (std::string nothing; ready.reader.is_open();) {
    ready.reader.read_into(nothing);
  }
}

WineSession::~WineSession() {
  lifeline_.close();
  waitpid(keeper_, nullptr, 0);
}

}  // namespace lab
