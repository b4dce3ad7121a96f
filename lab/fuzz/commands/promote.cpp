// kit-fuzz promote: makes a lit test of a finding.
#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/command_line.h"
#include "lab/differential/reduce/reduce.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/findings.h"
#include "lab/fuzz/campaign/folders.h"
#include "lab/fuzz/campaign/libfuzzer.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {
namespace {

constexpr const char* promote_footer = R"(
The test fails for as long as the fault is there. A C program or a tape holds its own RUN line; any
other input goes to the folder Inputs beside a .test file.

Example:
  kit-fuzz promote night 3fa1 -o tests/shift-by-width.c)";

const Finding& choose(const std::vector<Finding>& findings, const std::string& id) {
  Words all;
  std::vector<const Finding*> matches;
  for (const Finding& finding : findings) {
    all.push_back(finding.id);
    if (finding.id.starts_with(id)) {
      matches.push_back(&finding);
    }
  }
  if (matches.size() != 1) {
    kit::fail(fmt::format("{} finding's id begins with '{}'; the campaign has {}",
                          matches.empty() ? "no" : "more than one", id,
                          all.empty() ? "none" : join(all, " ")));
  }
  return *matches.front();
}

/// `text`, and the lines that run the finding's command on the test's own file.
std::string with_run_line(const std::string& text, const Evidence& evidence, Language language) {
  reduce::Reduction reduction{.text = text,
                              .judgement = {.input = "\n", .reproduce = evidence.replay}};
  reduction.judgement.reproduce.push_back(reduction.judgement.input);
  return as_lit_test(reduction, language);
}

/// The test for a program that lies in a file of its own.
std::string test_of_input(const Finding& finding, const std::string& input) {
  const Evidence& evidence = finding.evidence();
  if (finding.setup().generator.starts_with(libfuzzer_prefix)) {
    return fmt::format("REQUIRES: kit-libfuzzer\nRUN: %{{libfuzzer}} {} %S/{}\n",
                       evidence.replay.back(), input);
  }
  const std::string lines = with_run_line("", evidence, Language::Kir);
  return lines.substr(1, lines.rfind("%s") - 1) + "%S/" + input + "\n";
}

void write_new_file(const std::string& path, const std::string& text) {
  if (is_file(path) && kit::read_file(path) != text) {
    kit::fail(path + " is there already; choose another name, or remove it");
  }
  if (const size_t slash = path.rfind('/'); slash != std::string::npos && slash != 0) {
    make_folders(path.substr(0, slash));
  }
  kit::write_file(path, text);
  print("wrote " + escape(path) + "\n");
}

}  // namespace

int promote_command(std::span<char* const> words) {
  CommandLine command_line("kit-fuzz promote", "Makes a lit test of a finding.\n", promote_footer);
  std::string folder;
  std::string id;
  std::string path;
  command_line.add("-o,--output", "PATH", path, "The test, or a folder for it (default: .)");
  command_line.add("DIR", "", folder, "The campaign's folder");
  command_line.add("ID", "", id, "The finding's id, or the start of it");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (folder.empty() || id.empty()) {
    kit::fail("a folder and a finding's id are needed; see kit-fuzz promote --help");
  }
  const Store store(folder, Store::Access::Read);
  const std::vector<Finding> findings = find_findings(store.campaign());
  const Finding& finding = choose(findings, id);
  const Evidence& evidence = finding.evidence();
  const bool is_c = evidence.extension == extension_of(Language::C);
  const bool holds_run_line = is_c || evidence.extension == extension_of(Language::Kir);
  const std::string ending = holds_run_line ? evidence.extension : ".test";
  const std::string name = "finding-" + finding.id;
  if (path.empty() || path.ends_with('/') || is_folder(path)) {
    path += (path.empty() || path.ends_with('/') ? "" : "/") + name + ending;
  } else if (!path.ends_with(ending)) {
    kit::fail(fmt::format("the name of this finding's test must end with {}", ending));
  }
  if (holds_run_line) {
    write_new_file(path,
                   with_run_line(evidence.program, evidence, is_c ? Language::C : Language::Kir));
    return 0;
  }
  const std::string input = "Inputs/" + name + evidence.extension;
  write_new_file(path, test_of_input(finding, input));
  write_new_file(path.substr(0, path.rfind('/') + 1) + input, evidence.program);
  return 0;
}

}  // namespace lab::fuzz
