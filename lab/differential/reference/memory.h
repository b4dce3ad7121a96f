// Checked access to memory. A pointer with provenance may reach only its own live object. One
// without, rebuilt from an integer or made by the host, may reach anything that is mapped.
#pragma once

#include <cstdint>
#include <string_view>

#include "lab/differential/reference/host_mappings.h"
#include "lab/differential/reference/objects.h"
#include "lab/differential/reference/value.h"

namespace lab::reference {

/// Bytes that may be accessed. It is valid until the next object is created.
struct Region {
  uint8_t* data = nullptr;
  /// Null for the host's memory, which has no shadow and counts as initialised.
  Object* object = nullptr;

  uint64_t offset() const { return data - object->data; }
  uint8_t* unknown() const { return object->unknown + offset(); }
};

/// Each function stops the run if the access is undefined. None looks at alignment, and an access
/// of no bytes is always allowed.
class Memory {
 public:
  Objects& objects() { return objects_; }
  HostMappings& host_mappings() { return host_mappings_; }

  Region access(Pointer pointer, uint64_t size, Use use) {
    Object& object = objects_[pointer.provenance];
    if (object.alive && object.generation == pointer.provenance.generation &&
        object.contains(pointer.address, size) && (use == Use::Read || !object.read_only)) {
      return {pointer.host(), &object};
    }
    return access_without_object(pointer, size, use);
  }

  /// These three take scalars.
  void load(Pointer pointer, ir::Type type, Value& result);
  Value load(Pointer pointer, ir::Type type) {
    Value result;
    load(pointer, type, result);
    return result;
  }
  void store(Pointer pointer, ir::Type type, const Value& value);

  /// Copies the shadow too. The ranges may overlap.
  void move(Pointer destination, Pointer source, uint64_t size);
  /// As `move`, but the ranges must be disjoint.
  void copy(Pointer destination, Pointer source, uint64_t size);
  void fill(Pointer destination, const Value& byte, uint64_t size);
  void write(Pointer destination, std::string_view bytes);
  /// Records that the host has written these bytes.
  void mark_initialised(Pointer destination, uint64_t size);

  /// These two give bytes that the program depends on, so all must be initialised.
  std::string_view read(Pointer source, uint64_t size);
  /// The bytes before the first zero, but no more than `limit` of them.
  std::string_view read_string(Pointer source, uint64_t limit = UINT64_MAX);

  /// Assumes that the host may write anything to every object that `pointer` leads to.
  void share_with_host(Pointer pointer);

 private:
  Region access_without_object(Pointer pointer, uint64_t size, Use use);
  [[noreturn]] void reject(Pointer pointer, uint64_t size, Use use);

  Objects objects_;
  HostMappings host_mappings_;
};

/// Linux maps nothing below this, so such an address is null plus an offset.
inline constexpr uint64_t null_page_size = 4096;

void require_alignment(Pointer pointer, uint64_t alignment);
void require_disjoint(Pointer first, uint64_t first_size, Pointer second, uint64_t second_size);

}  // namespace lab::reference
