// The inside of a `Program`: its units, their symbols, and what is to run when it exits.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "kit/interp/engine/dispatcher.h"
#include "kit/interp/program.h"
#include "kit/interp/runtime/unit.h"

namespace kit::interp {

/// What a symbol stands for. With none of the three, it is a weak symbol that nothing defines.
struct Definition {
  Function* function = nullptr;
  void* address = nullptr;
  const ThreadLocal* thread_local_variable = nullptr;
};

struct ExitHandler {
  /// Of an interpreted or a host function.
  uint64_t address = 0;
  /// One from `on_exit` is called with the exit status and this.
  std::optional<void*> argument;
};

class Image {
 public:
  explicit Image(const Options& options);
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image();

  const Options& options() const { return options_; }
  Host& host() const { return *options_.host; }
  const Dispatcher& dispatcher() const { return dispatcher_; }
  Header exit_header() const { return exit_header_; }
  std::span<const std::unique_ptr<Unit>> units() const { return units_; }

  void add(std::unique_ptr<Unit> unit);
  /// `name` lives as long as the image. It hides any earlier definition.
  void define(std::string_view name, Definition definition);
  /// Null if there is none.
  const Definition* find(std::string_view name) const;
  /// The function whose bytecode holds or ends at `position`, or null.
  const Function* function_containing(const std::byte* position) const;

  /// With any number of arguments.
  Outcome call(const Function& function, std::span<const uint64_t> arguments);

  /// The last added is the first to run.
  void add_exit_handler(ExitHandler handler);
  /// Stops at the first that does not finish.
  Outcome run_exit_handlers(int status);
  void forget_exit_handlers();

  /// For a trap or an error that has no caller to go back to.
  [[noreturn]] void end_process(const Outcome& outcome) const;

 private:
  std::optional<ExitHandler> take_exit_handler();

  std::unique_ptr<Host> own_host_;
  Options options_;
  const Dispatcher& dispatcher_;
  Header exit_header_;
  std::vector<std::unique_ptr<Unit>> units_;
  std::unordered_map<std::string_view, Definition> definitions_;

  std::mutex exit_mutex_;
  std::vector<ExitHandler> exit_handlers_;
  bool is_hooked_to_exit_ = false;
};

}  // namespace kit::interp
