// The host's SIGSEGV and SIGBUS, which are how a bad guest access is found at no cost to good ones.
#pragma once

#include <sys/types.h>

#include <cstddef>

namespace kit::emu {

class AddressSpace;
class Thread;

/// Faults that are not a guest's go on to the handlers that were there before.
void install_fault_handlers();

/// The guest thread that this host thread is running, or null.
Thread* current_thread();
void set_current_thread(Thread* thread);

/// Gives false if the side that is in `space` faults.
bool guarded_copy(AddressSpace& space, void* to, const void* from, size_t size);

/// Brings a thread of this process out of a blocking system call.
void wake_host_thread(pid_t id);

}  // namespace kit::emu
