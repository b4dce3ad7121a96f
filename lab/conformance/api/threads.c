// Two compilers on two threads share nothing. ci/configurations runs this under ThreadSanitizer.
// RUN: %{host-cc} %s %{libkit} -pthread -o %t && %t
#include <pthread.h>

#include "Inputs/harness.h"

static const char source[] =
    "#include <stdlib.h>\n"
    "static _Thread_local long calls;\n"
    "long triangle(long n, long base) {\n"
    "  for (long i = 1; i <= n; ++i) base += labs(i);\n"
    "  return base + calls++;\n"
    "}\n";

static void one_round(KitJit *jit, int round) {
  OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, round % 3));
  OK(kit_compiler_set_option(compiler, KIT_OPTION_DEBUG_INFO, round % 2));
  KitModule *module = from_c(source);
  KitJitModuleId id;
  OK(kit_jit_add(jit, module, &id));
  REQUIRE(((Binary)kit_jit_lookup(jit, "triangle"))(10, round) == 55 + round);
  OK(kit_jit_remove(jit, id));
  if (kit_has_feature("interp")) {
    KitInterpProgram *program;
    uint64_t result = 0;
    OK(kit_interp_program_new(compiler, NULL, 0, &program));
    OK(kit_interp_program_add(program, module));
    kit_interp_call(kit_interp_lookup(program, "triangle"), (uint64_t[]){10, 0}, 2, &result);
    REQUIRE(result == 55);
    kit_interp_program_free(program);
  }
  kit_module_free(module);

  KitCg *cg = begin_f();
  get(cg, 1);
  number(cg, round);
  kit_cg_binop(cg, KIT_CG_IMUL);
  module = finish_f(cg);
  OK(kit_jit_add(jit, module, NULL));
  REQUIRE(((Binary)kit_jit_lookup(jit, "f"))(3, 0) == 3 * round);
  kit_module_free(module);
  FAILS(kit_module_from_source(compiler, KIT_LANGUAGE_C, "bad.c", "int", 3, &module), KIT_ERROR,
        "bad.c:1");
}

static void *work(void *unused) {
  KitJit *jit;
  OK(kit_compiler_new(&compiler));
  OK(kit_jit_new(compiler, &jit));
  for (int round = 0; round < 12; ++round) {
    one_round(jit, round);
  }
  kit_jit_free(jit);
  kit_compiler_free(compiler);
  return unused;
}

int main(void) {
  pthread_t threads[2];
  for (size_t index = 0; index < COUNT(threads); ++index) {
    REQUIRE(pthread_create(&threads[index], NULL, work, NULL) == 0);
  }
  for (size_t index = 0; index < COUNT(threads); ++index) {
    pthread_join(threads[index], NULL);
  }
  return 0;
}
