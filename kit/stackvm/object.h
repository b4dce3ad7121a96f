// Values and objects as both engines and the collector see them.
//
// An object is a header word and a word for each field. The low half of the header is the number of
// its class. A `String` has its length and then its bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace kit::stackvm {

/// Any value. A narrow one is in the low bits; the stack loop keeps the rest zero.
using Word = uint64_t;
inline constexpr int32_t word_size = sizeof(Word);

inline constexpr Word null_value = 0;
/// What a reference that may not be null, or a label, holds until its first store.
inline constexpr Word uninitialized_value = 1;
/// The label of block N is N more than this.
inline constexpr Word first_label_value = 2;

/// In the header of an old object that is not yet remembered: a store of a pointer must report it.
inline constexpr Word watched_bit = Word{1} << 32;

inline constexpr size_t first_field = 1;
inline constexpr size_t string_header_words = 2;

/// The fields of a `Type`, which programs cannot name.
enum TypeField : uint8_t { DescribedType = first_field, CheckedClass, AcceptsNull };

inline Word* words_of(Word object) {
  return reinterpret_cast<Word*>(object);
}

inline Word address_of(const void* object) {
  return reinterpret_cast<Word>(object);
}

inline uint32_t class_of(Word object) {
  return static_cast<uint32_t>(words_of(object)[0]);
}

constexpr size_t words_for_string(size_t length) {
  return string_header_words + (length + word_size - 1) / word_size;
}

inline std::string_view text_of(Word string) {
  const Word* words = words_of(string);
  return {reinterpret_cast<const char*>(words + string_header_words), words[first_field]};
}

}  // namespace kit::stackvm
