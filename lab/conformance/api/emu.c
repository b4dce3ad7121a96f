// A guest is run, stepped and examined in both modes, and the bindings answer for it.
// RUN: rm -rf %t && mkdir %t
// DEFINE: %{guest-cc} = kit cc --target=riscv64-linux-gnu -O1 -nostdlib %S/Inputs/guest.c
// RUN: %{guest-cc} -shared -DLIBRARY -o %t/libtriple.so
// RUN: %{guest-cc} -L%t -ltriple -o %t/guest
// RUN: %{host-cc} %s %{libkit} -o %t/host && %t/host %t/guest %t/libtriple.so
#include <signal.h>

#include "Inputs/harness.h"

enum { LARGEST_FILE = 1 << 18, SYSCALL_ASK = 1000, REGISTER_A0 = 10 };

typedef struct File {
  char bytes[LARGEST_FILE];
  size_t size;
} File;

static File program, library;
static bool has_library;
static char answer;

static void read_file(File *file, const char *path) {
  FILE *stream = fopen(path, "rb");
  file->size = fread(file->bytes, 1, sizeof file->bytes, stream);
  fclose(stream);
}

static bool on_syscall(void *user, KitEmuGuest *guest, uint64_t number, const uint64_t arguments[6],
                       int64_t *result) {
  if (number != SYSCALL_ASK) {
    return false;
  }
  char question[2];
  uint64_t first;
  REQUIRE(kit_emu_get_register(guest, REGISTER_A0, &first) && first == arguments[0]);
  REQUIRE(kit_emu_read(guest, first, question, 2) && memcmp(question, "?!", 2) == 0);
  REQUIRE(kit_emu_write(guest, first, user, 1) && !kit_emu_write(guest, 0, user, 1));
  *result = 2;
  return true;
}

static bool find_object(void *user, const char *name, const void **bytes, size_t *size) {
  (void)user;
  *bytes = library.bytes;
  *size = library.size;
  return has_library && strstr(name, "libtriple.so") != NULL;
}

static uint64_t tenfold(uint64_t value) {
  return 10 * value;
}

static bool find_import(void *user, const char *name, KitEmuImport *import) {
  (void)user;
  import->function = (KitFunction)tenfold;
  return strcmp(name, "triple") == 0;
}

static void try_mode(KitEmuMode mode) {
  const KitEmuExternalBindings bindings = {sizeof bindings, &answer, on_syscall, find_import,
                                           find_object};
  const KitEmuOptions options = {.size = sizeof options,
                                 .image = program.bytes,
                                 .image_size = program.size,
                                 .mode = mode,
                                 .bindings = &bindings};
  KitEmuOutcome outcome;
  answer = 5;
  has_library = true;
  OK(kit_emu_run(compiler, &options, &outcome));
  REQUIRE(outcome.state == KIT_EMU_EXITED && outcome.code == 3 * (5 + 2));

  KitEmu *emu;
  uint64_t pc;
  has_library = false;
  OK(kit_emu_new(compiler, &options, &emu));
  REQUIRE(kit_emu_get_register(kit_emu_guest(emu), KIT_EMU_REGISTER_PC, &pc));
  REQUIRE(!kit_emu_set_register(kit_emu_guest(emu), 64, 0));
  REQUIRE(kit_emu_lookup(emu, pc) != NULL && kit_emu_lookup(emu, 8) == NULL);
  int steps = 0;
  do {
    OK(kit_emu_step(emu, 1, &outcome));
  } while (++steps < 100 && outcome.state == KIT_EMU_RUNNING);
  REQUIRE(steps > 1 && outcome.state == KIT_EMU_EXITED && outcome.code == 10 * (5 + 2));
  kit_emu_free(emu);

  answer = 0;
  OK(kit_emu_run(compiler, &options, &outcome));
  REQUIRE(outcome.state == KIT_EMU_SIGNALLED && outcome.code == SIGSEGV);
  REQUIRE(strlen(kit_compiler_message(compiler)) != 0);
}

int main(int count, char **words) {
  REQUIRE(count == 3);
  read_file(&program, words[1]);
  read_file(&library, words[2]);
  OK(kit_compiler_new(&compiler));
  try_mode(KIT_EMU_MODE_JIT);
  try_mode(KIT_EMU_MODE_INTERP);
  kit_compiler_free(compiler);
  return 0;
}
