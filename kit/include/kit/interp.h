// Runs modules as bytecode, with no executable memory, on stacks that can stop and go on later.
//
// Arguments and results are 64-bit words: an integer (zero-extended in a result), a pointer, the
// bits of a float in the low end, or the address of a value that fits no register.
#ifndef KIT_INTERP_H
#define KIT_INTERP_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct KitInterpProgram KitInterpProgram;
/// Good as long as its program is.
typedef struct KitInterpFunc KitInterpFunc;
/// One thread of interpreted execution. Its functions never touch the compiler, so different
/// stacks may run on different threads at once, as long as no module is being added.
typedef struct KitInterpStack KitInterpStack;

/// What a program sees of its surroundings. Any function may be NULL.
typedef struct KitInterpHost {
  size_t size;
  void* user;
  /// Where the `size` bytes at the program's `address` are, or NULL to trap. It is not asked about
  /// the program's own locals and globals. Without it, addresses are the host's own, at no cost.
  void* (*translate)(void* user, uint64_t address, uint64_t size, bool is_write);
  /// The address of a function or object that no module defines, or NULL if there is none. Without
  /// it, a program has this process's libraries, unless there is a `translate`. With one, an
  /// object's address is translated like any other, and a function's is the host's own.
  void* (*resolve_sym)(void* user, const char* name);
  /// The calling thread's address of such a thread-local. It is asked at each use. Without it,
  /// `resolve_sym` is.
  void* (*resolve_tls)(void* user, const char* name);
} KitInterpHost;

enum {
  /// Count a step for each basic block, so that stacks can have budgets.
  KIT_INTERP_COUNT_STEPS = 1,
  /// Make a bad host address a trap, not a crash. This installs handlers for SIGSEGV and SIGBUS,
  /// which stay, and which pass on every signal that is not a program's.
  KIT_INTERP_CATCH_FAULTS = 2,
  /// Use the `switch` dispatcher, even if the threaded one is built.
  KIT_INTERP_SWITCH_DISPATCH = 4
};

typedef enum KitInterpStatus KIT_OPEN {
  KIT_INTERP_DONE = 0,
  /// The program faulted: a bad address, a division by zero, a full stack, a `trap`.
  KIT_INTERP_TRAP = 1,
  /// The program reached what the interpreter cannot run, or the call was misuse.
  KIT_INTERP_ERROR = 2,
  /// The stack can be resumed: a host function blocked it, or its budget ran out.
  KIT_INTERP_BLOCKED = 3
} KitInterpStatus;

// Programs ----------------------------------------------------------------------------------------

/// `host` may be NULL.
KitStatus kit_interp_program_new(KitCompiler* compiler, const KitInterpHost* host, unsigned flags,
                                 KitInterpProgram** program);
/// The program lasts until its stacks are freed too. Then its destructors run.
void kit_interp_program_free(KitInterpProgram* program);
/// Adds a module for this machine, and runs its constructors. A name that it leaves undefined is
/// that of the newest module to define it, or else the host's. A program that counts steps refuses
/// constructors and destructors, since no budget would bound them.
KitStatus kit_interp_program_add(KitInterpProgram* program, KitModule* module);

/// Each gives the newest external definition of a name, or NULL.
const KitInterpFunc* kit_interp_lookup(KitInterpProgram* program, const char* name);
void* kit_interp_lookup_data(KitInterpProgram* program, const char* name);

/// Runs a call to its end, with no budget and no blocking. The reason for a trap or an error, with
/// a backtrace, is the compiler's message. Here and below, `result` may be NULL.
KitInterpStatus kit_interp_call(const KitInterpFunc* function, const uint64_t* arguments,
                                size_t count, uint64_t* result);

// Stacks ------------------------------------------------------------------------------------------

/// Holds `size` bytes of frames, or 1 MiB for 0. Only the pages that are used take memory.
KitStatus kit_interp_stack_new(KitInterpProgram* program, size_t size, KitInterpStack** stack);
/// A stack that is running is freed when it stops.
void kit_interp_stack_free(KitInterpStack* stack);

/// Forgets any blocked call, and sets up this one. Runs nothing.
KitStatus kit_interp_stack_seed(KitInterpStack* stack, const KitInterpFunc* function,
                                const uint64_t* arguments, size_t count);
/// Runs a stack that is seeded or blocked. If a host function blocked it, `host_result` is what the
/// program receives from that function.
KitInterpStatus kit_interp_stack_resume(KitInterpStack* stack, uint64_t host_result,
                                        uint64_t* result);
/// Seeds, then resumes.
KitInterpStatus kit_interp_call_args_on(KitInterpStack* stack, const KitInterpFunc* function,
                                        const uint64_t* arguments, size_t count, uint64_t* result);
/// Makes the stack as it was when new: no call, no budget and no reason.
KitStatus kit_interp_stack_reset(KitInterpStack* stack);

/// For a host function: blocks the stack that called it, as soon as it returns. Gives false if the
/// caller is not running on a `KitInterpStack`, or was itself called back by the host.
bool kit_interp_block(void);
/// The stack blocks once it has taken this many more steps. Needs `KIT_INTERP_COUNT_STEPS`.
KitStatus kit_interp_stack_set_budget(KitInterpStack* stack, uint64_t steps);
/// Whether it is blocked by its budget, rather than by a host function.
bool kit_interp_stack_out_of_steps(const KitInterpStack* stack);

/// Why the latest call on this stack trapped or failed; else "". Good until the next.
const char* kit_interp_stack_trap_reason(const KitInterpStack* stack);
/// For a trap or an error, a line for each call that was running, innermost first; else "".
const char* kit_interp_stack_backtrace(const KitInterpStack* stack);

#ifdef __cplusplus
}
#endif

#endif
