// Each family of the builder's ops gives what C gives, in the JIT at every level and interpreted.
// RUN: %{host-cc} %s %{libkit} -lm -o %t && %t
#include <math.h>

#include "Inputs/harness.h"

#define A 1
#define B 2
#define GIVES(cg, a, b, expected) gives(finish_f(cg), a, b, expected, true, __LINE__)

static void gives(KitModule *module, int64_t a, int64_t b, int64_t expected, bool is_portable,
                  int line) {
  for (int level = 0; level <= 2; ++level) {
    KitJit *jit;
    OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, level));
    OK(kit_jit_new(compiler, &jit));
    OK(kit_jit_add(jit, module, NULL));
    require_at(((Binary)kit_jit_lookup(jit, "f"))(a, b) == expected, "the JIT", __FILE__, line);
    kit_jit_free(jit);
  }
  if (is_portable && kit_has_feature("interp")) {
    KitInterpProgram *program;
    uint64_t result = ~(uint64_t)expected;
    OK(kit_interp_program_new(compiler, NULL, 0, &program));
    OK(kit_interp_program_add(program, module));
    kit_interp_call(kit_interp_lookup(program, "f"), (uint64_t[]){a, b}, 2, &result);
    require_at((int64_t)result == expected, "the interpreter", __FILE__, line);
    kit_interp_program_free(program);
  }
  kit_module_free(module);
}

static KitCg *begin_with_both(void) {
  KitCg *cg = begin_f();
  get(cg, kit_cg_param(cg, 0));
  get(cg, kit_cg_param(cg, 1));
  return cg;
}

static int64_t bits(double value) {
  int64_t word;
  memcpy(&word, &value, sizeof word);
  return word;
}

static KitCg *begin_with_floats(void) {
  KitCg *cg = begin_f();
  for (KitCgLocal parameter = A; parameter <= B; ++parameter) {
    get(cg, parameter);
    kit_cg_convert(cg, KIT_CG_BITCAST, KIT_CG_F64);
  }
  return cg;
}

static void integers(void) {
  const int64_t a = -1000003, b = 13;
  const uint64_t u = (uint64_t)a;
  const int64_t results[] = {a + b,  a - b,  a * b,  -1,     12,     a / b,   u / b,
                             a % b,  u % b,  a & b,  a | b,  a ^ b,  u << b,  a >> b,
                             u >> b, u << b | u >> (64 - b), u >> b | u << (64 - b)};
  for (unsigned op = KIT_CG_IADD; op <= KIT_CG_ROTR; ++op) {
    KitCg *cg = begin_with_both();
    kit_cg_binop(cg, op);
    GIVES(cg, a, b, results[op]);
  }
  const int64_t unary_results[] = {-0x1230, ~0x1230, 4, 51, 4, INT64_C(0x3012) << 48};
  for (unsigned op = KIT_CG_NEG; op <= KIT_CG_BSWAP; ++op) {
    KitCg *cg = begin_with_both();
    kit_cg_drop(cg);
    kit_cg_unop(cg, op);
    GIVES(cg, 0x1230, 0, unary_results[op]);
  }
}

static void overflows(void) {
  // The result, or its complement if it overflowed.
  const struct {
    KitCgBinOp op;
    int64_t a, b, expected;
  } rows[] = {{KIT_CG_SADD_OVERFLOW, INT64_MAX, 1, ~INT64_MIN}, {KIT_CG_UADD_OVERFLOW, -1, 3, ~2},
              {KIT_CG_SSUB_OVERFLOW, INT64_MIN, 1, ~INT64_MAX}, {KIT_CG_USUB_OVERFLOW, 1, 3, ~-2},
              {KIT_CG_SMUL_OVERFLOW, -1, 3, -3},                {KIT_CG_UMUL_OVERFLOW, -1, 3, ~-3}};
  for (size_t row = 0; row < COUNT(rows); ++row) {
    KitCg *cg = begin_with_both();
    kit_cg_binop(cg, rows[row].op);
    kit_cg_convert(cg, KIT_CG_SEXT, KIT_CG_I64);
    kit_cg_binop(cg, KIT_CG_XOR);
    GIVES(cg, rows[row].a, rows[row].b, rows[row].expected);
  }
}

static void comparisons(void) {
  const int64_t pairs[][2] = {{-1, 1}, {1, 1}, {2, 1}};
  for (size_t row = 0; row < COUNT(pairs); ++row) {
    const int64_t a = pairs[row][0], b = pairs[row][1];
    const uint64_t u = a, v = b;
    const bool truths[] = {a == b, a != b, a < b, a <= b, a > b, a >= b, u < v, u <= v, u > v, u >= v};
    for (unsigned op = KIT_CG_EQ; op <= KIT_CG_GE_U; ++op) {
      KitCg *cg = begin_with_both();
      kit_cg_cmp(cg, op);
      number(cg, 10);
      number(cg, 20);
      kit_cg_select(cg);
      GIVES(cg, a, b, truths[op] ? 10 : 20);
    }
  }
  const double lefts[] = {0.5, 1, 2, NAN};
  for (size_t row = 0; row < COUNT(lefts); ++row) {
    const double x = lefts[row];
    const bool ordered[] = {x == 1, x < 1 || x > 1, x < 1, x <= 1, x > 1, x >= 1};
    for (unsigned op = KIT_CG_OEQ; op <= KIT_CG_UGE; ++op) {
      KitCg *cg = begin_with_floats();
      kit_cg_cmp(cg, op);
      kit_cg_convert(cg, KIT_CG_ZEXT, KIT_CG_I64);
      GIVES(cg, bits(x), bits(1), ordered[(op - KIT_CG_OEQ) % 6] || (op >= KIT_CG_UEQ && isnan(x)));
    }
  }
}

static void floats(void) {
  const double results[] = {7.5 + 2, 7.5 - 2, 7.5 * 2, 7.5 / 2};
  for (unsigned op = KIT_CG_FADD; op <= KIT_CG_FDIV; ++op) {
    KitCg *cg = begin_with_floats();
    kit_cg_binop(cg, op);
    kit_cg_convert(cg, KIT_CG_BITCAST, KIT_CG_I64);
    GIVES(cg, bits(7.5), bits(2), bits(results[op - KIT_CG_FADD]));
  }
  // -sqrt(|(float)a|) * 2.5, in three formats.
  KitCg *cg = begin_f();
  get(cg, A);
  kit_cg_convert(cg, KIT_CG_ITOF_S, KIT_CG_F32);
  kit_cg_unop(cg, KIT_CG_FABS);
  kit_cg_unop(cg, KIT_CG_FSQRT);
  kit_cg_unop(cg, KIT_CG_FNEG);
  kit_cg_convert(cg, KIT_CG_FEXT, KIT_CG_F128);
  kit_cg_push_float(cg, KIT_CG_F128, 2.5);
  kit_cg_binop(cg, KIT_CG_FMUL);
  kit_cg_convert(cg, KIT_CG_FTRUNC, KIT_CG_F64);
  kit_cg_convert(cg, KIT_CG_FTOI_S, KIT_CG_I64);
  GIVES(cg, -81, 0, -22);

  cg = begin_f();
  get(cg, A);
  kit_cg_convert(cg, KIT_CG_TRUNC, KIT_CG_I32);
  kit_cg_convert(cg, KIT_CG_ITOF_U, KIT_CG_F64);
  kit_cg_push_bits(cg, KIT_CG_F64, bits(2), 0);
  kit_cg_binop(cg, KIT_CG_FMUL);
  kit_cg_convert(cg, KIT_CG_FTOI_U, KIT_CG_I64);
  GIVES(cg, -1, 0, INT64_C(2) * UINT32_MAX);
}

static void modes(void) {
  for (unsigned mode = 0; mode < 2; ++mode) {
    KitCg *cg = begin_with_floats();
    kit_cg_set_modes(cg, mode * KIT_CG_TARGET_FPTOINT_EDGES);
    kit_cg_drop(cg);
    kit_cg_convert(cg, KIT_CG_FTOI_S, KIT_CG_I64);
    GIVES(cg, bits(1e30), 0, mode == 0 ? INT64_MAX : INT64_MIN);
  }
  KitCg *cg = begin_with_both();
  kit_cg_binop(cg, KIT_CG_SDIV);
  GIVES(cg, INT64_MIN, -1, INT64_MIN);

  char *text;
  size_t size;
  cg = begin_with_both();
  kit_cg_set_modes(cg, KIT_CG_TARGET_DIV_EDGES | KIT_CG_TARGET_SHIFT_EDGES);
  kit_cg_binop(cg, KIT_CG_SDIV);
  kit_cg_dup(cg);
  kit_cg_binop(cg, KIT_CG_SHL);
  KitModule *module = finish_f(cg);
  OK(kit_module_emit(module, KIT_OUTPUT_IR, &text, &size));
  REQUIRE(strstr(text, "target_div") != NULL && strstr(text, "target_shift") != NULL);
  free(text);
  gives(module, 12, 4, 3 << 3, true, __LINE__);
}

struct mixed {
  int8_t tag;
  float weights[2];
  int32_t count;
};

static struct mixed scale(struct mixed value, int8_t factor) {
  return (struct mixed){value.tag, {value.weights[0], value.weights[1] * factor}, value.count + 1};
}

static void aggregates(void) {
  KitCg *cg = begin_f();
  const KitCgTypeId fields[] = {KIT_CG_I8, kit_cg_type_array(cg, KIT_CG_F32, 2), KIT_CG_I32};
  const KitCgTypeId mixed = kit_cg_type_struct(cg, fields, 3);
  REQUIRE(kit_cg_type_size(cg, mixed) == sizeof(struct mixed));
  REQUIRE(kit_cg_type_alignment(cg, mixed) == _Alignof(struct mixed));
  REQUIRE(kit_cg_type_offset(cg, mixed, 2) == offsetof(struct mixed, count));
  REQUIRE(kit_cg_type_size(cg, kit_cg_type_union(cg, fields, 3)) == 8);

  // (long)scale(*(struct mixed *)a, -3).weights[b]
  const KitCgLocal result = kit_cg_local(cg, mixed);
  kit_cg_push_local(cg, result);
  kit_cg_push_int(cg, KIT_CG_PTR, (intptr_t)scale);
  get(cg, A);
  kit_cg_convert(cg, KIT_CG_BITCAST, KIT_CG_PTR);
  kit_cg_deref(cg, mixed, 0);
  kit_cg_load(cg);
  kit_cg_push_int(cg, KIT_CG_I8, -3);
  const KitCgTypeId parameters[] = {mixed, KIT_CG_S8};
  kit_cg_call_indirect(cg, kit_cg_type_func(cg, mixed, parameters, 2, false), 2, 0);
  kit_cg_store(cg);
  kit_cg_push_local(cg, result);
  kit_cg_field(cg, 1);
  get(cg, B);
  kit_cg_index(cg);
  kit_cg_load(cg);
  kit_cg_convert(cg, KIT_CG_FTOI_S, KIT_CG_I64);
  const struct mixed value = {1, {2, 7}, 3};
  GIVES(cg, (intptr_t)&value, 1, -21);
}

static void bit_fields(void) {
  // Bits 4 to 8 of a are stored to, and read back with their sign.
  KitCg *cg = begin_f();
  kit_cg_push_local(cg, A);
  kit_cg_bitfield(cg, 4, 5, true);
  kit_cg_dup(cg);
  get(cg, B);
  kit_cg_store(cg);
  kit_cg_load(cg);
  get(cg, A);
  kit_cg_binop(cg, KIT_CG_IADD);
  GIVES(cg, 0xf00f, 0x3e, 0xf1ef - 2);
}

static void data(void) {
  KitCg *cg = begin_f();
  const int64_t values[] = {10, 20};
  const KitCgSymbol table =
      kit_cg_declare(cg, "table", kit_cg_type_array(cg, KIT_CG_I64, 3), KIT_CG_READ_ONLY);
  const KitCgSymbol alias = kit_cg_declare(cg, "alias", KIT_CG_I64, 0);
  const KitCgSymbol pointer = kit_cg_declare(cg, NULL, KIT_CG_PTR, 0);
  const KitCgSymbol counter = kit_cg_declare(cg, "counter", KIT_CG_I64, KIT_CG_THREAD_LOCAL);
  kit_cg_define_data(cg, table, 64, values, sizeof values, NULL, 0);
  kit_cg_define_alias(cg, alias, table);
  kit_cg_define_data(cg, pointer, 0, NULL, 0, &(KitCgPointer){.symbol = table, .addend = 8}, 1);
  kit_cg_define_data(cg, counter, 0, &(int64_t){300}, 8, NULL, 0);
  kit_cg_push_symbol(cg, pointer);
  kit_cg_load(cg);
  kit_cg_deref(cg, KIT_CG_I64, KIT_CG_VOLATILE | KIT_CG_UNALIGNED);
  kit_cg_load(cg);
  const KitCgSymbol others[] = {alias, counter};
  for (size_t index = 0; index < COUNT(others); ++index) {
    kit_cg_push_symbol(cg, others[index]);
    kit_cg_load(cg);
    kit_cg_binop(cg, KIT_CG_IADD);
  }
  GIVES(cg, 0, 0, 330);
}

static void scopes(void) {
  // 1000 + gcd(a, b), with the 1000 waiting on the stack throughout.
  KitCg *cg = begin_f();
  number(cg, 1000);
  const KitCgScope loop = kit_cg_loop_begin(cg, KIT_CG_I64);
  get(cg, B);
  const KitCgScope more = kit_cg_if_begin(cg, KIT_CG_VOID);
  get(cg, B);
  get(cg, A);
  get(cg, B);
  kit_cg_binop(cg, KIT_CG_UREM);
  set(cg, B);
  set(cg, A);
  kit_cg_continue(cg, loop);
  kit_cg_if_end(cg, more);
  get(cg, A);
  kit_cg_scope_end(cg, loop);
  kit_cg_binop(cg, KIT_CG_IADD);
  GIVES(cg, 84, 120, 1012);

  for (int64_t a = 0; a < 2; ++a) {
    cg = begin_f();
    const KitCgScope block = kit_cg_block_begin(cg, KIT_CG_I64);
    get(cg, A);
    const KitCgScope choice = kit_cg_if_begin(cg, KIT_CG_I64);
    number(cg, 5);
    kit_cg_break(cg, block);
    kit_cg_if_else(cg, choice);
    number(cg, 6);
    kit_cg_if_end(cg, choice);
    kit_cg_unop(cg, KIT_CG_NEG);
    kit_cg_scope_end(cg, block);
    GIVES(cg, a, 0, a != 0 ? 5 : -6);
  }
}

static void labels(void) {
  // A value that was pushed before a label is still there each time round.
  KitCg *cg = begin_f();
  const KitCgLabel again = kit_cg_label_new(cg);
  get(cg, A);
  kit_cg_label_place(cg, again);
  get(cg, A);
  kit_cg_binop(cg, KIT_CG_IADD);
  set(cg, A);
  get(cg, B);
  number(cg, 1);
  kit_cg_binop(cg, KIT_CG_ISUB);
  kit_cg_dup(cg);
  set(cg, B);
  kit_cg_branch(cg, true, again);
  get(cg, A);
  GIVES(cg, 7, 3, 28);

  for (int64_t a = 1; a <= 3; ++a) {
    cg = begin_f();
    KitCgLabel targets[4];
    for (size_t index = 0; index < COUNT(targets); ++index) {
      targets[index] = kit_cg_label_new(cg);
    }
    get(cg, A);
    kit_cg_switch(cg, (KitCgCase[]){{1, targets[0]}, {2, targets[1]}}, 2, 0);
    kit_cg_push_label(cg, targets[2]);
    kit_cg_jump_indirect(cg, targets, 3);
    for (size_t index = 0; index < 3; ++index) {
      kit_cg_label_place(cg, targets[index]);
      number(cg, 11 * (index + 1));
      set(cg, B);
      kit_cg_jump(cg, targets[3]);
    }
    kit_cg_label_place(cg, targets[3]);
    get(cg, B);
    GIVES(cg, a, 0, 11 * a);
  }
}

static void calls(void) {
  // strlen("four") + second(0, a, b), where `second` is variadic; then by a tail call.
  KitCg *cg;
  OK(kit_cg_new(compiler, &cg));
  const KitCgTypeId words[] = {KIT_CG_I64, KIT_CG_I64}, pointer = KIT_CG_PTR;
  const KitCgSymbol second =
      kit_cg_declare(cg, "second", kit_cg_type_func(cg, KIT_CG_I64, words, 1, true), KIT_CG_INTERNAL);
  kit_cg_func_begin(cg, second);
  kit_cg_push_local(cg, kit_cg_local(cg, KIT_CG_VA_LIST));
  kit_cg_addr(cg);
  kit_cg_dup(cg);
  kit_cg_intrinsic(cg, KIT_CG_VA_START);
  kit_cg_dup(cg);
  kit_cg_va_arg(cg, KIT_CG_I64);
  kit_cg_drop(cg);
  kit_cg_va_arg(cg, KIT_CG_I64);
  kit_cg_ret(cg);
  kit_cg_func_end(cg);

  const KitCgTypeId binary = kit_cg_type_func(cg, KIT_CG_I64, words, 2, false);
  const KitCgSymbol sum = kit_cg_declare(cg, "sum", binary, KIT_CG_NEVER_INLINE);
  kit_cg_func_begin(cg, sum);
  kit_cg_push_string(cg, "four");
  kit_cg_call(cg, kit_cg_declare(cg, "strlen", kit_cg_type_func(cg, KIT_CG_I64, &pointer, 1, false), 0), 1, 0);
  number(cg, 0);
  get(cg, A);
  get(cg, B);
  kit_cg_call(cg, second, 3, 0);
  kit_cg_binop(cg, KIT_CG_IADD);
  kit_cg_ret(cg);
  kit_cg_func_end(cg);

  kit_cg_func_begin(cg, kit_cg_declare(cg, "f", binary, 0));
  kit_cg_push_symbol(cg, sum);
  get(cg, B);
  get(cg, A);
  kit_cg_call_indirect(cg, binary, 2, KIT_CG_TAIL);
  number(cg, 0);
  GIVES(cg, 30, 50, 34);
}

static void atomics(void) {
  const int64_t updated[] = {10, 22, 2, 8, 14, 6, ~8};
  for (unsigned op = KIT_CG_ATOMIC_XCHG; op <= KIT_CG_ATOMIC_NAND; ++op) {
    KitCg *cg = begin_f();
    kit_cg_push_local(cg, A);
    get(cg, B);
    kit_cg_atomic(cg, op, KIT_CG_ACQ_REL, 0);
    kit_cg_atomic(cg, KIT_CG_ATOMIC_FENCE, KIT_CG_SEQ_CST, 0);
    kit_cg_push_local(cg, A);
    kit_cg_atomic(cg, KIT_CG_ATOMIC_LOAD, KIT_CG_ACQUIRE, 0);
    kit_cg_binop(cg, KIT_CG_IMUL);
    GIVES(cg, 12, 10, 12 * updated[op - KIT_CG_ATOMIC_XCHG]);
  }
  for (int64_t b = 4; b <= 5; ++b) {
    KitCg *cg = begin_f();
    kit_cg_push_local(cg, A);
    kit_cg_dup(cg);
    number(cg, 5);
    kit_cg_atomic(cg, KIT_CG_ATOMIC_STORE, KIT_CG_RELEASE, 0);
    get(cg, B);
    number(cg, 100);
    kit_cg_atomic(cg, KIT_CG_ATOMIC_CAS, KIT_CG_SEQ_CST, KIT_CG_RELAXED);
    kit_cg_convert(cg, KIT_CG_ZEXT, KIT_CG_I64);
    kit_cg_binop(cg, KIT_CG_IADD);
    get(cg, A);
    kit_cg_binop(cg, KIT_CG_IADD);
    GIVES(cg, 0, b, b == 5 ? 106 : 10);
  }
}

static void memory(void) {
  // Fills b bytes of stack with 3, and copies the first eight over a.
  KitCg *cg = begin_f();
  kit_cg_intrinsic(cg, KIT_CG_STACK_SAVE);
  kit_cg_push_local(cg, A);
  kit_cg_addr(cg);
  get(cg, B);
  kit_cg_alloca(cg, 32);
  kit_cg_dup(cg);
  kit_cg_push_int(cg, KIT_CG_I8, 3);
  get(cg, B);
  kit_cg_intrinsic(cg, KIT_CG_MEMSET);
  number(cg, 8);
  kit_cg_intrinsic(cg, KIT_CG_MEMCPY);
  kit_cg_intrinsic(cg, KIT_CG_STACK_RESTORE);
  get(cg, A);
  number(cg, 0);
  kit_cg_intrinsic(cg, KIT_CG_EXPECT);
  GIVES(cg, 0, 100, INT64_C(0x0303030303030303));

  cg = begin_f();
  const KitCgLocal buffer = kit_cg_local(cg, kit_cg_type_array(cg, KIT_CG_I128, 32));
  kit_cg_push_local(cg, buffer);
  kit_cg_addr(cg);
  kit_cg_intrinsic(cg, KIT_CG_SETJMP);
  kit_cg_dup(cg);
  const KitCgScope returned = kit_cg_if_begin(cg, KIT_CG_VOID);
  kit_cg_if_else(cg, returned);
  kit_cg_push_local(cg, buffer);
  kit_cg_addr(cg);
  kit_cg_push_int(cg, KIT_CG_I32, 9);
  kit_cg_intrinsic(cg, KIT_CG_LONGJMP);
  kit_cg_if_end(cg, returned);
  kit_cg_convert(cg, KIT_CG_SEXT, KIT_CG_I64);
  GIVES(cg, 0, 0, 9);
}

static void assembly(void) {
  KitCg *cg = begin_f();
  kit_cg_push_local(cg, A);
  get(cg, B);
  kit_cg_push_local(cg, B);
  kit_cg_asm(cg, "addq %1, %0; addq %2, %0", (const char *[]){"+r", "r", "m"}, 3,
             (const char *[]){"cc"}, 1);
  get(cg, A);
  gives(finish_f(cg), 100, 7, 114, false, __LINE__);
}

int main(void) {
  void (*const tests[])(void) = {integers,   overflows,  comparisons, floats, modes,
                                 aggregates, bit_fields, data,        scopes, labels,
                                 calls,      atomics,    memory,      assembly};
  OK(kit_compiler_new(&compiler));
  for (size_t index = 0; index < COUNT(tests); ++index) {
    tests[index]();
  }
  kit_compiler_free(compiler);
  return 0;
}
