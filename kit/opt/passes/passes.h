// Every pass's entry point. pipeline.cpp names them and puts them in order.
#pragma once

#include "kit/opt/pass.h"

namespace kit::opt {

bool carry_stores(Editor& editor, const Context& context);
bool clean_flow(Editor& editor, const Context& context);
bool convert_branches(Editor& editor, const Context& context);
bool derive_counters(Editor& editor, const Context& context);
bool fold_extensions(Editor& editor, const Context& context);
bool hoist_invariants(Editor& editor, const Context& context);
bool inline_calls(Editor& editor, const Context& context);
bool inline_recursion(Editor& editor, const Context& context);
bool lay_out_blocks(Editor& editor, const Context& context);
bool loop_recursion(Editor& editor, const Context& context);
bool lower_switches(Editor& editor, const Context& context);
bool make_tail_calls(Editor& editor, const Context& context);
bool merge_ranges(Editor& editor, const Context& context);
bool number_values(Editor& editor, const Context& context);
bool promote_slots(Editor& editor, const Context& context);
bool propagate_arguments(Editor& editor, const Context& context);
bool propagate_constants(Editor& editor, const Context& context);
bool reduce_strength(Editor& editor, const Context& context);
bool remove_dead_code(Editor& editor, const Context& context);
bool remove_dead_stores(Editor& editor, const Context& context);
bool rotate_loops(Editor& editor, const Context& context);
bool shrink_wrap(Editor& editor, const Context& context);
bool simplify(Editor& editor, const Context& context);
bool sink_code(Editor& editor, const Context& context);
bool sink_stores(Editor& editor, const Context& context);
bool split_returns(Editor& editor, const Context& context);
bool thread_jumps(Editor& editor, const Context& context);
bool unroll_loops(Editor& editor, const Context& context);
bool widen_counters(Editor& editor, const Context& context);

}  // namespace kit::opt
