#include "kit/lang/c/check/initializer.h"

#include <algorithm>

#include "kit/lang/c/tree/limits.h"

namespace kit::lang::c {

namespace {

/// For an automatic object, each repeated value is an instruction.
constexpr uint64_t most_repeated_stores = uint64_t{1} << 18;

bool has_subobjects(Type type) {
  return type->is_array() || type->is_vector() || type->is_record();
}

bool is_string_for(Type array, const Expr& value) {
  return value.is(ExprKind::String) && array->is_array() && array->element->is_integer() &&
         array->element->size == value.type->element->size;
}

bool is_compound_literal(const Expr& value) {
  return value.is(ExprKind::CompoundLiteral) ||
         (value.is(ExprKind::Global) && value.as<GlobalExpr>().global->name == NameId::None);
}

uint64_t skip_padding(const RecordType& record, uint64_t index) {
  while (index < record.fields.size() && record.fields[index].is_padding()) {
    ++index;
  }
  return index;
}

}  // namespace

InitializerBuilder::InitializerBuilder(Checker& checker, Type type, bool is_static)
    : checker_(checker), unit_(checker.unit()), type_(type), is_static_(is_static), image_(unit_) {
  constexpr size_t usual_depth = 4;
  levels_.reserve(usual_depth);
  levels_.push_back({.object = {.type = type}, .has_braces = true});
}

bool InitializerBuilder::is_exhausted(const Level& level) {
  const Type type = level.object.type;
  switch (level.shape) {
    case Shape::Single:
      return level.index != 0;
    case Shape::Elements:
      if (!type->is_complete) {
        return level.index > limits::type_size;
      }
      return level.index >= (type->is_array() ? type->array().length : type->lane_count());
    case Shape::Fields:
      return level.index >= type->record().fields.size();
    default:
      return true;
  }
}

/// Leaves the full levels that have no braces. Returns whether there is room for another value.
bool InitializerBuilder::find_next() {
  while (is_exhausted(levels_.back())) {
    if (levels_.back().has_braces) {
      return false;
    }
    leave();
  }
  return true;
}

InitialValue InitializerBuilder::next_subobject() {
  const Level& level = levels_.back();
  const InitialValue& outer = level.object;
  if (level.shape == Shape::Single) {
    return outer;
  }
  if (level.shape == Shape::Elements) {
    note_open_array(outer, level.index + 1, place_);
    const Type element = outer.type->element;
    return {outer.offset + level.index * element->size, element};
  }
  if (outer.type->is(TypeKind::Union)) {
    choose_union_member(level);
  }
  const Field& field = outer.type->record().fields[level.index];
  return {outer.offset + field.offset, field.type, nullptr, field.is_bit_field ? &field : nullptr};
}

void InitializerBuilder::note_open_array(const InitialValue& array, uint64_t length, Place place) {
  if (array.type->is_complete) {
    return;
  }
  const uint64_t element_size = array.type->element->size;
  if (UInt128{length} * element_size > limits::type_size) {
    unit_.reject(place, "the array is too large");
  }
  if (array.type.node() == type_.node()) {
    length_ = std::max(length_, length);
  } else if (!is_static_) {
    unit_.reject(place, "only a static object's flexible array member can be initialised");
  } else if (!type_->is_record()) {
    unit_.reject(place, "a flexible array member cannot be initialised inside an array");
  }
  open_end_ = std::max(open_end_, array.offset + length * element_size);
}

void InitializerBuilder::choose_union_member(const Level& level) {
  const auto [entry, is_new] =
      union_members_.try_emplace({level.object.offset, level.object.type->original}, level.index);
  if (!is_new && entry->second != level.index) {
    entry->second = level.index;
    clear(level.object);
  }
}

void InitializerBuilder::enter(const InitialValue& object, bool has_braces) {
  Level level{.object = object, .has_braces = has_braces};
  if (object.type->is_record()) {
    level.shape = Shape::Fields;
    level.index = skip_padding(object.type->record(), 0);
  } else if (has_subobjects(object.type)) {
    level.shape = Shape::Elements;
  }
  levels_.push_back(level);
}

void InitializerBuilder::advance() {
  Level& level = levels_.back();
  if (level.shape != Shape::Fields) {
    ++level.index;
    return;
  }
  const RecordType& record = level.object.type->record();
  level.index =
      record.is(TypeKind::Union) ? record.fields.size() : skip_padding(record, level.index + 1);
}

void InitializerBuilder::leave() {
  const bool was_subobject = levels_.back().shape != Shape::Ignored;
  levels_.pop_back();
  if (was_subobject) {
    advance();
  }
}

void InitializerBuilder::warn_of_excess(Place place) {
  if (!std::exchange(has_warned_, true)) {
    unit_.warn(Warning::OtherViolation, place, "excess elements in the initialiser");
  }
}

void InitializerBuilder::open_brace(Place place) {
  place_ = place;
  if (!find_next()) {
    warn_of_excess(place);
    levels_.push_back({.shape = Shape::Ignored, .has_braces = true});
    return;
  }
  const InitialValue object = next_subobject();
  if (object.bit_field == nullptr) {
    clear(object);
  }
  enter(object, true);
}

void InitializerBuilder::close_brace() {
  while (!levels_.back().has_braces) {
    leave();
  }
  leave();
}

void InitializerBuilder::add(Expr* value) {
  place_ = value->place();
  if (Level& level = levels_.back(); level.shape == Shape::Elements && level.has_braces &&
                                     level.index == 0 && is_string_for(level.object.type, *value)) {
    level.index = limits::type_size + 1;
    return add_string(level.object, value);
  }
  while (find_next()) {
    const InitialValue object = next_subobject();
    if (add_whole(object, value)) {
      return advance();
    }
    if (levels_.size() == 1) {
      unit_.reject(place_, "cannot initialise '{}' with '{}'", type_, value->type);
    }
    enter(object, false);
    if (is_exhausted(levels_.back())) {
      leave();
      break;
    }
  }
  warn_of_excess(place_);
}

/// Gives `value` to `object` if it is for that, and not for the first of its subobjects.
bool InitializerBuilder::add_whole(InitialValue object, Expr* value) {
  if (is_string_for(object.type, *value)) {
    add_string(object, value);
    return true;
  }
  if (object.type->is_array()) {
    if (!is_compound_literal(*value) || !compatible(object.type.plain(), value->type.plain())) {
      return false;
    }
    note_open_array(object, value->type->array().length, place_);
    store({object.offset, value->type, value});
    return true;
  }
  const bool is_whole = !has_subobjects(object.type) ||
                        object.type.plain() == value->type.plain() ||
                        (object.type->is_vector() && value->type->is_vector());
  if (is_whole) {
    object.value = checker_.transfer(value, object.type, Transfer::Initialization, place_);
    store(object);
  }
  return is_whole;
}

void InitializerBuilder::add_string(InitialValue array, Expr* value) {
  const uint64_t length = value->type->array().length;
  if (!array.type->is_complete) {
    note_open_array(array, length, place_);
    array.type = value->type;
  } else if (length - 1 > array.type->array().length) {
    unit_.warn(Warning::OtherViolation, place_, "the string is too long for '{}'", array.type);
  }
  array.value = value;
  store(array);
}

void InitializerBuilder::clear(const InitialValue& object) {
  if (object.offset < written_end_ || !ranges_.empty()) {
    store({object.offset, object.type});
  }
}

void InitializerBuilder::store(const InitialValue& initial) {
  if (initial.offset >= written_end_ && initial.bit_field == nullptr) {
    written_bytes_ += initial.type->size;
  }
  written_end_ = std::max(written_end_, initial.offset + initial.type->size);
  if (!is_static_ || !ranges_.empty()) {
    values_.push_back(initial);
    return;
  }
  image_.write(initial);
}

size_t InitializerBuilder::begin_designation() {
  while (!levels_.back().has_braces) {
    levels_.pop_back();
  }
  is_first_designator_ = true;
  return ranges_.size();
}

/// The level that the next designator selects from.
InitializerBuilder::Level& InitializerBuilder::designated_level(Place place) {
  place_ = place;
  if (levels_.back().shape == Shape::Ignored) {
    unit_.reject(place, "a designator is among the excess elements of an initialiser");
  }
  if (!std::exchange(is_first_designator_, false)) {
    enter(next_subobject(), false);
  }
  return levels_.back();
}

void InitializerBuilder::designate_member(NameId name, Place place) {
  while (true) {
    Level& level = designated_level(place);
    const Type type = level.object.type;
    if (!type->is_record()) {
      unit_.reject(place, "a member designator needs a struct or union, not '{}'", type);
    }
    const Field* field = type->record().find(name);
    if (field == nullptr) {
      unit_.reject(place, "'{}' has no member named '{}'", type.plain(), name);
    }
    level.index = field - type->record().fields.data();
    if (field->name == name) {
      return;
    }
  }
}

void InitializerBuilder::designate_elements(const IntegerExpr& first, const IntegerExpr& last) {
  Level& level = designated_level(first.place());
  const Type type = level.object.type;
  if (!type->is_array()) {
    unit_.reject(place_, "an index designator needs an array, not '{}'", type);
  }
  const uint64_t limit = type->is_complete ? type->array().length : limits::type_size;
  if (first.value() < 0 || last.value() >= limit) {
    unit_.reject(place_, "the designator's index is outside '{}'", type);
  }
  if (last.value() < first.value()) {
    unit_.reject(place_, "the designator's range is empty");
  }
  level.index = first.low;
  note_open_array(level.object, last.low + 1, place_);
  if (last.low != first.low) {
    unit_.extension(place_, "a range of elements");
    ranges_.push_back({levels_.size() - 1, values_.size(), last.low - first.low});
  }
}

void InitializerBuilder::end_designation(size_t token, Place place) {
  while (ranges_.size() > token) {
    const Range range = ranges_.back();
    ranges_.pop_back();
    repeat(range, place);
  }
}

void InitializerBuilder::repeat(const Range& range, Place place) {
  std::vector<InitialValue> pattern(values_.begin() + range.first_value, values_.end());
  values_.resize(range.first_value);
  repeated_values_ += std::min(range.count, limits::repeated_values + 1) * pattern.size();
  const uint64_t limit = is_static_ ? limits::repeated_values : most_repeated_stores;
  if (repeated_values_ > limit) {
    unit_.exceed_limit(place, "the number of values that range designators repeat", limit);
  }
  for (InitialValue& initial : pattern) {
    InitialValue first = initial;
    if (!is_static_ && initial.value != nullptr && !initial.type->is_array()) {
      // The value is evaluated only once.
      const SavedValue saved = checker_.save(initial.value);
      first.value = saved.setup != nullptr ? saved.setup : saved.value;
      initial.value = saved.value;
    }
    store(first);
  }
  const uint64_t stride = levels_[range.level].object.type->element->size;
  for (uint64_t index = 0; index < range.count && !pattern.empty(); ++index) {
    for (InitialValue& initial : pattern) {
      initial.offset += stride;
      store(initial);
    }
  }
  // The cursor goes on from the range's last element.
  levels_[range.level].index += range.count;
  for (size_t inner = range.level + 1; inner < levels_.size(); ++inner) {
    levels_[inner].object.offset += range.count * stride;
  }
}

Type InitializerBuilder::completed_type() {
  if (!type_->is_complete) {
    type_ = unit_.types.array_of(type_.element(), length_);
  }
  return type_;
}

Initializer InitializerBuilder::automatic_initializer() {
  return {unit_.trees.copy(std::span<const InitialValue>(values_)),
          written_bytes_ != completed_type()->size || type_->has_variable_size};
}

const StaticData* InitializerBuilder::static_data() {
  return image_.finish(std::max(completed_type()->size, open_end_));
}

Expr* InitializerBuilder::compound_literal(Place place) {
  const Type type = completed_type();
  if (!is_static_) {
    Expr* literal = checker_.make<CompoundLiteralExpr>(ExprKind::CompoundLiteral, type, place.use,
                                                       &checker_.hidden_local(type, place),
                                                       automatic_initializer());
    literal->is_lvalue = true;
    return literal;
  }
  Global& object = *unit_.trees.make<Global>();
  object.kind = EntityKind::Global;
  object.type = type;
  object.place = place;
  object.flags = GlobalFlag::Defined;
  object.data = static_data();
  object.contents = object.data;
  return checker_.reference(object, place.use);
}

}  // namespace kit::lang::c
