#include "kit/opt/pipeline.h"

#include <string>

#include "kit/opt/passes/passes.h"
#include "kit/support/diagnostic.h"

namespace kit::opt {

namespace {

constexpr Pass pass_table[] = {
    {"dead-code", "removes what nothing uses", remove_dead_code, true},
};

}  // namespace

std::span<const Pass> all_passes() {
  return pass_table;
}

const Pass& find_pass(std::string_view name) {
  for (const Pass& pass : pass_table) {
    if (pass.name == name) {
      return pass;
    }
  }
  std::string message = std::string("there is no pass '").append(name) + "'; the passes are";
  for (const Pass& pass : pass_table) {
    message.append(&pass == pass_table ? " " : ", ").append(pass.name);
  }
  fail(message);
}

Pipeline make_pipeline(const Options& options) {
  Pipeline pipeline;
  if (options.passes) {
    for (const Pass* pass : *options.passes) {
      pipeline.early.push_back({pass});
    }
  } else if (options.level > 0) {
    pipeline.early.push_back({&find_pass("dead-code")});
  }
  return pipeline;
}

}  // namespace kit::opt
