// A module may define and call functions that have Microsoft's convention.
// RUN: %{host-cc} %s %{libkit} -o %t && %t
#include "Inputs/harness.h"

#define MS __attribute__((ms_abi))

static const char source[] =
    "#define MS __attribute__((ms_abi))\n"
    "struct triple { long a, b, c; };\n"
    "MS long weigh(long, double, long, long, long);\n"
    "MS long fold(struct triple t, long d) { return weigh(t.a, t.b, t.c, d, 5); }\n"
    "MS static long last(int count, ...) { __builtin_ms_va_list list; long value = 0;\n"
    "  __builtin_ms_va_start(list, count);\n"
    "  while (count-- > 0) value = __builtin_va_arg(list, long);\n"
    "  __builtin_ms_va_end(list); return value; }\n"
    "MS long fifth(long a) { return last(5, 0L, 0L, 0L, 0L, a); }\n";

struct triple {
  long a, b, c;
};

MS static long weigh(long a, double b, long c, long d, long e) {
  return a * 10000 + (long)b * 1000 + c * 100 + d * 10 + e;
}

static void *resolve(void *user, const char *name) {
  (void)user;
  return strcmp(name, "weigh") == 0 ? (void *)(uintptr_t)weigh : NULL;
}

static void *no_memory(void *user, uint64_t address, uint64_t size, bool is_write) {
  (void)user, (void)address, (void)size, (void)is_write;
  return NULL;
}

static void native(KitModule *module) {
  KitJit *jit;
  OK(kit_jit_new(compiler, &jit));
  OK(kit_jit_define_function(jit, "weigh", (KitFunction)weigh));
  OK(kit_jit_add(jit, module, NULL));
  typedef long(MS * Fold)(struct triple, long);
  REQUIRE(((Fold)kit_jit_lookup(jit, "fold"))((struct triple){1, 2, 3}, 4) == 12345);
  kit_jit_free(jit);
}

static void interpreted(KitModule *module, bool is_guest) {
  const KitInterpHost host = {sizeof host, NULL, is_guest ? no_memory : NULL, resolve, NULL};
  KitInterpProgram *program;
  uint64_t result;
  OK(kit_interp_program_new(compiler, &host, 0, &program));
  OK(kit_interp_program_add(program, module));
  const struct triple triple = {1, 2, 3};
  const uint64_t words[] = {(uintptr_t)&triple, 4};
  REQUIRE(kit_interp_call(kit_interp_lookup(program, "fold"), words, 2, &result) == KIT_INTERP_DONE);
  REQUIRE(result == 12345);
  REQUIRE(kit_interp_call(kit_interp_lookup(program, "fifth"), words + 1, 1, &result) == KIT_INTERP_DONE);
  REQUIRE(result == 4);
  kit_interp_program_free(program);
}

static void other_cpu(void) {
  const char tape[] = "kir 1\nfunction @f() ms_abi {\n  ret\n}\n";
  KitModule *module;
  OK(kit_compiler_set_target(compiler, "aarch64-linux-gnu", NULL));
  FAILS(kit_module_from_source(compiler, KIT_LANGUAGE_C, "f.c", source, strlen(source), &module),
        KIT_UNSUPPORTED, "'ms_abi'");
  OK(kit_module_from_source(compiler, KIT_LANGUAGE_IR, "f.kir", tape, strlen(tape), &module));
  char *object;
  size_t size;
  FAILS(kit_module_emit(module, KIT_OUTPUT_OBJECT, &object, &size), KIT_UNSUPPORTED, "Microsoft's");
  kit_module_free(module);
}

int main(void) {
  OK(kit_compiler_new(&compiler));
  KitModule *module = from_c(source);
  for (int level = 0; level <= 2; level += 2) {
    OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, level));
    native(module);
    interpreted(module, false);
    interpreted(module, true);
  }
  char *text;
  size_t size;
  FAILS(kit_module_emit(module, KIT_OUTPUT_C, &text, &size), KIT_UNSUPPORTED, "Microsoft's");
  kit_module_free(module);
  other_cpu();
  kit_compiler_free(compiler);
}
