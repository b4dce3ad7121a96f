#include "kit/link/link.h"

#include "kit/link/context.h"

namespace kit::link {

std::vector<uint8_t> link(const Options& options) {
  Context context(options);
  load_inputs(context);
  place_common_symbols(context);
  decide_exports(context);
  split_unwind_sections(context);
  if (options.collect_garbage) {
    collect_garbage(context);
  }
  prune_unwind_sections(context);
  for (const auto& file : context.files) {
    context.cpu.relax(context, *file);
  }
  scan_relocations(context);
  if (context.is_dynamic()) {
    plan_dynamic_symbols(context);
    plan_dynamic_section(context);
  }

  lay_out(context);
  place_reserved_symbols(context);
  write_stubs_and_words(context);
  if (context.is_dynamic()) {
    write_dynamic_tables(context);
  }
  write_unwind_index(context);
  return write_output(context);
}

}  // namespace kit::link
