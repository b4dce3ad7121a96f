// The choice is greedy. Each round splits every run into the fewest records that the sequences so
// far allow, as the interpreter would, and then joins the pairs of records that save the most.
#include "lab/bench/fusion.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "kit/interp/engine/bytecode.h"

namespace lab::bench {

namespace {

using kit::interp::most_steps;

/// A sequence, as the numbers of its steps, the last in the low bits. Steps count from 1.
using Key = uint64_t;
using StepNumber = uint16_t;
constexpr unsigned step_bits = 16;

constexpr size_t choices_per_round = 4;

Key key_of(std::span<const StepNumber> steps) {
  Key key = 0;
  for (const StepNumber step : steps) {
    key = key << step_bits | step;
  }
  return key;
}

/// Numbers the distinct texts.
class Numbering {
 public:
  StepNumber number_of(const std::string& text) {
    const auto [entry, is_new] = numbers_.try_emplace(text, texts_.size() + 1);
    if (is_new) {
      texts_.push_back(text);
    }
    return entry->second;
  }
  const std::string& text_of(StepNumber number) const { return texts_[number - 1]; }

 private:
  std::map<std::string, StepNumber> numbers_;
  Words texts_;
};

std::string without(std::string text, std::string_view characters) {
  std::erase_if(text, [&](char each) { return characters.find(each) != std::string_view::npos; });
  return text;
}

struct WeightedRun {
  size_t program = 0;
  /// Each step as it is, with its result stored, and as its operation with no width.
  std::vector<StepNumber> steps;
  std::vector<StepNumber> stored;
  std::vector<StepNumber> patterns;
  /// Each step's share of all that its program executes.
  std::vector<double> shares;

  /// A sequence that stores its last result serves whether or not it has to.
  Key sequence(size_t start, size_t length) const {
    return key_of(std::span(steps).subspan(start, length - 1)) << step_bits |
           stored[start + length - 1];
  }
  Key pattern(size_t start, size_t length) const {
    return key_of(std::span(patterns).subspan(start, length));
  }
};

class Chooser {
 public:
  Chooser(std::span<const Profile> profiles, const FusionOptions& options)
      : options_(options), program_count_(profiles.size()) {
    for (size_t program = 0; program < profiles.size(); ++program) {
      add_runs(program, profiles[program]);
    }
    count_programs();
  }

  FusionChoice run() {
    while (chosen_.size() < options_.count && choose_more()) {
    }
    FusionChoice choice{.dispatches_per_step = 0};
    for (const WeightedRun& run : runs_) {
      const std::vector<uint8_t> lengths = split(run);
      for (size_t start = 0; start < run.steps.size(); start += lengths[start]) {
        choice.dispatches_per_step += run.shares[start] / program_count_;
      }
    }
    for (const Key key : chosen_) {
      choice.sequences.push_back(spell(key));
    }
    std::ranges::sort(choice.sequences);
    return choice;
  }

 private:
  struct Support {
    size_t programs = 0;
    size_t latest_program = 0;
  };

  void add_runs(size_t program, const Profile& profile) {
    double total = 0;
    for (const kit::interp::ProfiledRun& run : profile) {
      for (const uint64_t count : run.counts) {
        total += count;
      }
    }
    for (const kit::interp::ProfiledRun& run : profile) {
      WeightedRun& weighted = runs_.emplace_back(WeightedRun{program});
      for (size_t index = 0; index < run.steps.size(); ++index) {
        const std::string& step = run.steps[index];
        const std::string operation = step.substr(0, step.find(','));
        weighted.steps.push_back(numbering_.number_of(step));
        weighted.stored.push_back(numbering_.number_of(without(step, ">")));
        weighted.patterns.push_back(numbering_.number_of(without(operation, "0123456789")));
        weighted.shares.push_back(run.counts[index] / total);
      }
    }
  }

  void count_programs() {
    for (const WeightedRun& run : runs_) {
      for (size_t length = 2; length <= most_steps; ++length) {
        for (size_t start = 0; start + length <= run.steps.size(); ++start) {
          Support& support = support_[run.pattern(start, length)];
          if (support.programs == 0 || support.latest_program != run.program) {
            support = {support.programs + 1, run.program};
          }
        }
      }
    }
  }

  /// The length of the best record that starts at each step.
  std::vector<uint8_t> split(const WeightedRun& run) const {
    const std::span<const StepNumber> steps = run.steps;
    std::vector<uint8_t> lengths(steps.size(), 1);
    std::vector<uint32_t> records(steps.size() + 1, 0);
    for (size_t start = steps.size(); start-- > 0;) {
      for (size_t length = 2; length <= most_steps && start + length <= steps.size(); ++length) {
        if (records[start + length] <= records[start + lengths[start]] &&
            chosen_.contains(run.sequence(start, length))) {
          lengths[start] = length;
        }
      }
      records[start] = records[start + lengths[start]] + 1;
    }
    return lengths;
  }

  /// The square root favours what helps in many places over what helps in one hot loop.
  std::unordered_map<Key, double> score_joins() const {
    std::unordered_map<Key, double> scores;
    for (const WeightedRun& run : runs_) {
      const std::vector<uint8_t> lengths = split(run);
      for (size_t start = 0; start + lengths[start] < run.steps.size(); start += lengths[start]) {
        const size_t second = start + lengths[start];
        const size_t length = lengths[start] + lengths[second];
        if (length <= most_steps &&
            support_.at(run.pattern(start, length)).programs >= options_.fewest_programs) {
          scores[run.sequence(start, length)] += std::sqrt(run.shares[second]);
        }
      }
    }
    return scores;
  }

  bool choose_more() {
    std::vector<std::pair<double, Key>> candidates;
    for (const auto& [key, score] : score_joins()) {
      candidates.emplace_back(score, key);
    }
    const size_t count =
        std::min({candidates.size(), choices_per_round, options_.count - chosen_.size()});
    std::ranges::partial_sort(candidates, candidates.begin() + count, std::greater{});
    for (size_t index = 0; index < count; ++index) {
      chosen_.insert(candidates[index].second);
    }
    return count != 0;
  }

  Words spell(Key key) const {
    Words steps;
    for (; key != 0; key >>= step_bits) {
      steps.insert(steps.begin(), numbering_.text_of(static_cast<StepNumber>(key)));
    }
    return steps;
  }

  const FusionOptions& options_;
  size_t program_count_;
  Numbering numbering_;
  std::vector<WeightedRun> runs_;
  std::unordered_map<Key, Support> support_;
  std::unordered_set<Key> chosen_;
};

}  // namespace

FusionChoice choose_sequences(std::span<const Profile> profiles, const FusionOptions& options) {
  return Chooser(profiles, options).run();
}

}  // namespace lab::bench
