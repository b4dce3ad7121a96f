#include "lab/fuzz/campaign/checker.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/support/diagnostic.h"
#include "lab/differential/oracle/mismatch.h"
#include "lab/differential/oracle/target_choices.h"
#include "lab/differential/report/report.h"
#include "lab/differential/report/summary.h"
#include "lab/differential/text_program.h"
#include "lab/fuzz/abi/check.h"
#include "lab/fuzz/campaign/tape_screen.h"

namespace lab::fuzz {
namespace {

/// Tapes are always held to the reference evaluator, and so is a lone lane.
Panel choose_panel(LaneChoice choice, const Generator& generator) {
  if (generator.method == Method::Pairs) {
    return abi::make_abi_panel(std::move(choice));
  }
  if (choice.names.empty()) {
    choice.names = split_words(generator.usual_lanes);
  }
  if (generator.language != Language::C) {
    for (const NamedCommand& compiler : choice.compilers) {
      choice.names.push_back(compiler.name);
    }
  }
  if (generator.method == Method::TapeScreen ||
      make_panel(choice, generator.language).lanes.size() < 2) {
    choice.names.emplace_back(generator.oracle_lane);
  }
  Panel panel = make_panel(choice, generator.language);
  for (const auto& lane : panel.lanes) {
    if (!lane->accepts(generator.language)) {
      kit::fail(
          fmt::format("the lane {} cannot take what the generator {} makes; use --generator c",
                      lane->name(), generator.name));
    }
  }
  return panel;
}

Words diff_options(const Panel& panel, const JudgeOptions& options) {
  std::vector<const Lane*> lanes;
  for (const auto& lane : panel.lanes) {
    lanes.push_back(lane.get());
  }
  return option_words(lanes, options.program, options.settings.limits);
}

/// FNV-1a, cut short.
uint32_t digest_of(std::string_view text) {
  uint32_t digest = 0x811c9dc5;
  for (const char byte : text) {
    digest = (digest ^ static_cast<uint8_t>(byte)) * 0x01000193;
  }
  return digest;
}

}  // namespace

Checker::Checker(CheckOptions options, std::string folder)
    : options_(std::move(options)),
      folder_(std::move(folder)),
      panel_(choose_panel(options_.judging.lanes, generator())) {
  require_installed(generator());
  if (!options_.judging.program.arguments.empty()) {
    kit::fail("generated programs take no arguments");
  }
  // Whole cases share the cores better than the lanes of one do.
  options_.judging.settings.jobs = 1;
  options_.generating.portable |=
      std::ranges::any_of(panel_.lanes, [](const auto& lane) { return may_be_other_cpu(*lane); });
}

Words Checker::option_words() const {
  Words words = diff_options(panel_, options_.judging);
  if (options_.generating.portable) {
    words.emplace_back("--portable");
  }
  return words;
}

Tally Checker::check(std::span<const uint64_t> seeds, double deadline) const {
  if (generator().method == Method::TapeScreen) {
    return check_tapes(seeds, deadline);
  }
  if (generator().method == Method::Pairs) {
    return check_signatures(seeds);
  }
  std::vector<uint64_t> cleared;
  if (generator().screen != nullptr) {
    cleared = generator().screen(seeds, panel_, options_.judging.settings.limits);
  }
  Tally tally;
  do {
    if (const uint64_t seed = seeds[tally.cases()]; std::ranges::count(cleared, seed) != 0) {
      tally.verdicts.add(std::string(spelling(Verdict::Agree)));
    } else {
      check_source(tally, seed);
    }
  } while (tally.cases() < seeds.size() && monotonic_seconds() < deadline);
  return tally;
}

void Checker::check_source(Tally& tally, uint64_t seed) const {
  std::string text = generator().generate(seed, options_.generating);
  const Judgement judgement = judge_case(seed, text);
  add_case(tally, seed, std::move(text), judgement);
}

Tally Checker::check_tapes(std::span<const uint64_t> seeds, double deadline) const {
  std::vector<Screening> screenings =
      screen_tapes(seeds, options_.generating, panel_, options_.judging);
  Tally tally;
  for (size_t index = 0; index < seeds.size(); ++index) {
    Screening& screening = screenings[index];
    if (screening.program.empty()) {
      tally.verdicts.add(std::string(spelling(Verdict::Agree)));
      for (const std::string& skip : screening.skips) {
        tally.skips.add(skip);
      }
      continue;
    }
    Judgement judgement = judge_case(seeds[index], screening.program);
    if (screening.suspicion && !is_finding(judgement.verdict)) {
      judgement.verdict = Verdict::Mismatch;
      judgement.cause = screening.suspicion;
      judgement.suspects = screening.suspects;
    }
    add_case(tally, seeds[index], std::move(screening.program), judgement);
    if (monotonic_seconds() >= deadline) {
      break;
    }
  }
  return tally;
}

Tally Checker::check_signatures(std::span<const uint64_t> seeds) const {
  Tally tally;
  for (abi::Checked& checked : abi::check_signatures(seeds, panel_, options_.judging)) {
    const uint64_t seed = seeds[tally.cases()];
    checked.judgement.reproduce = split_words(replay_command(seed, ""));
    add_case(tally, seed, std::move(checked.program), checked.judgement);
  }
  return tally;
}

Judgement Checker::judge_case(uint64_t seed, const std::string& text) const {
  const JudgeOptions& judging = options_.judging;
  return TextProgram(text, generator().language, judging.program)
      .judge(panel_, judging.settings, file_of(seed, text));
}

bool Checker::is_finding(Verdict verdict) const {
  switch (verdict) {
    case Verdict::Mismatch:
    case Verdict::Nondeterministic:
      return true;
    case Verdict::Invalid:
    case Verdict::Undefined:
      return generator().is_exact;
    case Verdict::TargetDependent:
      return generator().is_exact && options_.generating.portable;
    case Verdict::Agree:
    case Verdict::Inconclusive:
      break;
  }
  return false;
}

/// Other options, or another version, may make another program of the same seed.
std::string Checker::file_of(uint64_t seed, const std::string& text) const {
  return fmt::format("findings/{}-{}-{:08x}{}", generator().name, seed, digest_of(text),
                     extension_of(generator().language));
}

std::string Checker::replay_command(uint64_t seed, const std::string& file) const {
  // kit-diff would give both halves to one lane.
  if (file.empty() || generator().method == Method::Pairs) {
    return fmt::format("kit-fuzz run --generator {} --seeds {} {}", generator().name, seed,
                       quote_words(option_words()));
  }
  Words words = diff_options(panel_, options_.judging);
  words.push_back(folder_ + "/" + file);
  return "kit-diff " + quote_words(words);
}

void Checker::add_case(Tally& tally, uint64_t seed, std::string text,
                       const Judgement& judgement) const {
  tally.verdicts.add(std::string(spelling(judgement.verdict)));
  for (const std::string& skip : lanes_without_result(judgement)) {
    tally.skips.add(skip);
  }
  if (!is_finding(judgement.verdict)) {
    return;
  }
  Words suspects = judgement.suspects;
  for (const LaneResult& lane : judgement.lanes) {
    if (judgement.verdict == Verdict::Nondeterministic && lane.other_run) {
      suspects.push_back(lane.name);
    }
  }
  const std::string file = folder_.empty() ? "" : file_of(seed, text);
  tally.findings.push_back({.generator = std::string(generator().name),
                            .seed = seed,
                            .verdict = std::string(spelling(judgement.verdict)),
                            .kind = judgement.cause->kind,
                            .message = judgement.cause->message,
                            .suspects = std::move(suspects),
                            .version = KIT_VERSION,
                            .file = file,
                            .replay = replay_command(seed, file),
                            .program = std::move(text),
                            .report = render_text(judgement)});
}

}  // namespace lab::fuzz
