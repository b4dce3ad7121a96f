// Turns a loop that tests at the top into a test followed by a loop that tests at the bottom, which
// takes one branch each time around, and whose body is known to run once it is entered.
#include <utility>
#include <vector>

#include "kit/opt/duplicator.h"
#include "kit/opt/loop_shape.h"
#include "kit/opt/passes/passes.h"

namespace kit::opt {

namespace {

constexpr uint32_t largest_header[] = {12, 24};

/// Whether the header's test can move to the bottom, and there is none there yet.
bool should_rotate(Editor& editor, const Loops& loops, LoopId loop, uint32_t size_limit) {
  const BlockId header = loops[loop].header;
  const BlockId latch = latch_of(editor, loops, loop);
  if (editor.function().terminator(header).op != Op::Branch ||
      !is_exiting(editor, loops, loop, header)) {
    return false;
  }
  const bool tests_at_bottom = latch != BlockId::None && is_exiting(editor, loops, loop, latch);
  return !tests_at_bottom && cost_of_copying(editor, header) <= size_limit;
}

}  // namespace

bool rotate_loops(Editor& editor, const Context& context) {
  if (editor.loops().empty()) {
    return false;
  }
  const bool added_preheaders = add_preheaders(editor);
  const Loops& loops = editor.loops();
  std::vector<std::pair<BlockId, BlockId>> entries;
  for (const LoopId loop : loops.ids()) {
    if (should_rotate(editor, loops, loop, largest_header[context.options.level >= 2 ? 1 : 0])) {
      entries.emplace_back(entering_block(editor, loops, loop), loops[loop].header);
    }
  }
  Duplicator duplicator(editor);
  for (const auto& [preheader, header] : entries) {
    duplicator.duplicate({&header, 1}, preheader);
  }
  return duplicator.finish() || added_preheaders;
}

}  // namespace kit::opt
