#include "kit/stackvm/machine.h"

#include "kit/stackvm/run/stack_loop.h"
#include "kit/stackvm/translate/tape_machine.h"

namespace kit::stackvm {

std::unique_ptr<Machine> make_machine(const Program& program, const MachineOptions& options) {
  return options.engine == Engine::StackLoop ? make_stack_loop(program, options.counts_dispatches)
                                             : make_tape_machine(program, options);
}

}  // namespace kit::stackvm
