// The one list of bytecode operations. Opcodes, handlers and the encoder's rules derive from it.
//
// A row is X(Name, forms, function). `forms` has a word for each operand, and each letter of a word
// is a `Form` that the operand may take. There is a handler for every combination that reads the
// latest result at most once. The function, from arithmetic.h or effects.h, says what it does.
//
// The upper half of a 32-bit value means nothing, so operations whose low bits do not depend on
// high ones serve both widths. Where a name has two widths, the 64-bit row follows the 32-bit one.
#pragma once

#define KIT_INTERP_INTEGERS(X, name, forms, function) \
  X(name##32, forms, function<uint32_t>)              \
  X(name##64, forms, function<uint64_t>)

#define KIT_INTERP_FLOATS(X, name, forms, function) \
  X(name##32, forms, function<float>)               \
  X(name##64, forms, function<double>)

#define KIT_INTERP_SIZES(X, name, forms, function) \
  X(name##8, forms, function<uint8_t>)             \
  X(name##16, forms, function<uint16_t>)           \
  KIT_INTERP_INTEGERS(X, name, forms, function)

#define KIT_INTERP_CONDITION(X, name, condition, forms, function, narrow, wide) \
  X(name##condition##32, forms, function<narrow, ir::Condition::condition>)     \
  X(name##condition##64, forms, function<wide, ir::Condition::condition>)

/// In the order of `ir::Condition`.
#define KIT_INTERP_CONDITIONS(X, name, forms, function)                      \
  KIT_INTERP_CONDITION(X, name, Eq, forms, function, uint32_t, uint64_t)     \
  KIT_INTERP_CONDITION(X, name, Ne, forms, function, uint32_t, uint64_t)     \
  KIT_INTERP_CONDITION(X, name, LtS, forms, function, int32_t, int64_t)      \
  KIT_INTERP_CONDITION(X, name, GeS, forms, function, int32_t, int64_t)      \
  KIT_INTERP_CONDITION(X, name, GtS, forms, function, int32_t, int64_t)      \
  KIT_INTERP_CONDITION(X, name, LeS, forms, function, int32_t, int64_t)      \
  KIT_INTERP_CONDITION(X, name, LtU, forms, function, uint32_t, uint64_t)    \
  KIT_INTERP_CONDITION(X, name, GeU, forms, function, uint32_t, uint64_t)    \
  KIT_INTERP_CONDITION(X, name, GtU, forms, function, uint32_t, uint64_t)    \
  KIT_INTERP_CONDITION(X, name, LeU, forms, function, uint32_t, uint64_t)    \
  KIT_INTERP_CONDITION(X, name, OrderedEq, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedNe, forms, function, float, double) \
  KIT_INTERP_CONDITION(X, name, OrderedNe, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedEq, forms, function, float, double) \
  KIT_INTERP_CONDITION(X, name, OrderedLt, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedGe, forms, function, float, double) \
  KIT_INTERP_CONDITION(X, name, OrderedLe, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedGt, forms, function, float, double) \
  KIT_INTERP_CONDITION(X, name, OrderedGt, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedLe, forms, function, float, double) \
  KIT_INTERP_CONDITION(X, name, OrderedGe, forms, function, float, double)   \
  KIT_INTERP_CONDITION(X, name, UnorderedLt, forms, function, float, double)

/// The indexed row follows the plain one.
#define KIT_INTERP_LOAD(X, name, type) \
  X(Load##name, "rl i", load<type>)    \
  X(LoadIndexed##name, "rl i rlsSuU n", load_indexed<type>)

#define KIT_INTERP_STORE(X, name, type)   \
  X(Store##name, "rli rl i", store<type>) \
  X(StoreIndexed##name, "rli rl i rlsSuU n", store_indexed<type>)

#define KIT_INTERP_INTEGER_OPERATIONS(X)                       \
  X(Add, "rl ri", add<uint64_t>)                               \
  X(Sub, "rli rl", subtract<uint64_t>)                         \
  X(Mul, "rl ri", multiply<uint64_t>)                          \
  X(And, "rl ri", bitwise_and)                                 \
  X(Or, "rl ri", bitwise_or)                                   \
  X(Xor, "rl ri", bitwise_xor)                                 \
  X(AddScaled, "rl i rlsSuU n", add_scaled)                    \
  X(Select, "rl ri ri", select)                                \
  X(Extend8, "rl", extend_sign<int8_t>)                        \
  X(Extend16, "rl", extend_sign<int16_t>)                      \
  X(Extend32, "rl", extend_sign<int32_t>)                      \
  KIT_INTERP_INTEGERS(X, Shl, "rli rli", shift_left)           \
  KIT_INTERP_INTEGERS(X, ShrS, "rl rli", shift_right_signed)   \
  KIT_INTERP_INTEGERS(X, ShrU, "rl rli", shift_right)          \
  KIT_INTERP_INTEGERS(X, Rotl, "rl ri", rotate_left)           \
  KIT_INTERP_INTEGERS(X, Rotr, "rl ri", rotate_right)          \
  KIT_INTERP_INTEGERS(X, Smulh, "rl ri", multiply_high_signed) \
  KIT_INTERP_INTEGERS(X, Umulh, "rl ri", multiply_high)        \
  KIT_INTERP_INTEGERS(X, Sdiv, "rl ri", divide_signed)         \
  KIT_INTERP_INTEGERS(X, Udiv, "rl ri", divide_unsigned)       \
  KIT_INTERP_INTEGERS(X, Srem, "rl ri", remainder_signed)      \
  KIT_INTERP_INTEGERS(X, Urem, "rl ri", remainder_unsigned)    \
  KIT_INTERP_INTEGERS(X, Popcount, "rl", count_ones)           \
  KIT_INTERP_INTEGERS(X, Clz, "rl", count_leading_zeros)       \
  KIT_INTERP_INTEGERS(X, Ctz, "rl", count_trailing_zeros)      \
  KIT_INTERP_INTEGERS(X, Bswap, "rl", swap_bytes)              \
  KIT_INTERP_CONDITIONS(X, Compare, "rl ri", compare)

#define KIT_INTERP_FLOAT_OPERATIONS(X)               \
  KIT_INTERP_FLOATS(X, Fadd, "rl ri", add)           \
  KIT_INTERP_FLOATS(X, Fsub, "rli rli", subtract)    \
  KIT_INTERP_FLOATS(X, Fmul, "rl ri", multiply)      \
  KIT_INTERP_FLOATS(X, Fdiv, "rli rli", divide)      \
  KIT_INTERP_FLOATS(X, Fneg, "rl", negate)           \
  KIT_INTERP_FLOATS(X, Fabs, "rl", absolute)         \
  KIT_INTERP_FLOATS(X, Fsqrt, "rl", square_root)     \
  KIT_INTERP_FLOATS(X, IntToFloat, "rl", from_int)   \
  KIT_INTERP_FLOATS(X, LongToFloat, "rl", from_long) \
  KIT_INTERP_FLOATS(X, IntFromFloat, "rl", to_int)   \
  KIT_INTERP_FLOATS(X, LongFromFloat, "rl", to_long) \
  X(Fext, "rl", convert<double, float>)              \
  X(Ftrunc, "rl", convert<float, double>)            \
  X(ExtendedFloat, "i r r r", extended_float)

#define KIT_INTERP_MEMORY_OPERATIONS(X)                     \
  X(Move, "rli", move)                                      \
  KIT_INTERP_LOAD(X, U8, uint8_t)                           \
  KIT_INTERP_LOAD(X, U16, uint16_t)                         \
  KIT_INTERP_LOAD(X, U32, uint32_t)                         \
  KIT_INTERP_LOAD(X, U64, uint64_t)                         \
  KIT_INTERP_LOAD(X, S8, int8_t)                            \
  KIT_INTERP_LOAD(X, S16, int16_t)                          \
  KIT_INTERP_LOAD(X, S32, int32_t)                          \
  KIT_INTERP_LOAD(X, F32, float)                            \
  KIT_INTERP_LOAD(X, F64, double)                           \
  KIT_INTERP_STORE(X, U8, uint8_t)                          \
  KIT_INTERP_STORE(X, U16, uint16_t)                        \
  KIT_INTERP_STORE(X, U32, uint32_t)                        \
  KIT_INTERP_STORE(X, U64, uint64_t)                        \
  KIT_INTERP_STORE(X, F32, float)                           \
  KIT_INTERP_STORE(X, F64, double)                          \
  X(CopyWords, "rl i rl i n", copy_words)                   \
  X(CopyBytes, "r i r i i", copy_bytes)                     \
  X(SetBytes, "r i n n", set_bytes)                         \
  KIT_INTERP_SIZES(X, AtomicLoad, "r", atomic_load)         \
  KIT_INTERP_SIZES(X, AtomicStore, "r r", atomic_store)     \
  KIT_INTERP_SIZES(X, AtomicUpdate, "r r n", atomic_update) \
  KIT_INTERP_SIZES(X, AtomicCas, "r r r", atomic_cas)       \
  X(Fence, "", fence)                                       \
  X(Alloca, "ri i n", allocate)                             \
  X(StackSave, "", save_stack)                              \
  X(StackRestore, "r", restore_stack)                       \
  X(ThreadLocal, "i i", thread_local_address)               \
  X(Translate, "rl i n", translate)

#define KIT_INTERP_CONTROL_OPERATIONS(X)              \
  KIT_INTERP_CONDITIONS(X, Branch, "rl ri t", branch) \
  X(Jump, "t", jump)                                  \
  X(JumpTable, "rlsSuU n", jump_table)                \
  X(JumpIndirect, "rl", jump_indirect)                \
  X(Call, "i n", call)                                \
  X(CallAddress, "rli i n", call_address)             \
  X(TailCall, "i n n", tail_call)                     \
  X(TailCallAddress, "rli i n n", tail_call_address)  \
  X(StageArguments, "i n", stage_arguments)           \
  X(EnterVariadic, "i n", enter_variadic)             \
  X(Return, "rli", return_value)                      \
  X(Trap, "n", trap)                                  \
  X(Step, "", step)                                   \
  X(Count, "i", count)                                \
  X(Exit, "", exit_dispatch)

#define KIT_INTERP_OPERATIONS(X)   \
  KIT_INTERP_INTEGER_OPERATIONS(X) \
  KIT_INTERP_FLOAT_OPERATIONS(X)   \
  KIT_INTERP_MEMORY_OPERATIONS(X)  \
  KIT_INTERP_CONTROL_OPERATIONS(X)
