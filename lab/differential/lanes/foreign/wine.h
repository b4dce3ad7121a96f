// Windows programs for x86-64: linked by lld against MinGW's libraries, and run by Wine.
#pragma once

#include <sys/types.h>

#include "lab/differential/lanes/foreign/system.h"
#include "lab/differential/process/descriptor.h"

namespace lab {

/// The command that starts a program in kit's own prefix, which is in the user's cache folder.
Words wine_runner();
std::shared_ptr<const ForeignSystem> make_wine_system(Words runner);

/// Keeps Wine's server running, since starting it takes seconds. Sessions may overlap, even across
/// commands, and the last to end stops the server, however its command ends.
class WineSession {
 public:
  /// Waits until programs can start. The first session ever has to make the prefix.
  WineSession();
  WineSession(const WineSession&) = delete;
  WineSession& operator=(const WineSession&) = delete;
  ~WineSession();

 private:
  pid_t keeper_;
  /// The keeper waits for the end of this pipe.
  Descriptor lifeline_;
};

}  // namespace lab
