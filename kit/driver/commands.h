// The subcommands of `kit`. Each takes the words after its name and returns the exit status. It may
// throw a `Failure`, which is printed for it.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace kit::driver {

using Arguments = std::span<const std::string>;

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;

int cc_command(Arguments arguments);
int opt_command(Arguments arguments);
int run_command(Arguments arguments);
int emu_command(Arguments arguments);
int as_command(Arguments arguments);
int objdump_command(Arguments arguments);
int ld_command(Arguments arguments);
int ar_command(Arguments arguments);
int nm_command(Arguments arguments);
int vm_command(Arguments arguments);

/// `words` begin with the name that the command was started under.
int run_command_line(Arguments words);

std::string_view version();

}  // namespace kit::driver
