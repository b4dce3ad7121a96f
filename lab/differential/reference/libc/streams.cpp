// Unformatted input and output. The streams are the host's own.
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "lab/differential/reference/libc/library.h"

namespace lab::reference {

namespace {

std::FILE* stream_in(const LibraryCall& call, size_t index) {
  return reinterpret_cast<std::FILE*>(call.pointer(index).host());
}

/// Writing a structure's padding to a file is harmless, unless the lab compares that file.
void check_output(const LibraryCall& call, int descriptor, Pointer bytes, uint64_t size) {
  const std::vector<int>& compared = call.machine.options().compared_descriptors;
  if (std::find(compared.begin(), compared.end(), descriptor) != compared.end()) {
    call.memory().read(bytes, size);
  } else {
    call.memory().access(bytes, size, Use::Read);
  }
}

Value model_fwrite(const LibraryCall& call) {
  std::FILE* const stream = stream_in(call, 3);
  check_output(call, stream == stdout ? STDOUT_FILENO : -1, call.pointer(0),
               call.integer(1) * call.integer(2));
  return {std::fwrite(call.pointer(0).host(), call.integer(1), call.integer(2), stream)};
}

Value model_write(const LibraryCall& call) {
  const auto descriptor = static_cast<int>(call.integer(0));
  check_output(call, descriptor, call.pointer(1), call.integer(2));
  return signed_result(write(descriptor, call.pointer(1).host(), call.integer(2)));
}

/// Input goes through a buffer: a destination that is too small is a fault only if the bytes come.
template <typename Source>
int64_t receive(const LibraryCall& call, Pointer destination, uint64_t most, Source source) {
  constexpr uint64_t largest_request = uint64_t{1} << 30;
  if (most > largest_request) {
    stop_unsupported("a request for more than 1 GiB of input");
  }
  std::string buffer(most, '\0');
  const int64_t count = source(buffer.data());
  buffer.resize(std::max<int64_t>(count, 0));
  call.memory().write(destination, buffer);
  return count;
}

Value model_fread(const LibraryCall& call) {
  const uint64_t size = call.integer(1);
  const uint64_t most = size * call.integer(2);
  const uint64_t count = receive(call, call.pointer(0), most, [&](char* buffer) {
    return std::fread(buffer, 1, most, stream_in(call, 3));
  });
  return {size == 0 ? 0 : count / size};
}

Value model_read(const LibraryCall& call) {
  return signed_result(receive(call, call.pointer(1), call.integer(2), [&](char* buffer) {
    return read(static_cast<int>(call.integer(0)), buffer, call.integer(2));
  }));
}

Value model_fgets(const LibraryCall& call) {
  const int64_t room = static_cast<int32_t>(call.integer(1));
  std::string line;
  while (std::ssize(line) + 1 < room && !line.ends_with('\n')) {
    const int character = std::fgetc(stream_in(call, 2));
    if (character == EOF) {
      break;
    }
    line.push_back(static_cast<char>(character));
  }
  if (line.empty() && room != 1) {
    return {};
  }
  call.memory().write(call.pointer(0), {line.c_str(), line.size() + 1});
  return Value::of(call.pointer(0));
}

// The program's own buffer would not outlive the run, so the host is left to provide one.
Value model_setvbuf(const LibraryCall& call) {
  return signed_result(
      std::setvbuf(stream_in(call, 0), nullptr, static_cast<int>(call.integer(2)), BUFSIZ));
}

Value model_setbuf(const LibraryCall& call) {
  std::setvbuf(stream_in(call, 0), nullptr, call.pointer(1).is_null() ? _IONBF : _IOFBF, BUFSIZ);
  return {};
}

/// The host's scanf would store the wrong format where `long double` is not its own.
template <size_t format_index>
Value model_scanf(const LibraryCall& call) {
  if (call.machine.target().long_double != ir::Type::F80 &&
      call.string(format_index).find('L') != std::string_view::npos) {
    stop_unsupported("scanf of another target's long double");
  }
  for (const Argument& argument : call.arguments.subspan(format_index + 1)) {
    if (argument.value.unknown != 0) {
      stop_undefined(Fault::UninitialisedRead, "an argument of scanf is uninitialised");
    }
    call.memory().share_with_host(argument.value.pointer());
  }
  return call_host(call);
}

constexpr Model stream_rows[] = {
    {"fwrite", "piif", model_fwrite},
    {"fread", "piif", model_fread},
    {"write", "ipi", model_write},
    {"read", "ipi", model_read},
    {"fgets", "pif", model_fgets},
    {"setvbuf", "fpii", model_setvbuf},
    {"setbuf", "fp", model_setbuf},
    {"scanf", "s", model_scanf<0>},
    {"fscanf", "fs", model_scanf<1>},
    {"sscanf", "ss", model_scanf<1>},
    {"__isoc99_scanf", "s", model_scanf<0>},
    {"__isoc99_fscanf", "fs", model_scanf<1>},
    {"__isoc99_sscanf", "ss", model_scanf<1>},
    {"puts", "s"},
    {"fputs", "sf"},
    {"putchar", "i"},
    {"putc", "if"},
    {"fputc", "if"},
    {"getc", "f"},
    {"fgetc", "f"},
    {"ungetc", "if"},
    {"fopen", "ss"},
    {"fopen64", "ss"},
    {"fclose", "f"},
    {"fflush", "p"},
    {"feof", "f"},
    {"ferror", "f"},
    {"fseek", "fii"},
    {"ftell", "f"},
    {"rewind", "f"},
    {"remove", "s"},
    {"rename", "ss"},
    {"perror", "w"},
};

}  // namespace

std::span<const Model> stream_models() {
  return stream_rows;
}

}  // namespace lab::reference
