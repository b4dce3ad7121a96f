// 10,000 fibers on one thread. They stand in a ring, and pass a token round it three times. Each is
// an interpreter stack that a host function blocks until the token comes.
#include <inttypes.h>
#include <kit/kit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FIBER_COUNT = 10000, LAPS = 3, STACK_BYTES = 16 << 10 };

static const char source[] =
    "long receive(void);\n"
    "void send(long token);\n"
    "long relay(long laps) {\n"
    "  long total = 0;\n"
    "  while (laps-- > 0) {\n"
    "    long token = receive();\n"
    "    total += token;\n"
    "    send(token + 1);\n"
    "  }\n"
    "  return total;\n"
    "}\n";

static uint64_t token;

// The value comes later, from whoever resumes the stack.
static long receive_token(void) {
  kit_interp_block();
  return 0;
}

static void send_token(long value) {
  token = (uint64_t)value;
}

static void *resolve(void *user, const char *name) {
  (void)user;
  if (strcmp(name, "receive") == 0) {
    return (void *)(uintptr_t)receive_token;
  }
  return strcmp(name, "send") == 0 ? (void *)(uintptr_t)send_token : NULL;
}

static void check(bool holds, const char *problem) {
  if (!holds) {
    fprintf(stderr, "error: %s\n", problem);
    exit(1);
  }
}

int main(void) {
  const KitInterpHost host = {.size = sizeof host, .resolve_sym = resolve};
  KitCompiler *compiler;
  KitModule *module;
  KitInterpProgram *program;
  const bool is_ready = kit_compiler_new(&compiler) == KIT_OK &&
                        kit_module_from_source(compiler, KIT_LANGUAGE_C, "relay.c", source,
                                               strlen(source), &module) == KIT_OK &&
                        kit_interp_program_new(compiler, &host, 0, &program) == KIT_OK &&
                        kit_interp_program_add(program, module) == KIT_OK;
  check(is_ready, kit_compiler_message(compiler));

  static KitInterpStack *fibers[FIBER_COUNT];
  const KitInterpFunc *relay = kit_interp_lookup(program, "relay");
  const uint64_t laps = LAPS;
  for (int index = 0; index < FIBER_COUNT; ++index) {
    check(kit_interp_stack_new(program, STACK_BYTES, &fibers[index]) == KIT_OK, "out of memory");
    check(kit_interp_call_args_on(fibers[index], relay, &laps, 1, NULL) == KIT_INTERP_BLOCKED,
          "a fiber did not wait");
  }

  uint64_t sum = 0;
  int finished = 0;
  for (int index = 0; finished < FIBER_COUNT; index = (index + 1) % FIBER_COUNT) {
    uint64_t total;
    const KitInterpStatus status = kit_interp_stack_resume(fibers[index], token, &total);
    if (status != KIT_INTERP_BLOCKED) {
      check(status == KIT_INTERP_DONE, kit_interp_stack_trap_reason(fibers[index]));
      kit_interp_stack_free(fibers[index]);
      sum += total;
      ++finished;
    }
  }
  printf("%d fibers passed the token %" PRIu64 " times; the sum is %" PRIu64 "\n", finished, token,
         sum);

  kit_interp_program_free(program);
  kit_module_free(module);
  kit_compiler_free(compiler);
  return 0;
}
