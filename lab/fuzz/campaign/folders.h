// What a campaign does with folders. Errors are thrown as a `Failure` that names the path.
#pragma once

#include <string>
#include <string_view>

#include "lab/differential/process/words.h"

namespace lab::fuzz {

/// Makes those above it too.
void make_folders(const std::string& path);
/// The names of the files in it, in order; none if there is no such folder.
Words files_in(const std::string& folder);

/// The absolute path of the running program.
std::string own_executable();

/// Throws if the scratch folders have no room left. Every tool fails then, through no fault of its
/// own, so nothing that was just seen may be believed.
void require_scratch_space();
/// The text with the path of each scratch folder taken out, as those differ from run to run.
std::string without_scratch_folders(std::string text);

}  // namespace lab::fuzz
