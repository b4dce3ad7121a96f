// The printf family: each member is a destination and a way of getting the arguments.
#include <unistd.h>

#include <cstdio>

#include "lab/differential/reference/libc/format.h"
#include "lab/differential/reference/libc/library.h"
#include "lab/differential/reference/variadic.h"

namespace lab::reference {

namespace {

std::string from_arguments(const LibraryCall& call, size_t format_index) {
  return format_text(call.machine, call.string(format_index),
                     call.arguments.subspan(format_index + 1));
}

std::string from_list(const LibraryCall& call, size_t format_index) {
  // A va_list that is a pointer is the cursor itself. An array or a structure arrives by address.
  Pointer cursor = call.pointer(format_index + 1);
  if (call.machine.target().va_list_style != kit::abi::VaListStyle::Pointer) {
    cursor = read_cursor(call.machine, cursor);
  }
  std::vector<Argument> arguments;
  while (const std::optional<Argument> argument = next_variadic_argument(call.machine, cursor)) {
    arguments.push_back(*argument);
  }
  return format_text(call.machine, call.string(format_index), arguments);
}

using Source = std::string (*)(const LibraryCall& call, size_t format_index);

Value write_to(std::FILE* stream, const std::string& text) {
  const bool is_written = std::fwrite(text.data(), 1, text.size(), stream) == text.size();
  return signed_result(is_written ? std::ssize(text) : -1);
}

/// Stores as much as fits, with a terminator, and gives the whole length.
Value store_in(const LibraryCall& call, Pointer buffer, uint64_t room, std::string text) {
  const uint64_t length = text.size();
  if (room != 0) {
    text.resize(std::min(length, room - 1));
    call.memory().write(buffer, {text.c_str(), text.size() + 1});
  }
  return {length};
}

template <Source source>
Value to_standard_output(const LibraryCall& call) {
  return write_to(stdout, source(call, 0));
}

template <Source source>
Value to_stream(const LibraryCall& call) {
  return write_to(reinterpret_cast<std::FILE*>(call.pointer(0).host()), source(call, 1));
}

template <Source source>
Value to_descriptor(const LibraryCall& call) {
  const std::string text = source(call, 1);
  return signed_result(write(static_cast<int>(call.integer(0)), text.data(), text.size()));
}

template <Source source>
Value to_buffer(const LibraryCall& call) {
  return store_in(call, call.pointer(0), UINT64_MAX, source(call, 1));
}

template <Source source>
Value to_bounded_buffer(const LibraryCall& call) {
  return store_in(call, call.pointer(0), call.integer(1), source(call, 2));
}

template <Source source>
Value to_new_block(const LibraryCall& call) {
  std::string text = source(call, 1);
  const Pointer block = call.memory().objects().create_heap(text.size() + 1, 1);
  if (block.is_null()) {
    return signed_result(-1);
  }
  call.memory().store(call.pointer(0), ir::Type::Ptr, Value::of(block));
  return store_in(call, block, UINT64_MAX, std::move(text));
}

constexpr Model printf_rows[] = {
    {"printf", "p", to_standard_output<from_arguments>},
    {"vprintf", "pa", to_standard_output<from_list>},
    {"fprintf", "fp", to_stream<from_arguments>},
    {"vfprintf", "fpa", to_stream<from_list>},
    {"dprintf", "ip", to_descriptor<from_arguments>},
    {"vdprintf", "ipa", to_descriptor<from_list>},
    {"sprintf", "pp", to_buffer<from_arguments>},
    {"vsprintf", "ppa", to_buffer<from_list>},
    {"snprintf", "pip", to_bounded_buffer<from_arguments>},
    {"vsnprintf", "pipa", to_bounded_buffer<from_list>},
    {"asprintf", "pp", to_new_block<from_arguments>},
    {"vasprintf", "ppa", to_new_block<from_list>},
};

}  // namespace

std::span<const Model> format_models() {
  return printf_rows;
}

}  // namespace lab::reference
