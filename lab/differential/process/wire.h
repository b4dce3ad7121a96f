// Packs records into the strings that pass between forks of one program. It is no stored format.
// A record lists its members once, in a template `fields(wire)` that serves both directions.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "kit/support/diagnostic.h"

namespace lab {

class Wire {
 public:
  template <typename Record>
  static std::string pack(Record record) {
    Wire wire(true, {});
    wire(record);
    return static_cast<std::string&&>(wire.written_);
  }

  /// Throws a `Failure` if the bytes run out.
  template <typename Record>
  static Record unpack(std::string_view bytes) {
    Wire wire(false, bytes);
    Record record{};
    wire(record);
    return record;
  }

  template <typename... Members>
  void operator()(Members&... members) {
    (transfer(members), ...);
  }

 private:
  Wire(bool writing, std::string_view unread) : writing_(writing), unread_(unread) {}

  std::string_view take(size_t size) {
    if (size > unread_.size()) {
      kit::fail_internal("a message from a child process is cut short");
    }
    const std::string_view taken = unread_.substr(0, size);
    unread_.remove_prefix(size);
    return taken;
  }

  void transfer(std::string& text) {
    size_t size = text.size();
    transfer(size);
    if (writing_) {
      written_ += text;
    } else {
      text = take(size);
    }
  }

  template <typename Value>
  void transfer(std::optional<Value>& optional) {
    bool present = optional.has_value();
    transfer(present);
    if (present) {
      transfer(writing_ ? *optional : optional.emplace());
    }
  }

  template <typename Value>
  void transfer(std::vector<Value>& values) {
    size_t size = values.size();
    transfer(size);
    values.resize(size);
    for (Value& value : values) {
      transfer(value);
    }
  }

  template <typename Value>
  void transfer(Value& value) {
    if constexpr (std::is_class_v<Value>) {
      value.fields(*this);
    } else if (writing_) {
      written_.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    }
  }

  bool writing_;
  std::string written_;
  std::string_view unread_;
};

}  // namespace lab
