// Runs a RISC-V Linux executable inside this process.
//
// The guest reaches no host memory. Its system calls have this process's rights, though, unless a
// `syscall` binding answers them. Making an emulator installs handlers for SIGSEGV and SIGBUS,
// which pass on every signal that is not a guest's.
#ifndef KIT_EMU_H
#define KIT_EMU_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct KitEmu KitEmu;
/// One thread of a guest: its registers, and the memory of its process.
typedef struct KitEmuGuest KitEmuGuest;

typedef enum KitEmuMode KIT_OPEN {
  KIT_EMU_MODE_JIT = 0,
  /// Makes no executable memory.
  KIT_EMU_MODE_INTERP = 1
} KitEmuMode;

/// What an undefined symbol stands for: a host function or, if that is NULL, a guest address.
typedef struct KitEmuImport {
  /// Takes up to eight 64-bit words. A pointer among them is a guest address.
  KitFunction function;
  unsigned argument_count;
  /// Whether it returns such a word.
  bool has_result;
  uint64_t guest_address;
} KitEmuImport;

/// The embedder's policy. Any function may be NULL, and any of the guest's threads may call them.
/// With either resolver, the emulator links the program; else the program's own `ld.so` does.
typedef struct KitEmuExternalBindings {
  size_t size;
  void* user;
  /// Hears every system call. Gives true and a `result`, in which a failure is a negated `errno`,
  /// or false to have Linux's own behaviour. `guest` is good during the call.
  bool (*syscall)(void* user, KitEmuGuest* guest, uint64_t number, const uint64_t arguments[6],
                  int64_t* result);
  /// For a symbol that no loaded object defines. `import` starts as one argument and a result.
  bool (*resolve_import)(void* user, const char* name, KitEmuImport* import);
  /// The file of a needed shared object, which is copied at once. If it gives false, the object's
  /// symbols are left to `resolve_import`.
  bool (*resolve_object)(void* user, const char* name, const void** bytes, size_t* size);
} KitEmuExternalBindings;

typedef struct KitEmuOptions {
  size_t size;
  /// The executable's file.
  const void* image;
  size_t image_size;
  KitEmuMode mode;
  /// Each ends with NULL, or is NULL. The first argument is the program's name.
  const char* const* argv;
  const char* const* envp;
  /// Where the guest's libraries are, or NULL for the place of Debian's cross packages.
  const char* sysroot;
  const KitEmuExternalBindings* bindings;
} KitEmuOptions;

typedef enum KitEmuState KIT_OPEN {
  KIT_EMU_RUNNING = 0,
  KIT_EMU_EXITED = 1,
  /// A signal ended it. For a fault, the compiler's message says what the guest did, and where.
  KIT_EMU_SIGNALLED = 2
} KitEmuState;

typedef struct KitEmuOutcome {
  KitEmuState state;
  /// The exit status, or the number of the signal.
  int code;
} KitEmuOutcome;

/// Loads a program and runs it to its end. A fault of the guest is an outcome, not a failure.
KitStatus kit_emu_run(KitCompiler* compiler, const KitEmuOptions* options, KitEmuOutcome* outcome);

/// Loads a program, and runs none of it.
KitStatus kit_emu_new(KitCompiler* compiler, const KitEmuOptions* options, KitEmu** emu);
/// Stops the guest's threads. This and the next two are not for use inside a binding.
void kit_emu_free(KitEmu* emu);
/// Runs at most this many basic blocks of the first thread; `UINT64_MAX` runs to the end.
KitStatus kit_emu_step(KitEmu* emu, uint64_t blocks, KitEmuOutcome* outcome);
/// Translates the block at `pc` if need be, and gives a token for its translation. Gives NULL if
/// the guest cannot execute there.
const void* kit_emu_lookup(KitEmu* emu, uint64_t pc);

/// The first thread. Good as long as the emulator is.
KitEmuGuest* kit_emu_guest(KitEmu* emu);
/// Each gives false unless the guest itself could make the whole access.
bool kit_emu_read(KitEmuGuest* guest, uint64_t address, void* bytes, size_t size);
bool kit_emu_write(KitEmuGuest* guest, uint64_t address, const void* bytes, size_t size);

/// On RISC-V, registers 0 to 31 are x0 to x31, and 32 to 63 the bits of f0 to f31.
enum { KIT_EMU_REGISTER_PC = 0xffff };
/// Each gives false if there is no such register.
bool kit_emu_get_register(KitEmuGuest* guest, unsigned number, uint64_t* value);
bool kit_emu_set_register(KitEmuGuest* guest, unsigned number, uint64_t value);
/// Ends the guest's process, once the present binding has returned.
void kit_emu_exit(KitEmuGuest* guest, int code);

#ifdef __cplusplus
}
#endif

#endif
