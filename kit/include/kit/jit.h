// Turns modules into code that this process can call. No page is both writable and executable.
#ifndef KIT_JIT_H
#define KIT_JIT_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/// Loaded modules, and the names that they can use. Any thread may run their code at any time.
typedef struct KitJit KitJit;
/// Names a loaded module. Never 0, and never used twice by one JIT.
typedef uint64_t KitJitModuleId;

KitStatus kit_jit_new(KitCompiler* compiler, KitJit** jit);
/// Removes every module, newest first. None of their code may be running.
void kit_jit_free(KitJit* jit);

/// Each gives a name to something of the host's, for modules that are added later.
KitStatus kit_jit_define_function(KitJit* jit, const char* name, KitFunction function);
KitStatus kit_jit_define_data(KitJit* jit, const char* name, void* address);

/// Compiles and loads a module, and runs its constructors. A name that it leaves undefined is that
/// of the newest module to define it, else one given above, else one of this process's libraries.
/// `id` may be NULL.
KitStatus kit_jit_add(KitJit* jit, KitModule* module, KitJitModuleId* id);
/// Runs a module's `atexit` handlers and destructors, and frees it. Older definitions of its names
/// show again. It is misuse while another loaded module refers to this one.
KitStatus kit_jit_remove(KitJit* jit, KitJitModuleId id);

/// Each gives the newest module's external definition of a name, or NULL if there is none of that
/// kind. A thread-local's address is the calling thread's.
KitFunction kit_jit_lookup(const KitJit* jit, const char* name);
void* kit_jit_lookup_data(const KitJit* jit, const char* name);

#ifdef __cplusplus
}
#endif

#endif
