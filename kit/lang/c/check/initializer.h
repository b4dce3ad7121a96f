// Works out which subobject each value of an initialiser is for.
//
// The builder keeps a cursor: a stack of levels, one for each aggregate around the subobject that
// comes next. A level is pushed by a brace, by a designator, or by a value whose braces were left
// out; only the first kind waits for a closing brace.
#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "kit/lang/c/check/checker.h"
#include "kit/lang/c/check/static_image.h"

namespace kit::lang::c {

class InitializerBuilder {
 public:
  /// `type` is complete, or an array of unknown length.
  InitializerBuilder(Checker& checker, Type type, bool is_static);

  void open_brace(Place place);
  void close_brace();
  void add(Expr* value);
  /// Whether a number that is added now is copied, so that its node is no longer needed.
  bool copies_numbers() const { return is_static_ && ranges_.empty(); }

  /// Gives a token for `end_designation`, which is called after the designated initialiser.
  size_t begin_designation();
  void designate_member(NameId name, Place place);
  void designate_elements(const IntegerExpr& first, const IntegerExpr& last);
  void end_designation(size_t token, Place place);

  // The results. One of the last three is called, once.
  /// With the length that the initialiser gave it.
  Type completed_type();
  Initializer automatic_initializer();
  const StaticData* static_data();
  Expr* compound_literal(Place place);

 private:
  enum class Shape : uint8_t {
    /// Holds one value of its own type: the object itself, or a scalar in braces.
    Single,
    Elements,
    Fields,
    /// Braces around excess values.
    Ignored,
  };

  struct Level {
    InitialValue object;
    Shape shape = Shape::Single;
    bool has_braces = false;
    /// Of the subobject that comes next.
    uint64_t index = 0;
  };

  /// The further elements of `[first ... last]`, which repeat what the first is given.
  struct Range {
    size_t level = 0;
    size_t first_value = 0;
    uint64_t count = 0;
  };

  static bool is_exhausted(const Level& level);
  bool find_next();
  InitialValue next_subobject();
  void choose_union_member(const Level& level);
  void enter(const InitialValue& object, bool has_braces);
  void advance();
  void leave();
  Level& designated_level(Place place);
  bool add_whole(InitialValue object, Expr* value);
  void add_string(InitialValue array, Expr* value);
  void clear(const InitialValue& object);
  void store(const InitialValue& initial);
  void repeat(const Range& range, Place place);
  void note_open_array(const InitialValue& array, uint64_t length, Place place);
  void warn_of_excess(Place place);

  Checker& checker_;
  Unit& unit_;
  Type type_;
  bool is_static_;
  bool is_first_designator_ = false;
  bool has_warned_ = false;
  Place place_;
  std::vector<Level> levels_;
  std::vector<Range> ranges_;
  /// For a static object, only those that a range may yet repeat.
  std::vector<InitialValue> values_;
  StaticImage image_;
  /// The member last chosen for the union of this offset and type.
  std::map<std::pair<uint64_t, const TypeNode*>, uint64_t> union_members_;
  /// The length of the object, if its type leaves that open.
  uint64_t length_ = 0;
  /// The end of the last element of an array of unknown length.
  uint64_t open_end_ = 0;
  /// The end of the furthest value, and how many bytes before it have been given one.
  uint64_t written_end_ = 0;
  uint64_t written_bytes_ = 0;
  uint64_t repeated_values_ = 0;
};

}  // namespace kit::lang::c
