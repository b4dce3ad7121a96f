// Running a WASI module under Node.
#pragma once

#include <string>

#include "lab/differential/process/words.h"

namespace lab {

/// The words that go before a module's path and its arguments. The module sees the current folder,
/// and may write to the state stream. A trap raises the signal that native code would get, and a
/// module that Node refuses raises `SIGSYS`.
Words node_runner();

/// Empty if Node is installed; otherwise what to install.
std::string node_missing();

}  // namespace lab
