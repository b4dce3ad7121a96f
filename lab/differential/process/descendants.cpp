#include "lab/differential/process/descendants.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <optional>
#include <vector>

#include "kit/support/ascii.h"
#include "lab/differential/process/descriptor.h"

namespace lab {
namespace {

struct Process {
  pid_t id = 0;
  pid_t parent = 0;
  char state = 0;
  long ticks = 0;
  long resident_pages = 0;
};

std::optional<Process> read_process(const std::string& id) {
  Descriptor file(open(("/proc/" + id + "/stat").c_str(), O_RDONLY | O_CLOEXEC));
  std::string text;
  file.read_into(text);
  // The name, in parentheses, may hold any character.
  const size_t name_end = text.rfind(')');
  if (name_end == std::string::npos) {
    return std::nullopt;
  }
  Process process{.id = std::atoi(id.c_str())};
  long ticks[4] = {};
  // Fields 3, 4, 14 to 17 and 24 of proc_pid_stat(5).
  std::sscanf(text.c_str() + name_end,
              ") %c %d %*s %*s %*s %*s %*s %*s %*s %*s %*s %ld %ld %ld %ld "
              "%*s %*s %*s %*s %*s %*s %ld",
              &process.state, &process.parent, &ticks[0], &ticks[1], &ticks[2], &ticks[3],
              &process.resident_pages);
  process.ticks = ticks[0] + ticks[1] + ticks[2] + ticks[3];
  return process;
}

/// The names in a folder of /proc that are ids.
std::vector<std::string> ids_in(const std::string& path) {
  std::vector<std::string> ids;
  DIR* folder = opendir(path.c_str());
  if (folder == nullptr) {
    return ids;
  }
  while (const dirent* entry = readdir(folder)) {
    if (kit::is_digit(entry->d_name[0])) {
      ids.emplace_back(entry->d_name);
    }
  }
  closedir(folder);
  return ids;
}

std::vector<Process> all_processes() {
  std::vector<Process> processes;
  for (const std::string& id : ids_in("/proc")) {
    if (const std::optional<Process> process = read_process(id)) {
      processes.push_back(*process);
    }
  }
  return processes;
}

void add_listed_children(pid_t parent, std::vector<Process>& found) {
  const std::string threads = "/proc/" + std::to_string(parent) + "/task/";
  for (const std::string& thread : ids_in(threads)) {
    Descriptor file(open((threads + thread + "/children").c_str(), O_RDONLY | O_CLOEXEC));
    std::string ids;
    while (file.is_open()) {
      file.read_into(ids);
    }
    for (size_t start = 0, end = 0; (end = ids.find(' ', start)) != std::string::npos;
         start = end + 1) {
      if (const std::optional<Process> child = read_process(ids.substr(start, end - start))) {
        found.push_back(*child);
      }
    }
  }
}

/// Its cost does not grow with the machine's other processes, but it may miss one that is moving
/// to a new parent, and it gives up on a great many.
std::vector<Process> listed_descendants() {
  constexpr size_t most_followed = 1024;
  std::vector<Process> found;
  add_listed_children(getpid(), found);
  for (size_t next = 0; next < found.size() && next < most_followed; ++next) {
    add_listed_children(found[next].id, found);
  }
  return found;
}

std::vector<Process> descendants() {
  const std::vector<Process> all = all_processes();
  std::vector<Process> found;
  pid_t parent = getpid();
  for (size_t next = 0;; ++next) {
    for (const Process& process : all) {
      if (process.parent == parent) {
        found.push_back(process);
      }
    }
    // The listing is not one instant, so reused ids could make it a cycle.
    if (next == found.size() || found.size() >= all.size()) {
      return found;
    }
    parent = found[next].id;
  }
}

/// Reaps the children that have ended, and returns whether any other is left.
bool has_live_children() {
  pid_t reaped = 0;
  do {
    reaped = waitpid(-1, nullptr, WNOHANG | __WALL);
  } while (reaped > 0);
  return reaped == 0;
}

}  // namespace

Usage measure_descendants() {
  const bool lists_children = access("/proc/thread-self/children", R_OK) == 0;
  Usage usage;
  for (const Process& process : lists_children ? listed_descendants() : descendants()) {
    ++usage.processes;
    usage.resident_bytes += process.resident_pages * sysconf(_SC_PAGESIZE);
    usage.cpu_seconds += static_cast<double>(process.ticks) / sysconf(_SC_CLK_TCK);
    usage.runnable = usage.runnable || process.state == 'R';
  }
  return usage;
}

void end_descendants() {
  while (has_live_children()) {
    bool killed = false;
    for (const Process& process : descendants()) {
      killed = kill(process.id, SIGKILL) == 0 || killed;
    }
    if (!killed) {
      // What is left is hidden or has changed its user, and waiting for it might never end.
      return;
    }
    waitpid(-1, nullptr, __WALL);
  }
}

}  // namespace lab
