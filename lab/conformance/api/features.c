// Each part works if the build has it, and answers KIT_UNSUPPORTED if not.
// RUN: %{host-cc} %s %{libkit} -o %t && %t | FileCheck %s
// CHECK: x64 aa64 rv64 wasm csource elf macho coff interp emu
#include "Inputs/harness.h"

static const struct {
  const char *triple, *cpu, *format;
  KitOutput output;
  /// How the output begins.
  const char *magic;
} targets[] = {
    {"x86_64-linux-gnu", "x64", "elf", KIT_OUTPUT_OBJECT, "\177ELF"},
    {"aarch64-linux-gnu", "aa64", "elf", KIT_OUTPUT_OBJECT, "\177ELF"},
    {"riscv64-linux-gnu", "rv64", "rv64", KIT_OUTPUT_ASSEMBLY, "\t."},
    {"wasm32-wasi", "wasm", "wasm", KIT_OUTPUT_OBJECT, ""},
    {"x86_64-linux-gnu", "csource", "csource", KIT_OUTPUT_C, ""},
    {"x86_64-apple-macos", "x64", "macho", KIT_OUTPUT_OBJECT, "\xcf\xfa\xed\xfe"},
    {"x86_64-windows-gnu", "x64", "coff", KIT_OUTPUT_OBJECT, "\x64\x86"},
};

static void outputs(void) {
  for (size_t row = 0; row < COUNT(targets); ++row) {
    char *bytes;
    size_t size;
    OK(kit_compiler_set_target(compiler, targets[row].triple, NULL));
    KitModule *module = from_c("int next(int value) { return value + 1; }");
    const KitStatus status = kit_module_emit(module, targets[row].output, &bytes, &size);
    if (kit_has_feature(targets[row].cpu) && kit_has_feature(targets[row].format)) {
      OK(status);
      REQUIRE(size > 8 && strncmp(bytes, targets[row].magic, strlen(targets[row].magic)) == 0);
    } else {
      FAILS(status, KIT_UNSUPPORTED, "not supported");
    }
    free(bytes);
    kit_module_free(module);
  }
  FAILS(kit_compiler_set_target(compiler, "pdp11", NULL), KIT_UNSUPPORTED, "pdp11");
}

int main(void) {
  OK(kit_compiler_new(&compiler));
  outputs();
  KitInterpProgram *program;
  REQUIRE(kit_interp_program_new(compiler, NULL, 0, &program) ==
          (kit_has_feature("interp") ? KIT_OK : KIT_UNSUPPORTED));
  kit_interp_program_free(program);
  KitEmuOutcome outcome;
  const KitEmuOptions options = {.size = sizeof options, .image = "junk", .image_size = 4};
  REQUIRE(kit_emu_run(compiler, &options, &outcome) ==
          (kit_has_feature("emu") ? KIT_ERROR : KIT_UNSUPPORTED));
  kit_compiler_free(compiler);

  const char *const names[] = {"x64",   "aa64", "rv64",   "wasm", "csource",        "elf",
                               "macho", "coff", "interp", "emu",  "interp-threaded"};
  for (size_t index = 0; index < COUNT(names); ++index) {
    if (kit_has_feature(names[index])) {
      printf("%s ", names[index]);
    }
  }
  printf("version %s\n", kit_version());
  return 0;
}
