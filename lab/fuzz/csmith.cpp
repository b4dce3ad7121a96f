#include "lab/fuzz/csmith.h"

#include <fmt/core.h>

#include "kit/support/diagnostic.h"
#include "lab/differential/lanes/lane.h"
#include "lab/differential/process/workers.h"
#include "lab/differential/text.h"

namespace lab::fuzz {

std::string generate_with_csmith(uint64_t seed, const GeneratorOptions& options) {
  Words command{"csmith", "--seed", std::to_string(seed), "--no-argc"};
  if (options.portable) {
    // What one member of a union shows of another depends on the layout.
    command.insert(command.end(), {"--no-unions", "--no-packed-struct"});
  }
  return run_in_worker([&] {
    // Csmith writes platform.info into its folder.
    Launch launch = tool_launch({});
    launch.in_scratch_folder = true;
    Sandbox sandbox;
    const ProcessResult result = sandbox.execute(launch, command);
    if (result.exceeded != Limit::None || result.signal != 0 || result.code != 0) {
      kit::fail(fmt::format(
          "{} failed: {}", quote_words(command),
          result.exceeded != Limit::None ? spelling(result.exceeded) : trim(result.errors)));
    }
    return result.output;
  });
}

}  // namespace lab::fuzz
