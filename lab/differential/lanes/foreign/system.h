// A way to run objects that were made for another operating system.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lab/differential/lanes/lane.h"

namespace lab {

class ForeignSystem {
 public:
  virtual ~ForeignSystem() = default;

  /// Empty if it can be used here; otherwise what to install.
  virtual std::string missing() const = 0;
  /// C text that a lane compiles, and adds to the objects of every program.
  virtual std::string_view support_source() const = 0;
  /// Whether a program's descriptors are Linux's own, as those of a tape's harness must be.
  virtual bool runs_tapes() const = 0;
  virtual Outcome link_and_run(const Words& objects, const Task& task, Sandbox& sandbox) const = 0;
};

}  // namespace lab
