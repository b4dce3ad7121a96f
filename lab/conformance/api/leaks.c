// 10,000 rounds of compile, call and free take no more heap and no more pages than the first few.
// The allocator's per-thread cache is off, since its blocks would count as in use.
// UNSUPPORTED: sanitizers
// RUN: %{host-cc} %s %{libkit} -o %t && env GLIBC_TUNABLES=glibc.malloc.tcache_count=0 %t
#include <malloc.h>

#include "Inputs/harness.h"

enum { ROUNDS = 10000, KINDS = 12 };

static void one_round(KitJit *jit, int round) {
  OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, round % 3));
  OK(kit_compiler_set_option(compiler, KIT_OPTION_DEBUG_INFO, round % 4 == 0));
  KitModule *module;
  if (round % 2 == 0) {
    module = from_c("_Thread_local long one = 1; long f(long a, long b) { return a * b + one; }");
  } else {
    KitCg *cg = begin_f();
    get(cg, 1);
    get(cg, 2);
    kit_cg_binop(cg, KIT_CG_IMUL);
    number(cg, 1);
    kit_cg_binop(cg, KIT_CG_IADD);
    module = finish_f(cg);
  }
  KitJitModuleId id;
  OK(kit_jit_add(jit, module, &id));
  REQUIRE(((Binary)kit_jit_lookup(jit, "f"))(round, 3) == 3 * round + 1);
  OK(kit_jit_remove(jit, id));
  if (kit_has_feature("interp")) {
    KitInterpProgram *program;
    uint64_t result = 0;
    OK(kit_interp_program_new(compiler, NULL, 0, &program));
    OK(kit_interp_program_add(program, module));
    kit_interp_call(kit_interp_lookup(program, "f"), (uint64_t[]){2, 3}, 2, &result);
    REQUIRE(result == 7);
    kit_interp_program_free(program);
  }
  kit_module_free(module);
}

/// The bytes of every mapping but the heap's and the stack's, which grow and shrink as they please.
static size_t mapped_bytes(void) {
  FILE *maps = fopen("/proc/self/maps", "r");
  size_t total = 0, start, end;
  for (char line[4096]; fgets(line, sizeof line, maps) != NULL;) {
    REQUIRE(sscanf(line, "%zx-%zx", &start, &end) == 2);
    total += strchr(line, '[') == NULL ? end - start : 0;
  }
  fclose(maps);
  return total;
}

int main(void) {
  KitJit *jit;
  OK(kit_compiler_new(&compiler));
  OK(kit_jit_new(compiler, &jit));
  for (int round = 0; round < KINDS; ++round) {
    one_round(jit, round);
  }
  const size_t pages = mapped_bytes(), heap = mallinfo2().uordblks;
  for (int round = 0; round < ROUNDS; ++round) {
    one_round(jit, round);
  }
  const size_t later_pages = mapped_bytes(), later_heap = mallinfo2().uordblks;
  printf("heap %zu -> %zu bytes, mappings %zu -> %zu bytes\n", heap, later_heap, pages, later_pages);
  REQUIRE(later_heap <= heap && later_pages <= pages);
  kit_jit_free(jit);
  kit_compiler_free(compiler);
  return 0;
}
