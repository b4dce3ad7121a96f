// <string.h>, the parsing of numbers, and searching and sorting.

#include "lab/differential/reference/libc/library.h"

namespace lab::reference {

namespace {

uint8_t byte_at(const LibraryCall& call, Pointer pointer) {
  const Region region = call.memory().access(pointer, 1, Use::Read);
  const bool is_initialised = region.object == nullptr || *region.unknown() == 0;
  return is_initialised ? *region.data : call.memory().read(pointer, 1)[0];
}

Value model_memcpy(const LibraryCall& call) {
  call.memory().copy(call.pointer(0), call.pointer(1), call.integer(2));
  return Value::of(call.pointer(0));
}

Value model_memmove(const LibraryCall& call) {
  call.memory().move(call.pointer(0), call.pointer(1), call.integer(2));
  return Value::of(call.pointer(0));
}

Value model_memset(const LibraryCall& call) {
  call.memory().fill(call.pointer(0), call.arguments[1].value, call.integer(2));
  return Value::of(call.pointer(0));
}

/// Reads no further than the first difference, and gives it as glibc does.
Value compare(const LibraryCall& call, uint64_t limit, bool stops_at_zero) {
  for (uint64_t index = 0; index < limit; ++index) {
    const int a = byte_at(call, call.pointer(0) + index);
    const int b = byte_at(call, call.pointer(1) + index);
    if (a != b || (stops_at_zero && a == 0)) {
      return signed_result(a - b);
    }
  }
  return {};
}

Value model_memcmp(const LibraryCall& call) {
  call.memory().access(call.pointer(0), call.integer(2), Use::Read);
  call.memory().access(call.pointer(1), call.integer(2), Use::Read);
  return compare(call, call.integer(2), false);
}

Value model_strcmp(const LibraryCall& call) {
  return compare(call, UINT64_MAX, true);
}

Value model_strncmp(const LibraryCall& call) {
  return compare(call, call.integer(2), true);
}

Value find_byte(const LibraryCall& call, uint64_t limit, bool stops_at_zero) {
  for (uint64_t index = 0; index < limit; ++index) {
    const uint8_t byte = byte_at(call, call.pointer(0) + index);
    if (byte == static_cast<uint8_t>(call.integer(1))) {
      return Value::of(call.pointer(0) + index);
    }
    if (stops_at_zero && byte == 0) {
      break;
    }
  }
  return {};
}

Value model_memchr(const LibraryCall& call) {
  return find_byte(call, call.integer(2), false);
}

Value model_strchr(const LibraryCall& call) {
  return find_byte(call, UINT64_MAX, true);
}

Value model_strlen(const LibraryCall& call) {
  return {call.string(0).size()};
}

Value model_strnlen(const LibraryCall& call) {
  return {call.memory().read_string(call.pointer(0), call.integer(1)).size()};
}

/// Copies the second argument, terminator included, and gives the address of the copy's end.
Pointer copy_string(const LibraryCall& call, Pointer destination) {
  const uint64_t length = call.string(1).size();
  call.memory().copy(destination, call.pointer(1), length + 1);
  return destination + length;
}

Value model_stpcpy(const LibraryCall& call) {
  return Value::of(copy_string(call, call.pointer(0)));
}

Value model_strcpy(const LibraryCall& call) {
  copy_string(call, call.pointer(0));
  return Value::of(call.pointer(0));
}

Value model_strcat(const LibraryCall& call) {
  copy_string(call, call.pointer(0) + call.string(0).size());
  return Value::of(call.pointer(0));
}

/// Copies as much of the second argument as the third allows, and gives the number of bytes.
uint64_t copy_prefix(const LibraryCall& call, Pointer destination) {
  const uint64_t length = call.memory().read_string(call.pointer(1), call.integer(2)).size();
  call.memory().copy(destination, call.pointer(1), length);
  return length;
}

Value model_strncpy(const LibraryCall& call) {
  const uint64_t length = copy_prefix(call, call.pointer(0));
  call.memory().fill(call.pointer(0) + length, {}, call.integer(2) - length);
  return Value::of(call.pointer(0));
}

Value model_strncat(const LibraryCall& call) {
  const Pointer end = call.pointer(0) + call.string(0).size();
  call.memory().fill(end + copy_prefix(call, end), {}, 1);
  return Value::of(call.pointer(0));
}

int order_of(Machine& machine, Pointer comparison, Pointer first, Pointer second) {
  const Argument arguments[] = {{ir::Type::Ptr, Value::of(first)},
                                {ir::Type::Ptr, Value::of(second)}};
  return static_cast<int32_t>(machine.call_back(comparison, arguments, ir::Type::I32).bits);
}

Value model_bsearch(const LibraryCall& call) {
  const Pointer key = call.pointer(0);
  const Pointer base = call.pointer(1);
  const uint64_t size = call.integer(3);
  const Pointer comparison = call.pointer(4);
  for (uint64_t low = 0, high = call.integer(2); low < high;) {
    const uint64_t middle = (low + high) / 2;
    const int order = order_of(call.machine, comparison, key, base + middle * size);
    if (order == 0) {
      return Value::of(base + middle * size);
    }
    if (order < 0) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return {};
}

/// A merge sort, so that equal elements end in the order that glibc leaves them in.
struct Sort {
  Machine& machine;
  uint64_t size = 0;
  Pointer comparison;
  Pointer spare;

  void sort(Pointer base, uint64_t count) const {
    if (count < 2) {
      return;
    }
    const Pointer middle = base + count / 2 * size;
    const Pointer end = base + count * size;
    sort(base, count / 2);
    sort(middle, count - count / 2);
    Pointer left = base;
    Pointer right = middle;
    uint64_t merged = 0;
    for (; left.address != middle.address; merged += size) {
      const bool right_is_first =
          right.address != end.address && order_of(machine, comparison, left, right) > 0;
      Pointer& taken = right_is_first ? right : left;
      machine.memory().move(spare + merged, taken, size);
      taken = taken + size;
    }
    machine.memory().move(base, spare, merged);
  }
};

Value model_qsort(const LibraryCall& call) {
  const uint64_t count = call.integer(1);
  uint64_t total = 0;
  if (__builtin_mul_overflow(count, call.integer(2), &total)) {
    stop_undefined(Fault::OutOfBounds, "qsort of more bytes than there are addresses");
  }
  call.memory().access(call.pointer(0), total, Use::Write);
  const Pointer spare = call.memory().objects().push(total, 1, {});
  Sort{call.machine, call.integer(2), call.pointer(3), spare}.sort(call.pointer(0), count);
  return {};
}

constexpr Model string_rows[] = {
    {"memcpy", "ppi", model_memcpy},
    {"memmove", "ppi", model_memmove},
    {"memset", "pii", model_memset},
    {"memcmp", "ppi", model_memcmp},
    {"memchr", "pii", model_memchr},
    {"strcmp", "pp", model_strcmp},
    {"strncmp", "ppi", model_strncmp},
    {"strchr", "pi", model_strchr},
    {"strlen", "p", model_strlen},
    {"strnlen", "pi", model_strnlen},
    {"strcpy", "pp", model_strcpy},
    {"stpcpy", "pp", model_stpcpy},
    {"strncpy", "ppi", model_strncpy},
    {"strcat", "pp", model_strcat},
    {"strncat", "ppi", model_strncat},
    {"bsearch", "ppiip", model_bsearch},
    {"qsort", "piip", model_qsort},
    {"strrchr", "si"},
    {"strstr", "ss"},
    {"strspn", "ss"},
    {"strcspn", "ss"},
    {"strpbrk", "ss"},
    {"strcoll", "ss"},
    {"strcasecmp", "ss"},
    {"strtok", "ws"},
    {"atoi", "s"},
    {"atol", "s"},
    {"atoll", "s"},
    {"atof", "s"},
    {"strtol", "sei"},
    {"strtoul", "sei"},
    {"strtoll", "sei"},
    {"strtoull", "sei"},
    {"strtof", "se"},
    {"strtod", "se"},
    {"strtold", "se"},
    {"frexp", "aw"},
    {"modf", "aw"},
};

}  // namespace

std::span<const Model> string_models() {
  return string_rows;
}

}  // namespace lab::reference
