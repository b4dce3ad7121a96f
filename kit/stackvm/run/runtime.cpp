#include "kit/stackvm/run/runtime.h"

#include <fmt/core.h>

#include <algorithm>

namespace kit::stackvm {

Runtime::Runtime(const Program& linked, const RunOptions& given, Cursor& cursor,
                 std::span<Word> globals, std::function<void()> trace_frames)
    : program(linked),
      options(given),
      heap(linked, given.heap, cursor,
           [this, trace_frames = std::move(trace_frames)] {
             for (Word* global : reference_globals_) {
               heap.trace(*global);
             }
             trace_frames();
           }),
      // The last frame is free of charge if it makes no call.
      stack_memory_(reserve_memory((given.stack_slots + 2 * most_slots) * word_size)) {
  for (size_t index = 0; index < globals.size(); ++index) {
    const TypeId type = program.globals[index].type;
    globals[index] = program.initial_value(type);
    if (is_reference(program.types.kind_of(type))) {
      reference_globals_.push_back(&globals[index]);
    }
  }
  const size_t parameter_count = program.entry().parameter_count;
  if (options.arguments.size() > parameter_count) {
    fail(fmt::format("main is given {} arguments, and takes {}", options.arguments.size(),
                     parameter_count));
  }
  std::ranges::copy(options.arguments, stack());
}

RunResult Runtime::result_of(Word returned) const {
  return {.exit_status = static_cast<uint8_t>(returned), .heap = heap.statistics()};
}

void Runtime::throw_uncaught(Word exception, const Function* function, size_t offset) const {
  const std::string& name = program.types.classes[class_of(exception)].name;
  Diagnostic diagnostic{.message = "uncaught " + name, .file = program.units.back().package->path};
  if (function != nullptr) {
    const uint32_t index = function->step_of_offset[offset];
    const std::vector<uint32_t>& lines = function->definition->lines;
    diagnostic.message +=
        fmt::format(" in {} at offset {}", function->name, function->steps[index].offset);
    diagnostic.file = function->unit->package->path;
    diagnostic.line = lines.empty() ? 0 : lines[index];
  }
  throw UncaughtException(std::move(diagnostic), name);
}

}  // namespace kit::stackvm
