// A set of the enumerators of a small `enum class`, held in one integer.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace kit {

/// Enumerator N is bit N of `Bits`.
template <typename Enum, typename Bits = uint32_t>
class FlagSet {
 public:
  constexpr FlagSet() = default;
  constexpr FlagSet(Enum flag) : bits_(Bits{1} << static_cast<unsigned>(flag)) {}
  constexpr FlagSet(std::initializer_list<Enum> flags) {
    for (Enum flag : flags) {
      bits_ |= FlagSet(flag).bits_;
    }
  }
  static constexpr FlagSet from_bits(Bits bits) {
    FlagSet set;
    set.bits_ = bits;
    return set;
  }

  constexpr Bits bits() const { return bits_; }
  constexpr bool empty() const { return bits_ == 0; }
  /// Whether any member of `other` is in this set.
  constexpr bool has(FlagSet other) const { return (bits_ & other.bits_) != 0; }
  constexpr FlagSet without(FlagSet other) const { return from_bits(bits_ & ~other.bits_); }
  constexpr FlagSet operator|(FlagSet other) const { return from_bits(bits_ | other.bits_); }
  constexpr FlagSet operator&(FlagSet other) const { return from_bits(bits_ & other.bits_); }
  constexpr void operator|=(FlagSet other) { bits_ |= other.bits_; }
  constexpr void remove(FlagSet other) { bits_ &= ~other.bits_; }
  constexpr bool operator==(const FlagSet&) const = default;

 private:
  Bits bits_ = 0;
};

}  // namespace kit
