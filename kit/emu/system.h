// What the core needs of an executable format and of a guest operating system.
#pragma once

#include <csignal>
#include <cstdint>
#include <span>
#include <string>

#include "kit/abi/target.h"
#include "kit/emu/cpu.h"
#include "kit/emu/emulator.h"

namespace kit::emu {

class Thread;

/// A program that is in memory.
struct Image {
  /// Where the first thread starts, which may be in the dynamic linker.
  uint64_t start = 0;
  uint64_t entry = 0;
  uint64_t headers = 0;
  uint64_t header_count = 0;
  uint64_t header_size = 0;
  uint64_t linker_base = 0;
  /// Where the heap may begin.
  uint64_t end = 0;
  bool has_executable_stack = false;
};

/// Each throws a `Failure` that names the file, for one that it cannot take.
struct Format {
  abi::Architecture (*identify)(std::span<const uint8_t> bytes, const std::string& name);
  Image (*load)(std::span<const uint8_t> bytes, Process& process);
};

/// One for each process. Members that take a thread are called on that thread.
class System {
 public:
  /// What the system keeps for each thread.
  struct ThreadState {
    virtual ~ThreadState() = default;
  };

  System() = default;
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  virtual ~System() = default;

  /// Gives the first thread its stack. Throws a `Failure` if it cannot.
  virtual void start(Thread& thread, const Image& image) = 0;
  /// The host thread begins, and ceases, to run this one.
  virtual void enter(Thread& thread) = 0;
  virtual void leave(Thread& thread) = 0;

  /// Takes the request from the registers, asks the bindings, and puts the result back.
  virtual void handle_syscall(Thread& thread) = 0;
  virtual int64_t default_syscall(Thread& thread, const Guest::Syscall& request) = 0;
  /// Starts the guest's handler, or ends the process.
  virtual void handle_fault(Thread& thread, Stop fault) = 0;
  /// Delivers the signals that are due.
  virtual void attend(Thread& thread) = 0;
  /// Called in a host signal handler, with its arguments.
  virtual void receive_signal(Thread& thread, const siginfo_t& information, void* context) = 0;
};

}  // namespace kit::emu
