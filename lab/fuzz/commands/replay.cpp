// kit-fuzz replay: judges a file as a campaign judges the programs of its generator.
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/process/wire.h"
#include "lab/differential/process/workers.h"
#include "lab/fuzz/campaign/examination.h"
#include "lab/fuzz/campaign/program_checker.h"
#include "lab/fuzz/commands/commands.h"

namespace lab::fuzz {

int replay_command(std::span<char* const> words) {
  CommandLine command_line(
      "kit-fuzz replay", "Judges a file as a campaign judges the programs of its generator.\n",
      "It is for the generator abi, whose programs kit-diff would not split into halves.\n"
      "The exit status is 1 if the program fails, and 6 if a lane gave no result.\n\n"
      "Example:\n  kit-fuzz replay --generator abi --cc 'mine=./mycc' small.c");
  std::string generator;
  std::string path;
  command_line.add("--generator", "NAME", generator, generator_names());
  const JudgeArguments arguments(command_line);
  command_line.add("FILE", "", path, "The program");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  if (generator.empty() || path.empty()) {
    kit::fail("--generator and a file are needed; see kit-fuzz replay --help");
  }
  const std::unique_ptr<Checker> checker =
      make_checker(find_generator(generator), {.judging = arguments.options()});
  const Specimen specimen{.evidence = {.program = kit::read_file(path)}};
  const auto examination = Wire::unpack<Examination>(run_in_worker([&] {
    std::optional<Evidence> evidence = checker->confirm(specimen);
    const Retry result = evidence ? Retry::Fails : checker->retry(specimen);
    return Wire::pack(Examination{result, std::move(evidence)});
  }));
  const Verdict verdict = examination.result == Retry::Fails    ? Verdict::Mismatch
                          : examination.result == Retry::Passes ? Verdict::Agree
                                                                : Verdict::Inconclusive;
  print(examination.evidence ? examination.evidence->report
                             : std::string(spelling(verdict)) + "\n");
  return static_cast<int>(verdict);
}

}  // namespace lab::fuzz
