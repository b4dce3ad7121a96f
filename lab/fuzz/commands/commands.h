// The subcommands of kit-fuzz, each in a file of its own.
#pragma once

#include <span>

#include "lab/differential/tool.h"

namespace lab::fuzz {

int faults_command(std::span<char* const> words);
int gen_command(std::span<char* const> words);
int merge_command(std::span<char* const> words);
int promote_command(std::span<char* const> words);
int replay_command(std::span<char* const> words);
int report_command(std::span<char* const> words);
int run_command(std::span<char* const> words);
int status_command(std::span<char* const> words);
int submit_command(std::span<char* const> words);

}  // namespace lab::fuzz
