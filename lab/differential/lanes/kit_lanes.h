// kit's own lanes. Each takes the tape that was recorded for its target.
#pragma once

#include <memory>

#include "lab/differential/lanes/object_maker.h"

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
class ExecutableLane final : public ObjectMaker {
 public:
  /// `packages` are those to install when the runner or the target's libraries are missing.
  ExecutableLane(LaneTraits traits, Words runner, std::string packages,
                 std::shared_ptr<const Lane> outside_compiler)
      : ObjectMaker(std::move(traits)),
        runner_(std::move(runner)),
        packages_(std::move(packages)),
        peer_(std::move(outside_compiler)) {}
  const Lane* peer() const override { return peer_.get(); }
  std::optional<Words> runner() const override { return runner_; }
  std::string missing() const override;
  Outcome run(const Task& task, Sandbox& sandbox) const override;
  Outcome make_object(const Task& task, Sandbox& sandbox, const std::string& path) const override;

 private:
  Words runner_;
  std::string packages_;
  std::shared_ptr<const Lane> peer_;
};

}  // namespace lab
