// kit's own lanes. Each takes the tape that was recorded for its target.
#pragma once

#include "lab/differential/lanes/lane.h"

namespace lab {

class ReferenceLane final : public Lane {
 public:
  using Lane::Lane;
  Outcome run(const Task& task, Sandbox& sandbox) const override;
};

class InterpreterLane final : public Lane {
 public:
  InterpreterLane(LaneTraits traits, bool threaded)
      : Lane(std::move(traits)), threaded_(threaded) {}
  std::string missing() const override;
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  bool threaded_;
};

class JitLane final : public Lane {
 public:
  using Lane::Lane;
  Outcome run(const Task& task, Sandbox& sandbox) const override;
};

/// Links an executable for any target, and starts it directly or through a runner such as QEMU.
class ExecutableLane final : public Lane {
 public:
  /// `packages` are those to install when the runner is missing.
  ExecutableLane(LaneTraits traits, Words runner, std::string packages)
      : Lane(std::move(traits)), runner_(std::move(runner)), packages_(std::move(packages)) {}
  std::string missing() const override;
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  Words runner_;
  std::string packages_;
};

}  // namespace lab
