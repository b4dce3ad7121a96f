// The lane of someone else's C compiler, which is called as GCC would be.
#pragma once

#include "lab/differential/lanes/object_maker.h"

namespace lab {

class CompilerLane final : public ObjectMaker {
 public:
  /// `package` is the Debian package that holds the compiler, if there is one.
  CompilerLane(LaneTraits traits, Words command, Words runner, std::string package);

  std::string missing() const override;
  std::optional<Words> runner() const override { return runner_; }
  Outcome run(const Task& task, Sandbox& sandbox) const override;
  Outcome make_object(const Task& task, Sandbox& sandbox, const std::string& path) const override;

 private:
  Words compile_command(const Program& program, const std::string& output) const;
  Words link_command(const Program& program, const std::string& executable) const;
  /// It succeeded if the status is `Exit`.
  Outcome build(const Words& command, const std::string& output, const Task& task,
                Sandbox& sandbox) const;
  Words safety_flags() const;

  Words command_;
  Words runner_;
  std::string package_;
};

}  // namespace lab
