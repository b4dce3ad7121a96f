// The lane of someone else's C compiler, which is called as GCC would be.
#pragma once

#include "lab/differential/lanes/lane.h"

namespace lab {

class CompilerLane final : public Lane {
 public:
  /// `package` is the Debian package that holds the compiler, if there is one.
  CompilerLane(LaneTraits traits, Words command, Words runner, std::string package);

  std::string missing() const override;
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  Words build_command(const Program& program, const std::string& executable) const;
  Words safety_flags() const;

  Words command_;
  Words runner_;
  std::string package_;
};

}  // namespace lab
