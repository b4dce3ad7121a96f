// malloc and its family.
#include <malloc.h>

#include <algorithm>
#include <bit>
#include <cerrno>

#include "lab/differential/reference/libc/library.h"

namespace lab::reference {

namespace {

Value out_of_memory() {
  errno = ENOMEM;
  return {};
}

Value allocate(const LibraryCall& call, uint64_t size, uint64_t alignment = 1) {
  const Pointer block = call.memory().objects().create_heap(size, alignment);
  return block.is_null() ? out_of_memory() : Value::of(block);
}

/// The live heap block that starts at `pointer`, or slot 0 if the host may have allocated it.
Provenance block_to_free(const LibraryCall& call, Pointer pointer) {
  Objects& objects = call.memory().objects();
  if (pointer.provenance == function_mark) {
    stop_undefined(Fault::InvalidFree, "free of a function's address");
  }
  Provenance provenance = pointer.provenance;
  if (provenance.slot == 0) {
    provenance = objects.find(pointer.address);
    if (provenance.slot == 0 &&
        !call.memory().host_mappings().allows(pointer.address, 1, Use::Write)) {
      stop_undefined(Fault::InvalidFree, "free of an address that no allocation gave");
    }
    const Object& found = objects[provenance];
    if (provenance.slot == 0 || (found.shared_with_host && found.address() != pointer.address)) {
      return {};
    }
  }
  const Object& object = objects[provenance];
  if (object.kind != ObjectKind::Heap) {
    stop_undefined(Fault::InvalidFree, "free of an object that is not on the heap");
  }
  if (!object.alive || object.generation != provenance.generation) {
    stop_undefined(Fault::DoubleFree, "free of a heap block that has been freed");
  }
  if (object.address() != pointer.address) {
    stop_undefined(Fault::InvalidFree, "free of a pointer that is not the start of its heap block");
  }
  return provenance;
}

/// A block of the host's is left alone: nothing shows that it is safe to free.
Value release(const LibraryCall& call) {
  if (!call.pointer(0).is_null()) {
    if (const Provenance block = block_to_free(call, call.pointer(0)); block.slot != 0) {
      call.memory().objects().destroy_heap(block);
    }
  }
  return {};
}

Value resize(const LibraryCall& call, uint64_t size) {
  const Pointer old = call.pointer(0);
  if (old.is_null()) {
    return allocate(call, size);
  }
  if (size == 0) {
    return release(call);
  }
  const Object& object = call.memory().objects()[block_to_free(call, old)];
  // The host may have grown a block in place.
  const bool size_is_known = object.alive && (!object.shared_with_host || old.provenance.slot != 0);
  const uint64_t old_size = size_is_known ? object.size : malloc_usable_size(old.host());
  const Value block = allocate(call, size);
  if (block.bits != 0) {
    call.memory().move(block.pointer(), old, std::min(size, old_size));
    release(call);
  }
  return block;
}

Value model_malloc(const LibraryCall& call) {
  return allocate(call, call.integer(0));
}

Value model_calloc(const LibraryCall& call) {
  uint64_t size = 0;
  if (__builtin_mul_overflow(call.integer(0), call.integer(1), &size)) {
    return out_of_memory();
  }
  const Value block = allocate(call, size);
  call.memory().fill(block.pointer(), {}, block.bits != 0 ? size : 0);
  return block;
}

Value model_realloc(const LibraryCall& call) {
  return resize(call, call.integer(1));
}

Value model_reallocarray(const LibraryCall& call) {
  uint64_t size = 0;
  return __builtin_mul_overflow(call.integer(1), call.integer(2), &size) ? out_of_memory()
                                                                         : resize(call, size);
}

Value model_aligned_alloc(const LibraryCall& call) {
  if (!std::has_single_bit(call.integer(0))) {
    stop_unsupported("an allocation whose alignment is not a power of two");
  }
  return allocate(call, call.integer(1), call.integer(0));
}

Value model_posix_memalign(const LibraryCall& call) {
  if (!std::has_single_bit(call.integer(1)) || call.integer(1) < pointer_size) {
    return {EINVAL};
  }
  const Value block = allocate(call, call.integer(2), call.integer(1));
  if (block.bits == 0) {
    return {ENOMEM};
  }
  call.memory().store(call.pointer(0), ir::Type::Ptr, block);
  return {};
}

Value duplicate(const LibraryCall& call, std::string_view text) {
  const Value block = allocate(call, text.size() + 1);
  if (block.bits != 0) {
    call.memory().write(block.pointer(), text);
    call.memory().fill(block.pointer() + text.size(), {}, 1);
  }
  return block;
}

Value model_strdup(const LibraryCall& call) {
  return duplicate(call, call.string(0));
}

Value model_strndup(const LibraryCall& call) {
  return duplicate(call, call.memory().read_string(call.pointer(0), call.integer(1)));
}

Value change_mappings(const LibraryCall& call) {
  call.memory().host_mappings().forget();
  return call_host(call);
}

constexpr Model heap_rows[] = {
    {"malloc", "i", model_malloc},
    {"calloc", "ii", model_calloc},
    {"realloc", "pi", model_realloc},
    {"reallocarray", "pii", model_reallocarray},
    {"aligned_alloc", "ii", model_aligned_alloc},
    {"memalign", "ii", model_aligned_alloc},
    {"posix_memalign", "pii", model_posix_memalign},
    {"free", "p", release},
    {"strdup", "p", model_strdup},
    {"strndup", "pi", model_strndup},
    {"munmap", "pi", change_mappings},
    {"mremap", "piii", change_mappings},
    {"mprotect", "pii", change_mappings},
};

}  // namespace

std::span<const Model> heap_models() {
  return heap_rows;
}

}  // namespace lab::reference
