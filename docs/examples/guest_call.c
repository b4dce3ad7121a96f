// Runs a RISC-V program that calls two functions of the host. It may make no system call but exit.
// Usage: guest_call guest.rv64
#include <errno.h>
#include <inttypes.h>
#include <kit/kit.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_IMAGE = 1 << 20, SYSCALL_EXIT = 93 };

static KitEmu *emu;

static uint64_t host_multiply(uint64_t left, uint64_t right) {
  return left * right;
}

// A pointer from the guest is an address in the guest's memory.
static void host_report(uint64_t label, uint64_t length, uint64_t value) {
  char text[64] = "";
  if (length < sizeof text && kit_emu_read(kit_emu_guest(emu), label, text, length)) {
    printf("%s %" PRIu64 "\n", text, value);
  }
}

static bool resolve_import(void *user, const char *name, KitEmuImport *import) {
  (void)user;
  if (strcmp(name, "host_multiply") == 0) {
    *import = (KitEmuImport){(KitFunction)host_multiply, .argument_count = 2, .has_result = true};
  } else if (strcmp(name, "host_report") == 0) {
    *import = (KitEmuImport){(KitFunction)host_report, .argument_count = 3};
  }
  return import->function != NULL;
}

static bool filter_syscall(void *user, KitEmuGuest *guest, uint64_t number,
                           const uint64_t arguments[6], int64_t *result) {
  (void)user;
  if (number == SYSCALL_EXIT) {
    kit_emu_exit(guest, (int)arguments[0]);
  }
  *result = -ENOSYS;
  return true;
}

int main(int count, char **words) {
  static char image[LARGEST_IMAGE];
  FILE *file = count == 2 ? fopen(words[1], "rb") : NULL;
  if (file == NULL) {
    fprintf(stderr, "usage: guest_call GUEST\n");
    return 2;
  }
  const size_t image_size = fread(image, 1, sizeof image, file);
  fclose(file);

  const KitEmuExternalBindings bindings = {
      .size = sizeof bindings, .syscall = filter_syscall, .resolve_import = resolve_import};
  const KitEmuOptions options = {
      .size = sizeof options, .image = image, .image_size = image_size, .bindings = &bindings};
  KitCompiler *compiler;
  KitEmuOutcome outcome;
  if (kit_compiler_new(&compiler) != KIT_OK || kit_emu_new(compiler, &options, &emu) != KIT_OK ||
      kit_emu_step(emu, UINT64_MAX, &outcome) != KIT_OK || outcome.state != KIT_EMU_EXITED) {
    fprintf(stderr, "error: %s\n", kit_compiler_message(compiler));
    return 1;
  }
  printf("the guest exited with status %d\n", outcome.code);
  kit_emu_free(emu);
  kit_compiler_free(compiler);
  return 0;
}
