// A lane that can also stop at an object file, for another lane to link.
#pragma once

#include <string>

#include "lab/differential/lanes/lane.h"

namespace lab {

class ObjectMaker : public Lane {
 public:
  using Lane::Lane;

  /// Compiles the main source of a C program to `path`. It succeeded if the status is `Exit`.
  virtual Outcome make_object(const Task& task, Sandbox& sandbox,
                              const std::string& path) const = 0;
};

}  // namespace lab
