#include "lab/bench/stack_suite.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "kit/support/file.h"
#include "lab/bench/measure.h"
#include "lab/bench/places.h"
#include "lab/differential/text.h"

namespace lab::bench {

namespace {

constexpr const char* suite = "stackvm";

struct Contestant {
  const char* name;
  /// Of `kit vm run`.
  const char* options;
};

constexpr Contestant contestants[] = {{"stack-switch", ""},
                                      {"register-switch", "--dispatch=switch"},
                                      {"register-threaded", "--dispatch=threaded"},
                                      {"jit", "--jit"}};

/// The number on the line of `kit vm stats` that starts with `name`; a dash for none, or for 0.
std::string_view figure(std::string_view statistics, std::string_view name) {
  for (const std::string_view line : split_lines(statistics)) {
    if (line.starts_with(name) && trim(line.substr(name.size())) != "0") {
      return trim(line.substr(name.size()));
    }
  }
  return "-";
}

}  // namespace

std::vector<Entry> make_stack_entries(uint64_t size) {
  namespace fs = std::filesystem;
  std::vector<fs::path> paths;
  std::error_code missing;
  for (const fs::directory_entry& file :
       fs::directory_iterator(source_folder() + "/corpora/stackvm/workloads", missing)) {
    if (file.path().extension() == ".kasm") {
      paths.push_back(file.path());
    }
  }
  std::ranges::sort(paths);
  std::vector<Entry> entries;
  for (const fs::path& path : paths) {
    for (const Contestant& contestant : contestants) {
      Entry entry{.subject = {suite, path.stem(), contestant.name},
                  .command = split_words(contestant.options)};
      entry.command.insert(entry.command.begin(), {kit_command(), "vm", "run"});
      entry.command.insert(entry.command.end(), {path, "--", std::to_string(size)});
      if (size == full_size) {
        entry.expected_output = kit::read_file(fs::path(path).replace_extension(".full.expected"));
      }
      entries.push_back(std::move(entry));
    }
  }
  return entries;
}

std::string render_stack_counts(std::span<const Entry> entries) {
  const auto row = [](std::string_view name, std::string_view dispatches, std::string_view bytes) {
    return fmt::format("{:40}{:>12}{:>12}\n", name, dispatches, bytes);
  };
  std::string rows;
  for (const Entry& entry : entries) {
    if (entry.subject.suite == suite) {
      Words command = entry.command;
      *std::find(command.begin() + 1, command.end(), "run") = "stats";
      const std::string statistics = output_of(command);
      rows += row(entry.subject.name(), figure(statistics, "dispatches"),
                  figure(statistics, "code_bytes"));
    }
  }
  return rows.empty() ? "" : "\n" + row("", "dispatches", "code bytes") + rows;
}

}  // namespace lab::bench
