// Programs, stacks, blocking, budgets, and the two memory models.
// RUN: %{host-cc} %s %{libkit} -o %t && %t
#include "Inputs/harness.h"

static KitInterpProgram *program;
static KitInterpStack *stack;
static uint64_t result;

static KitInterpStatus run(const char *name, uint64_t first, uint64_t second) {
  return kit_interp_call_args_on(stack, kit_interp_lookup(program, name),
                                 (uint64_t[]){first, second}, 2, &result);
}

static void open_program(const KitInterpHost *host, unsigned flags, const char *source) {
  kit_interp_program_free(program);
  kit_interp_stack_free(stack);
  OK(kit_interp_program_new(compiler, host, flags, &program));
  OK(kit_interp_stack_new(program, 0, &stack));
  interpret_c(program, source);
}

static void statuses(void) {
  open_program(NULL, KIT_INTERP_CATCH_FAULTS,
               "#include <string.h>\n"
               "int ready; __attribute__((constructor)) static void up(void) { ready = 3; }\n"
               "int divide(int a, int b) { return a / b; }\n"
               "long length(char *text, long more) { return strlen(text) + more; }\n"
               "void native(int a, int b) { __asm__ volatile(\"nop\"); }\n");
  REQUIRE(*(int *)kit_interp_lookup_data(program, "ready") == 3);
  REQUIRE(run("length", (uintptr_t) "four", 1) == KIT_INTERP_DONE && result == 5);
  REQUIRE(run("length", 8, 0) == KIT_INTERP_TRAP);
  REQUIRE(run("divide", 1, 0) == KIT_INTERP_TRAP);
  REQUIRE(strcmp(kit_interp_stack_trap_reason(stack), "division by zero") == 0);
  REQUIRE(strstr(kit_interp_stack_backtrace(stack), "in divide at test.c:3") != NULL);
  REQUIRE(kit_interp_stack_resume(stack, 0, NULL) == KIT_INTERP_ERROR);
  REQUIRE(run("native", 0, 0) == KIT_INTERP_ERROR);
  REQUIRE(strstr(kit_interp_stack_trap_reason(stack), "assembly") != NULL);
  REQUIRE(run("absent", 0, 0) == KIT_INTERP_ERROR);
  REQUIRE(kit_interp_stack_set_budget(stack, 1) == KIT_MISUSE);

  const KitInterpFunc *old = kit_interp_lookup(program, "divide");
  REQUIRE(kit_interp_stack_seed(stack, old, NULL, 0) == KIT_MISUSE);
  interpret_c(program, "int divide(int a, int b) { return -1; }");
  REQUIRE(run("divide", 6, 3) == KIT_INTERP_DONE && result == UINT32_MAX);
  REQUIRE(kit_interp_call(old, (uint64_t[]){6, 3}, 2, &result) == KIT_INTERP_DONE && result == 2);
  FAILS(kit_interp_call(old, (uint64_t[]){6, 0}, 2, NULL), KIT_INTERP_TRAP, "in divide");
}

static long wait_for_host(void) {
  REQUIRE(kit_interp_stack_reset(stack) == KIT_MISUSE);
  REQUIRE(kit_interp_stack_resume(stack, 0, NULL) == KIT_INTERP_ERROR);
  REQUIRE(kit_interp_block());
  return -1;
}

static void *resolve_function(void *user, const char *name) {
  (void)user;
  return strcmp(name, "wait") == 0 ? (void *)(uintptr_t)wait_for_host : NULL;
}

static void *resolve_variable(void *user, const char *name) {
  return strcmp(name, "slot") == 0 ? user : NULL;
}

static void blocking(void) {
  long slot = 1000;
  const KitInterpHost host = {sizeof host, &slot, NULL, resolve_function, resolve_variable};
  open_program(&host, KIT_INTERP_COUNT_STEPS | KIT_INTERP_SWITCH_DISPATCH,
               "long wait(void); extern _Thread_local long slot;\n"
               "long sum(long a, long b) { a += wait(); return a + wait() * b + slot; }\n"
               "long count(long a, long b) { for (volatile long i = 0; i < b; ++i) ++a; return a; }\n"
               "long wide(long a, long b) { return ((__int128)a << 64) / b >> 60; }\n");
  REQUIRE(run("sum", 1, 10) == KIT_INTERP_BLOCKED && !kit_interp_stack_out_of_steps(stack));
  REQUIRE(kit_interp_stack_resume(stack, 2, &result) == KIT_INTERP_BLOCKED);
  REQUIRE(kit_interp_stack_resume(stack, 3, &result) == KIT_INTERP_DONE && result == 1033);
  REQUIRE(run("sum", 1, 10) == KIT_INTERP_BLOCKED);
  OK(kit_interp_stack_reset(stack));
  REQUIRE(kit_interp_stack_resume(stack, 0, NULL) == KIT_INTERP_ERROR);
  REQUIRE(run("wide", 3, 4) == KIT_INTERP_DONE && result == 12);

  int slices = 1;
  OK(kit_interp_stack_set_budget(stack, 100));
  for (KitInterpStatus status = run("count", 5, 1000); status != KIT_INTERP_DONE; ++slices) {
    REQUIRE(status == KIT_INTERP_BLOCKED && kit_interp_stack_out_of_steps(stack));
    OK(kit_interp_stack_set_budget(stack, 100));
    status = kit_interp_stack_resume(stack, 0, &result);
  }
  REQUIRE(result == 1005 && slices > 1);

  KitModule *module = from_c("int puts(const char *); void greet(void) { puts(\"hello\"); }");
  FAILS(kit_interp_program_add(program, module), KIT_ERROR, "'puts'");
  kit_module_free(module);
}

static unsigned char memory[1024];

static void *translate(void *user, uint64_t address, uint64_t size, bool is_write) {
  (void)user;
  const bool is_inside = address < sizeof memory && size <= sizeof memory - address;
  return is_inside && !(is_write && address < 16) ? memory + address : NULL;
}

static void guest_memory(int level) {
  const KitInterpHost host = {.size = sizeof host, .translate = translate};
  OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, level));
  open_program(&host, 0,
               "struct big { char bytes[300]; };\n"
               "const char digits[] = \"0123456789\"; int table[4]; _Thread_local int own[4];\n"
               "void copy(struct big *to, struct big *from) { *to = *from; }\n"
               "void clear(char *to, long size) { __builtin_memset(to, 7, size); }\n"
               "int mix(long i, char *p) { int local[4]; for (int k = 0; k < 4; ++k) local[k] = p[k];\n"
               "  own[i] = table[i] = local[i]; return digits[table[i]] + own[i]; }\n"
               "int below(long i, long b) { volatile long local[2] = {0}; return local[i] = b; }\n"
               "int beyond(long a, long b) { return ((volatile int *)table)[1 << 20]; }\n"
               "void scribble(long i, long b) { ((volatile char *)digits)[i] = b; }\n");
  memcpy(memory, "\1\2\3\4", 4);
  REQUIRE(run("mix", 2, 0) == KIT_INTERP_DONE && result == '3' + 3);
  REQUIRE(run("copy", 700, 0) == KIT_INTERP_DONE && memory[703] == 4);
  REQUIRE(run("copy", 725, 0) == KIT_INTERP_TRAP && run("copy", 0, 400) == KIT_INTERP_TRAP);
  REQUIRE(run("clear", 1000, 24) == KIT_INTERP_DONE && memory[1023] == 7);
  REQUIRE(run("clear", 1000, 25) == KIT_INTERP_TRAP);
  REQUIRE(run("clear", (uintptr_t)&result, 8) == KIT_INTERP_TRAP);
  REQUIRE(run("below", -100, 0) == KIT_INTERP_TRAP && run("beyond", 0, 0) == KIT_INTERP_TRAP);
  REQUIRE(run("scribble", 1, 0) == KIT_INTERP_TRAP);

  KitModule *module = from_c("int vfork(void); int f(void) { return vfork(); }");
  FAILS(kit_interp_program_add(program, module), KIT_ERROR, "'vfork'");
  kit_module_free(module);
}

static void struct_sizes(void) {
  KitInterpProgram *other;
  struct {
    KitInterpHost host;
    void *newer;
  } grown = {{.size = sizeof grown}, NULL};
  OK(kit_interp_program_new(compiler, &grown.host, 0, &other));
  kit_interp_program_free(other);
  grown.newer = &grown;
  FAILS(kit_interp_program_new(compiler, &grown.host, 0, &other), KIT_UNSUPPORTED, "newer");
  grown.host.size = 0;
  FAILS(kit_interp_program_new(compiler, &grown.host, 0, &other), KIT_MISUSE, "'size'");
}

int main(void) {
  OK(kit_compiler_new(&compiler));
  statuses();
  blocking();
  guest_memory(0);
  guest_memory(2);
  struct_sizes();
  kit_compiler_free(compiler);
  kit_interp_program_free(program);
  kit_interp_stack_free(stack);
  return 0;
}
