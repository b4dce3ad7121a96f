// kit-fuzz submit: sends a campaign to Slurm, as an array of shards and a job that merges them.
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "lab/differential/text.h"
#include "lab/fuzz/campaign/folders.h"
#include "lab/fuzz/commands/commands.h"
#include "lab/fuzz/commands/output.h"
#include "lab/fuzz/commands/run_arguments.h"

namespace lab::fuzz {
namespace {

constexpr const char* submit_footer = R"(
The other options are those of kit-fuzz run; -j is the cores of each shard, and 1 unless it is given.
The nodes must see this folder, DIR and kit-fuzz at the same paths. The shards go to DIR/shards, the
scripts and logs to DIR/slurm, and the merged campaign and its report.html to DIR.

Example:
  kit-fuzz submit --out night --shards 100 --sbatch=--partition=idle --generator all --time 3600)";

/// Beyond `--time`: for the reductions that are under way when it ends.
constexpr double overtime_factor = 1.1;
constexpr double overtime_minutes = 30;

struct Submission {
  std::string folder;
  uint64_t shards = 0;
  Budget budget;
  Words sbatch_options;
  Words run_options;
};

/// The words without the options that only `submit` has, and without `--out`.
Words options_of_run(std::span<char* const> words) {
  constexpr std::string_view own_options[] = {"--out", "--shards", "--sbatch"};
  Words kept;
  for (size_t index = 0; index < words.size(); ++index) {
    const std::string_view word = words[index];
    const size_t equals = word.find('=');
    if (std::ranges::count(own_options, word.substr(0, equals)) != 0) {
      index += equals == std::string_view::npos ? 1 : 0;
    } else if (word != "--dry-run") {
      kept.emplace_back(word);
    }
  }
  return kept;
}

std::string quoted(const std::string& word) {
  return quote_words({&word, 1});
}

std::string shard_script(const Submission& submission) {
  return fmt::format(
      "#!/bin/sh\n"
      "{0} run {1} \\\n"
      "  --shard \"$SLURM_ARRAY_TASK_ID/{2}\" --out {3}\"$SLURM_ARRAY_TASK_ID-of-{2}\"\n"
      "status=$?\n"
      "# A finding is no failure of the job.\n"
      "[ $status -eq 1 ] || exit $status\n",
      quoted(own_executable()), quote_words(submission.run_options), submission.shards,
      quoted(submission.folder + "/shards/"));
}

std::string merge_script(const Submission& submission) {
  return fmt::format(
      "#!/bin/sh\n"
      "set -e\n"
      "for shard in {1}/shards/*-of-{2}; do\n"
      "  [ ! -e \"$shard/campaign.sqlite\" ] || set -- \"$@\" \"$shard\"\n"
      "done\n"
      "{0} merge --out {1} --junit {1}/junit.xml \"$@\"\n"
      "{0} report {1}\n",
      quoted(own_executable()), quoted(submission.folder), submission.shards);
}

/// Slurm reads `%` in the name of a log as the start of a pattern.
std::string log_option(const Submission& submission, const char* name) {
  std::string option = "--output=";
  for (const char character : submission.folder) {
    option.append(character == '%' ? 2 : 1, character);
  }
  return option + "/slurm/" + name;
}

/// The user's options come last, so that they prevail.
Words sbatch_command(const Submission& submission, Words options, const std::string& script) {
  options.insert(options.begin(), {"sbatch", "--parsable", "--requeue", "--open-mode=append"});
  options.insert(options.end(), submission.sbatch_options.begin(), submission.sbatch_options.end());
  options.push_back(script);
  return options;
}

Words array_command(const Submission& submission, const std::string& script) {
  Words options{"--job-name=kit-fuzz", fmt::format("--array=1-{}", submission.shards),
                fmt::format("--cpus-per-task={}", submission.budget.jobs),
                log_option(submission, "shard-%a.log")};
  if (const double seconds = submission.budget.seconds; seconds > 0) {
    options.push_back(
        fmt::format("--time={:.0f}", std::ceil(seconds * overtime_factor / 60) + overtime_minutes));
  }
  return sbatch_command(submission, options, script);
}

/// It also runs after shards that failed, since what they had stored is good.
Words merge_job_command(const Submission& submission, const std::string& array,
                        const std::string& script) {
  return sbatch_command(submission,
                        {"--job-name=kit-fuzz-merge", "--dependency=afterany:" + array,
                         log_option(submission, "merge.log")},
                        script);
}

/// Returns the job's id. A sandbox would not do: jobs inherit the environment and limits of sbatch.
std::string send(const Words& command) {
  const std::vector<char*> words = exec_arguments(command);
  Pipe pipe;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, pipe.writer.number(), STDOUT_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    errno = error;
    fail_system("start sbatch");
  }
  pipe.writer.close();
  std::string reply;
  while (pipe.reader.is_open()) {
    pipe.reader.read_into(reply);
  }
  int status = 0;
  waitpid(child, &status, 0);
  // The name of a cluster may follow.
  std::string id = reply.substr(0, reply.find_first_not_of("0123456789"));
  if (status != 0 || id.empty()) {
    kit::fail("Slurm did not take the job: " + quote_words(command));
  }
  return id;
}

void submit(const Submission& submission, bool is_dry_run) {
  if (!is_dry_run && find_program("sbatch").empty()) {
    kit::fail("cannot find sbatch; install the package slurm-client, or use --dry-run");
  }
  const std::string shard_path = submission.folder + "/slurm/shard.sh";
  const std::string merge_path = submission.folder + "/slurm/merge.sh";
  make_folders(submission.folder + "/slurm");
  kit::write_file(shard_path, shard_script(submission), kit::FileMode::Executable);
  kit::write_file(merge_path, merge_script(submission), kit::FileMode::Executable);
  if (is_dry_run) {
    print(quote_words(array_command(submission, shard_path)) + "\n" +
          quote_words(merge_job_command(submission, "ARRAY_ID", merge_path)) + "\n");
    return;
  }
  const std::string array = send(array_command(submission, shard_path));
  print(fmt::format("job {}: {}\n", array, count_of(submission.shards, "shard")));
  print(fmt::format("job {}: merges them into {}\n",
                    send(merge_job_command(submission, array, merge_path)),
                    escape(submission.folder)));
}

}  // namespace

int submit_command(std::span<char* const> words) {
  CommandLine command_line(
      "kit-fuzz submit",
      "Sends a campaign to Slurm: an array of shards, and a job to merge them.\n", submit_footer);
  Submission submission;
  bool is_dry_run = false;
  command_line.add("--shards", "N", submission.shards, "How many shards");
  command_line.add("--sbatch", "OPTION", submission.sbatch_options, "One more option for sbatch");
  command_line.add_flag("--dry-run", is_dry_run, "Write the scripts, and print the commands");
  const RunArguments arguments(command_line);
  // The cores of this machine say nothing about those of a node.
  char one_core[] = "--jobs=1";
  std::vector<char*> all_words{one_core};
  all_words.insert(all_words.end(), words.begin(), words.end());
  if (const std::string reply = command_line.parse(all_words); !reply.empty()) {
    print(reply);
    return 0;
  }
  submission.folder = arguments.folder();
  if (submission.folder.empty() || submission.shards == 0) {
    kit::fail("--out and --shards are needed; see kit-fuzz submit --help");
  }
  submission.budget = arguments.budget();
  // A mistake in the options is better shown here than in the log of every shard.
  for (const std::string& reason : arguments.lineup().left_out) {
    print_note("on this machine, leaving out the generator " + reason);
  }
  submission.run_options = options_of_run(all_words);
  submit(submission, is_dry_run);
  return 0;
}

}  // namespace lab::fuzz
