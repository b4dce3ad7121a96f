// A sandbox. The program's pointers are offsets into one buffer and each access is checked. It can
// call nothing of the host's, and it has a budget of steps.
#include <inttypes.h>
#include <kit/kit.h>
#include <stdio.h>
#include <string.h>

enum { MEMORY_START = 0x10000, MEMORY_BYTES = 4096, BUDGET = 100000 };

static const char source[] =
    "unsigned long shout(char *text) {\n"
    "  char *next = text;\n"
    "  for (; *next != 0; ++next)\n"
    "    if (*next >= 'a' && *next <= 'z') *next -= 'a' - 'A';\n"
    "  return next - text;\n"
    "}\n"
    "unsigned long overrun(char *text) {\n"
    "  for (;;) *text++ = 'x';\n"
    "}\n"
    "unsigned long spin(volatile char *text) {\n"
    "  for (;;) *text;\n"
    "}\n";

static void *translate(void *memory, uint64_t address, uint64_t size, bool is_write) {
  (void)is_write;
  const uint64_t offset = address - MEMORY_START;
  return offset < MEMORY_BYTES && size <= MEMORY_BYTES - offset ? (char *)memory + offset : NULL;
}

static void run(KitInterpProgram *program, KitInterpStack *stack, const char *name,
                uint64_t pointer) {
  uint64_t result;
  kit_interp_stack_set_budget(stack, BUDGET);
  switch (kit_interp_call_args_on(stack, kit_interp_lookup(program, name), &pointer, 1, &result)) {
    case KIT_INTERP_DONE:
      printf("%s gave %" PRIu64 "\n", name, result);
      break;
    case KIT_INTERP_BLOCKED:
      printf("%s ran out of steps\n", name);
      break;
    default:
      printf("%s stopped: %s\n%s\n", name, kit_interp_stack_trap_reason(stack),
             kit_interp_stack_backtrace(stack));
  }
}

int main(void) {
  static char memory[MEMORY_BYTES] = "hello, sandbox";
  static char secret[] = "the host's own";
  const KitInterpHost host = {.size = sizeof host, .user = memory, .translate = translate};
  KitCompiler *compiler;
  KitModule *module;
  KitInterpProgram *program;
  KitInterpStack *stack;
  if (kit_compiler_new(&compiler) != KIT_OK ||
      kit_module_from_source(compiler, KIT_LANGUAGE_C, "guest.c", source, strlen(source),
                             &module) != KIT_OK ||
      kit_interp_program_new(compiler, &host, KIT_INTERP_COUNT_STEPS, &program) != KIT_OK ||
      kit_interp_program_add(program, module) != KIT_OK ||
      kit_interp_stack_new(program, 0, &stack) != KIT_OK) {
    fprintf(stderr, "error: %s\n", kit_compiler_message(compiler));
    return 1;
  }

  run(program, stack, "shout", MEMORY_START);
  printf("memory: %s\n", memory);
  run(program, stack, "shout", (uintptr_t)secret);
  printf("secret: %s\n", secret);
  run(program, stack, "spin", MEMORY_START);
  run(program, stack, "overrun", MEMORY_START);

  kit_interp_stack_free(stack);
  kit_interp_program_free(program);
  kit_module_free(module);
  kit_compiler_free(compiler);
  return 0;
}
