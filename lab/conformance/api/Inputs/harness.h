// What the tests of the C API share.
#include <kit/kit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local KitCompiler *compiler;

#define REQUIRE(condition) require_at(condition, #condition, __FILE__, __LINE__)
#define OK(call) REQUIRE((call) == KIT_OK)
/// The call gives this status, and its message holds these words.
#define FAILS(call, status, words) \
  (REQUIRE((call) == (status)), REQUIRE(strstr(kit_compiler_message(compiler), words) != NULL))
#define COUNT(array) (sizeof(array) / sizeof *(array))

static inline void require_at(bool holds, const char *text, const char *file, int line) {
  if (!holds) {
    fprintf(stderr, "%s:%d: failed: %s\n%s\n", file, line, text, kit_compiler_message(compiler));
    exit(1);
  }
}

static inline KitModule *from_c(const char *text) {
  KitModule *module;
  OK(kit_module_from_source(compiler, KIT_LANGUAGE_C, "test.c", text, strlen(text), &module));
  return module;
}

static inline KitJitModuleId add_c(KitJit *jit, const char *text) {
  KitModule *module = from_c(text);
  KitJitModuleId id;
  OK(kit_jit_add(jit, module, &id));
  kit_module_free(module);
  return id;
}

static inline void interpret_c(KitInterpProgram *program, const char *text) {
  KitModule *module = from_c(text);
  OK(kit_interp_program_add(program, module));
  kit_module_free(module);
}

/// Starts a module with the function `f`, which takes two I64 and gives one.
static inline KitCg *begin_f(void) {
  KitCg *cg;
  OK(kit_cg_new(compiler, &cg));
  const KitCgTypeId words[] = {KIT_CG_I64, KIT_CG_I64};
  kit_cg_func_begin(cg, kit_cg_declare(cg, "f", kit_cg_type_func(cg, KIT_CG_I64, words, 2, false), 0));
  return cg;
}

static inline void get(KitCg *cg, KitCgLocal local) {
  kit_cg_push_local(cg, local);
  kit_cg_load(cg);
}

/// Pops a value into a local.
static inline void set(KitCg *cg, KitCgLocal local) {
  kit_cg_push_local(cg, local);
  kit_cg_roll(cg, 1);
  kit_cg_store(cg);
}

static inline void number(KitCg *cg, int64_t value) {
  kit_cg_push_int(cg, KIT_CG_I64, value);
}

/// Returns the top of the stack, and frees the builder.
static inline KitModule *finish_f(KitCg *cg) {
  KitModule *module;
  kit_cg_ret(cg);
  kit_cg_func_end(cg);
  OK(kit_cg_finish(cg, &module));
  kit_cg_free(cg);
  return module;
}

typedef int64_t (*Binary)(int64_t, int64_t);
