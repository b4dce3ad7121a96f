// What a mismatch looks like, and the cheapest test of whether another program shows it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/judge.h"

namespace lab::reduce {

/// A message without the paths, numbers and quoted names that change as the program does.
std::string gist_of(std::string_view message);

/// The result of the lane with this name, be it a witness or not; null if it did not run.
const LaneResult* find_result(const Judgement& judgement, std::string_view name);

class Symptom {
 public:
  /// `judgement` is the panel's mismatch on `text`. Throws a `Failure` if no lane was right.
  /// `program` gives the language and the options. It and `panel` outlive the symptom.
  Symptom(const Program& program, std::string_view text, const Panel& panel,
          const Settings& settings, const Judgement& judgement);

  /// Whether the program is as sound as the first, and each suspect is wrong in the same way. It
  /// runs only the suspects, the reference evaluator and one right lane. Call it in a worker.
  bool is_shown_by(std::string_view text) const;
  /// Whether a judgement by the whole panel has the same suspects and the same kind of cause.
  bool is_confirmed_by(const Judgement& judgement) const;

  bool requires_defined() const { return soundness_ == Soundness::Defined; }
  /// Whether some suspect is not an outside compiler, so that there may be a stage to blame.
  bool suspects_kit() const;

 private:
  /// What the reference evaluator said of the first program, and must say of the others.
  enum class Soundness : uint8_t { Defined, DefinedByTheIr, NoFaultSeen };

  struct Probe {
    const Lane* lane = nullptr;
    Limits limits;
    /// How it fails; for the right lane, empty unless it refuses the program.
    std::string failure;
  };

  Probe make_probe(const LaneResult& result) const;
  bool is_sound(const Outcome& reference) const;
  /// Their kinds, in order and each once; nothing if kit's front end does not accept the text.
  std::optional<Words> warnings_of(std::string_view text) const;

  const Program& program_;
  const Panel& panel_;
  Settings settings_;
  std::string kind_;
  Words suspect_names_;
  std::optional<Words> first_warnings_;
  Soundness soundness_ = Soundness::NoFaultSeen;
  Probe reference_;
  Probe right_;
  std::vector<Probe> suspects_;
};

}  // namespace lab::reduce
