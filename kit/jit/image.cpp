// An image's life once it is loaded: look-up, constructors, `main`, destructors and unloading.
#include "kit/jit/image.h"

#include <cxxabi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <utility>

#include "kit/jit/state.h"
#include "kit/support/diagnostic.h"

extern "C" {
void __register_frame(void* section);
void __deregister_frame(void* section);
}

namespace kit::jit {

namespace {

void run_destructors(void* image) {
  for (const uint64_t address : std::exchange(static_cast<Image::State*>(image)->destructors, {})) {
    reinterpret_cast<void (*)()>(address)();
  }
}

/// Calls a constructor or `main`, which both may take these arguments.
int call_with_arguments(uint64_t address, std::vector<char*>& arguments) {
  const auto function = reinterpret_cast<int (*)(int, char**, char**)>(address);
  return function(static_cast<int>(arguments.size() - 1), arguments.data(), environ);
}

}  // namespace

Image::State::~State() {
  // A null handle would stand for the whole process.
  if (handle != nullptr) {
    __cxxabiv1::__cxa_finalize(handle);
  }
  for (void* section : frames) {
    __deregister_frame(section);
  }
}

void* Image::State::find_outside(std::string_view name) const {
  if (void* address = options.resolver != nullptr ? options.resolver->resolve(name) : nullptr) {
    return address;
  }
  return (options.host != nullptr ? *options.host : system_symbols).find(name);
}

void Image::State::register_frames(void* section) {
  frames.push_back(section);
  __register_frame(section);
}

Image::Image(std::span<const Input> inputs, const Options& options)
    : state_(std::make_unique<State>(options)) {
  load(inputs, *state_);
}

Image::Image(const obj::Object& object, const Options& options)
    : Image(std::array{Input{&object}}, options) {}

Image::Image(Image&&) noexcept = default;
Image& Image::operator=(Image&&) noexcept = default;
Image::~Image() = default;

void* Image::find(std::string_view name) const {
  const auto found =
      std::ranges::lower_bound(state_->symbols, name, {}, &State::NamedAddress::name);
  if (found == state_->symbols.end() || found->name != name) {
    return nullptr;
  }
  return found->is_thread_local ? state_->thread_blocks->base() + found->address
                                : reinterpret_cast<void*>(found->address);
}

void Image::initialize(std::span<const std::string> arguments) {
  if (std::exchange(state_->initialized, true)) {
    return;
  }
  for (const std::string& argument : arguments) {
    const std::span<const char> terminated(argument.c_str(), argument.size() + 1);
    state_->argument_vector.push_back(state_->arena.copy(terminated).data());
  }
  state_->argument_vector.push_back(nullptr);
  // Registered first, so that they run after every handler of the program's own.
  if (!state_->destructors.empty()) {
    __cxxabiv1::__cxa_atexit(run_destructors, state_.get(), state_->handle);
  }
  for (const uint64_t address : state_->constructors) {
    call_with_arguments(address, state_->argument_vector);
  }
}

void Image::finalize() {
  __cxxabiv1::__cxa_finalize(state_->handle);
}

int Image::run_main(std::span<const std::string> arguments) {
  const void* main_function = find("main");
  if (main_function == nullptr) {
    fail("the program has no function 'main'");
  }
  initialize(arguments);
  const int status =
      call_with_arguments(reinterpret_cast<uintptr_t>(main_function), state_->argument_vector);
  run_exit_handlers(state_->handle, status);
  std::fflush(nullptr);
  return status;
}

}  // namespace kit::jit
