// Stands in for the loader and the dispatchers in a build with no interpreter.
#include "kit/interp/engine/dispatcher.h"
#include "kit/interp/loader.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

namespace {

[[noreturn]] void refuse() {
  fail_unsupported("in this build of kit, the interpreter");
}

}  // namespace

const Dispatcher* threaded_dispatcher() {
  return nullptr;
}

const Dispatcher& switch_dispatcher() {
  refuse();
}

std::unique_ptr<opt::Consumer> make_loader(std::span<Image* const> /*images*/,
                                           const ir::Tape& /*tape*/) {
  refuse();
}

}  // namespace kit::interp
