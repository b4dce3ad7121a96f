#include "lab/fuzz/abi/check.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "lab/differential/report/report.h"
#include "lab/differential/text.h"

namespace lab::fuzz::abi {
namespace {

struct Case {
  Signature signature;
  Checked result;
};
using Cases = std::vector<Case*>;

std::string program_of(const Cases& cases) {
  std::vector<Signature> signatures;
  for (const Case* each : cases) {
    signatures.push_back(each->signature);
  }
  return write_program(signatures);
}

bool has_passed(const Signature& signature, const Outcome& outcome) {
  return outcome.output.find(success_line(signature)) != std::string::npos;
}

Cause cause_of(const Pair& pair, const Signature& signature, const Outcome& outcome) {
  const auto cause = [&](const char* kind, std::string_view what) {
    return Cause{kind, fmt::format("{}: {}, in {}", pair.name(), what, signature.prototype)};
  };
  if (!outcome.started) {
    return cause(outcome.status == Status::Crash ? "crash" : "refused", outcome.problem.message);
  }
  const std::string prefix = signature.name + ": ";
  for (const std::string_view line : split_lines(outcome.output)) {
    if (line.starts_with(prefix) && line != success_line(signature)) {
      return cause("output", trim(line.substr(prefix.size())));
    }
  }
  return cause(outcome.status == Status::Timeout ? "hang" : "ending", describe_ending(outcome));
}

class PairChecker {
 public:
  PairChecker(const Pair& pair, const JudgeOptions& options) : pair_(pair), options_(options) {}

  /// Returns whether it found a mismatch.
  bool check(Cases cases);

 private:
  bool skip_lacking_extensions(Cases& cases);
  void skip_what_the_partner_fails(Cases& cases);
  bool check_halves(const Cases& cases);
  void skip(Case& skipped, const Outcome& outcome) const;
  void report(Case& failed, std::string program, const Outcome& outcome) const;

  const Pair& pair_;
  const JudgeOptions& options_;
  bool has_probed_ = false;
  std::set<const Case*> tried_on_partner_;
};

bool PairChecker::check(Cases cases) {
  if (cases.empty()) {
    return false;
  }
  std::string program = program_of(cases);
  const Outcome outcome = run_pair(pair_, program, options_);
  if (!outcome.started && skip_lacking_extensions(cases)) {
    return check(cases);
  }
  const bool is_fault =
      outcome.started || outcome.status == Status::Refused || outcome.status == Status::Crash;
  if (outcome.status == Status::Unavailable || (!is_fault && cases.size() == 1)) {
    for (Case* each : cases) {
      skip(*each, outcome);
    }
    return false;
  }
  Cases failed;
  for (Case* each : cases) {
    Verdict& verdict = each->result.judgement.verdict;
    if (!has_passed(each->signature, outcome)) {
      failed.push_back(each);
    } else if (verdict == Verdict::Inconclusive) {
      verdict = Verdict::Agree;
    }
  }
  const size_t failed_count = failed.size();
  if (outcome.started) {
    skip_what_the_partner_fails(failed);
  }
  // A skipped case may have crashed the program before the others had their turn.
  if (failed.empty() || failed.size() < failed_count) {
    return check(failed);
  }
  if (cases.size() > 1 && check_halves(failed)) {
    return true;
  }
  // If none fails without its neighbours, the evidence is the whole program.
  if (is_fault) {
    report(*failed.front(), std::move(program), outcome);
  }
  return is_fault;
}

/// Where an outside compiler cannot call its own function, it has no convention for kit to follow.
void PairChecker::skip_what_the_partner_fails(Cases& cases) {
  if (pair_.other->traits().engine == Engine::Outside) {
    return;
  }
  Cases untried;
  std::ranges::copy_if(cases, std::back_inserter(untried),
                       [&](Case* each) { return tried_on_partner_.insert(each).second; });
  while (!untried.empty()) {
    const Outcome outcome = run_pair({pair_.linker, pair_.linker}, program_of(untried), options_);
    // After a crash, those that come later have not had their turn.
    auto next = untried.begin();
    for (bool has_run = outcome.started; has_run && next != untried.end(); ++next) {
      if (!has_passed((*next)->signature, outcome)) {
        skip(**next,
             problem_outcome(Status::Unsupported, pair_.linker->name() + " fails against itself"));
        std::erase(cases, *next);
        has_run = outcome.status == Status::Exit;
      }
    }
    untried.erase(untried.begin(), outcome.started ? next : untried.end());
  }
}

bool PairChecker::check_halves(const Cases& cases) {
  const auto middle = cases.begin() + std::ssize(cases) / 2;
  const bool first_fails = check({cases.begin(), middle});
  return check({middle, cases.end()}) || first_fails;
}

/// Returns whether it took any case out. Only its first call has anything to do.
bool PairChecker::skip_lacking_extensions(Cases& cases) {
  if (std::exchange(has_probed_, true)) {
    return false;
  }
  const size_t count = cases.size();
  for (size_t index = 0; index < ExtensionCount; ++index) {
    const Signature probe = probe_for(static_cast<Extension>(index));
    const Status status = run_pair(pair_, write_program({&probe, 1}), options_).status;
    if (status != Status::Refused && status != Status::Unsupported) {
      continue;
    }
    std::erase_if(cases, [&](Case* each) {
      if (each->signature.extensions[index]) {
        skip(*each, problem_outcome(Status::Unavailable, "one of them lacks " + probe.name));
      }
      return each->signature.extensions[index];
    });
  }
  return cases.size() != count;
}

void PairChecker::skip(Case& skipped, const Outcome& outcome) const {
  skipped.result.judgement.lanes.push_back({fmt::format("({})", pair_.name()), outcome});
}

/// Of several pairs that fail, the first gives the cause.
void PairChecker::report(Case& failed, std::string program, const Outcome& outcome) const {
  Judgement& judgement = failed.result.judgement;
  if (judgement.verdict != Verdict::Mismatch) {
    judgement.verdict = Verdict::Mismatch;
    judgement.cause = cause_of(pair_, failed.signature, outcome);
    failed.result.program = std::move(program);
  }
  judgement.lanes.push_back(
      {.name = pair_.name(), .outcome = outcome, .is_comparable = outcome.finished()});
  for (const Lane* lane : {&pair_.caller(), &pair_.callee()}) {
    if (std::ranges::count(judgement.suspects, lane->name()) == 0) {
      judgement.suspects.push_back(lane->name());
    }
  }
}

}  // namespace

std::vector<Checked> check_signatures(std::span<const uint64_t> seeds, const Panel& panel,
                                      const JudgeOptions& options, SignatureSource source) {
  std::vector<Case> cases(seeds.size());
  Cases all;
  for (size_t index = 0; index < seeds.size(); ++index) {
    cases[index].signature = source(seeds[index]);
    all.push_back(&cases[index]);
  }
  for (const Pair& pair : pairs_in(panel)) {
    PairChecker(pair, options).check(all);
  }
  std::vector<Checked> results;
  results.reserve(cases.size());
  for (Case& each : cases) {
    results.push_back(std::move(each.result));
  }
  return results;
}

}  // namespace lab::fuzz::abi
