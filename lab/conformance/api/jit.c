// Modules come from C and IR, refer to each other and to the host, and go one by one.
// RUN: %{host-cc} %s %{libkit} -o %t && %t
#include "Inputs/harness.h"

static int call(KitJit *jit, const char *name) {
  return ((int (*)(void))kit_jit_lookup(jit, name))();
}

static char events[8];

static void note(int event) {
  events[strlen(events)] = (char)event;
}

static void names(KitJit *jit) {
  static int base = 100;
  OK(kit_jit_define_data(jit, "base", &base));
  const KitJitModuleId first = add_c(jit, "extern int base; _Thread_local int depth = 5;"
                                          "static int own(void) { return 1; }"
                                          "int value(void) { return base + own(); }");
  const KitJitModuleId user = add_c(jit, "int value(void); extern _Thread_local int depth;"
                                         "int twice(void) { return 2 * value() + depth++; }");
  const KitJitModuleId second = add_c(jit, "#include <stdlib.h>\n"
                                           "int value(void) { return atoi(\"7\"); }");
  REQUIRE(call(jit, "value") == 7 && call(jit, "twice") == 207);
  REQUIRE(*(int *)kit_jit_lookup_data(jit, "depth") == 6);
  REQUIRE(kit_jit_lookup(jit, "own") == NULL && kit_jit_lookup(jit, "depth") == NULL);
  FAILS(kit_jit_remove(jit, first), KIT_MISUSE, "another module refers");
  OK(kit_jit_remove(jit, second));
  REQUIRE(call(jit, "value") == 101);
  FAILS(kit_jit_remove(jit, second), KIT_MISUSE, "no such module");
  OK(kit_jit_remove(jit, user));
  OK(kit_jit_remove(jit, first));
  REQUIRE(kit_jit_lookup(jit, "value") == NULL);
}

static void lifetimes(KitJit *jit) {
  OK(kit_jit_define_function(jit, "note", (KitFunction)note));
  const KitJitModuleId id =
      add_c(jit, "void note(int); int atexit(void (*)(void));"
                 "static void leaving(void) { note('x'); }"
                 "__attribute__((constructor)) static void up(void) { note('c'); atexit(leaving); }"
                 "__attribute__((destructor)) static void down(void) { note('d'); }");
  REQUIRE(strcmp(events, "c") == 0);
  OK(kit_jit_remove(jit, id));
  REQUIRE(strcmp(events, "cxd") == 0);
}

static void sources(KitJit *jit) {
  KitModule *module;
  const char bad[] = "int f(void) {\n  return missing;\n}";
  FAILS(kit_module_from_source(compiler, KIT_LANGUAGE_C, "bad.c", bad, strlen(bad), &module),
        KIT_ERROR, "bad.c:2:10: error");
  REQUIRE(module == NULL);
  FAILS(kit_module_from_source(compiler, KIT_LANGUAGE_IR, "new.kir", "kir 99\n", 7, &module),
        KIT_UNSUPPORTED, "99");

  module = from_c("#warning careful\nint absent(void); int f(void) { return absent(); }");
  REQUIRE(strstr(kit_compiler_message(compiler), "careful") != NULL);
  FAILS(kit_jit_add(jit, module, NULL), KIT_ERROR, "undefined symbol 'absent'");
  REQUIRE(kit_jit_lookup(jit, "f") == NULL);
  kit_module_free(module);

  // C becomes IR text, and that becomes code.
  char *text;
  size_t size;
  OK(kit_compiler_add_macro(compiler, "ANSWER=42"));
  OK(kit_compiler_set_option(compiler, KIT_OPTION_C_STANDARD, 99));
  module = from_c("int answer(void) { return ANSWER + (__STDC_VERSION__ != 199901); }");
  OK(kit_module_emit(module, KIT_OUTPUT_IR, &text, &size));
  kit_module_free(module);
  OK(kit_module_from_source(compiler, KIT_LANGUAGE_IR, "answer.kir", text, size, &module));
  free(text);
  OK(kit_jit_add(jit, module, NULL));
  REQUIRE(call(jit, "answer") == 42);
  kit_module_free(module);
}

int main(void) {
  KitJit *jit;
  OK(kit_compiler_new(&compiler));
  OK(kit_jit_new(compiler, &jit));
  names(jit);
  lifetimes(jit);
  sources(jit);
  // Handles may go in any order.
  kit_compiler_free(compiler);
  compiler = NULL;
  REQUIRE(call(jit, "answer") == 42);
  kit_jit_free(jit);
  return 0;
}
