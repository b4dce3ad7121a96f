// Misuse of the builder is an error from the call that made it, and no sequence of calls crashes.
// RUN: %{host-cc} %s %{libkit} -o %t && %t
#include "Inputs/harness.h"

/// Runs the calls inside `f`. The last must be refused, and the failure must stick.
#define REFUSED(words, ...)                                 \
  do {                                                      \
    KitCg *cg = begin_f();                                  \
    KitModule *module;                                      \
    (void)(__VA_ARGS__);                                    \
    FAILS(kit_cg_status(cg), KIT_MISUSE, words);            \
    REQUIRE(kit_cg_push_int(cg, KIT_CG_I64, 0) == KIT_MISUSE); \
    FAILS(kit_cg_finish(cg, &module), KIT_MISUSE, words);   \
    REQUIRE(module == NULL);                                \
    kit_cg_free(cg);                                        \
  } while (0)

static void mistakes(void) {
  KitCgScope scope;
  KitCgLabel label;
  KitModule *early;
  REFUSED("kit_cg_binop: there are too few", number(cg, 1), kit_cg_binop(cg, KIT_CG_IADD));
  REFUSED("kit_cg_binop: operand 2 is i32", number(cg, 1), kit_cg_push_int(cg, KIT_CG_I32, 1),
          kit_cg_binop(cg, KIT_CG_IADD));
  REFUSED("cannot be i64", number(cg, 1), kit_cg_unop(cg, KIT_CG_FNEG));
  REFUSED("no such op", number(cg, 1), kit_cg_unop(cg, 99));
  REFUSED("load it first", kit_cg_push_local(cg, 1), kit_cg_ret(cg));
  REFUSED("needs an lvalue", number(cg, 1), kit_cg_load(cg));
  REFUSED("is f64, and must be i64", kit_cg_push_local(cg, 1), kit_cg_push_float(cg, KIT_CG_F64, 1),
          kit_cg_store(cg));
  REFUSED("no such local", kit_cg_push_local(cg, 3));
  REFUSED("no such type", kit_cg_local(cg, 1000));
  REFUSED("no such field", kit_cg_push_local(cg, 1), kit_cg_field(cg, 0));
  REFUSED("must be wider", number(cg, 1), kit_cg_convert(cg, KIT_CG_SEXT, KIT_CG_I32));
  REFUSED("declared in another way", kit_cg_declare(cg, "f", KIT_CG_I64, 0));
  REFUSED("still open", kit_cg_func_begin(cg, 1));
  REFUSED("still open", kit_cg_finish(cg, &early));
  REFUSED("1 arguments", number(cg, 1), kit_cg_call(cg, 1, 1, 0));
  REFUSED("kit_cg_func_end", kit_cg_func_end(cg));
  REFUSED("stack is not empty", number(cg, 1), kit_cg_func_end(cg));
  REFUSED("before the scope began", number(cg, 1), kit_cg_block_begin(cg, KIT_CG_VOID), kit_cg_drop(cg));
  REFUSED("needs an else", number(cg, 1), scope = kit_cg_if_begin(cg, KIT_CG_I64), number(cg, 1),
          kit_cg_if_end(cg, scope));
  REFUSED("not a loop", kit_cg_continue(cg, kit_cg_block_begin(cg, KIT_CG_VOID)));
  REFUSED("already been placed", label = kit_cg_label_new(cg), kit_cg_label_place(cg, label),
          kit_cg_label_place(cg, label));
  REFUSED("placed", kit_cg_jump(cg, kit_cg_label_new(cg)), kit_cg_func_end(cg));
}

static void orders(void) {
  for (unsigned op = KIT_CG_ATOMIC_LOAD; op <= KIT_CG_ATOMIC_XCHG; ++op) {
    for (unsigned order = 0; order < 7 * 7; ++order) {
      KitCg *cg = begin_f();
      kit_cg_push_local(cg, 1);
      for (int count = (int[]){0, 1, 2, 0, 1}[op]; count > 0; --count) {
        number(cg, 0);
      }
      REQUIRE((kit_cg_atomic(cg, op, order / 7, order % 7) == KIT_OK) ==
              kit_cg_atomic_is_legal(op, order / 7, order % 7));
      kit_cg_free(cg);
    }
  }
  REQUIRE(!kit_cg_atomic_is_legal(KIT_CG_ATOMIC_LOAD, KIT_CG_RELEASE, 0));
}

static void null_handles(void) {
  KitJit *jit = (KitJit *)1;
  KitModule *module = from_c("int x;");
  REQUIRE(kit_jit_new(NULL, &jit) == KIT_MISUSE && jit == NULL);
  FAILS(kit_jit_new(compiler, NULL), KIT_MISUSE, "kit_jit_new: the place for the result is NULL");
  REQUIRE(kit_jit_add(NULL, module, NULL) == KIT_MISUSE && kit_jit_lookup(NULL, "x") == NULL);
  REQUIRE(kit_cg_ret(NULL) == KIT_MISUSE && kit_cg_label_new(NULL) == 0);
  REQUIRE(kit_interp_call(NULL, NULL, 0, NULL) == KIT_INTERP_ERROR);
  REQUIRE(kit_interp_stack_resume(NULL, 0, NULL) == KIT_INTERP_ERROR && !kit_interp_block());
  REQUIRE(kit_emu_step(NULL, 1, NULL) == KIT_MISUSE && !kit_emu_read(NULL, 0, NULL, 0));
  FAILS(kit_module_emit(module, KIT_OUTPUT_IR, NULL, NULL), KIT_MISUSE, "NULL");
  FAILS(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, 9), KIT_MISUSE, "0, 1 or 2");
  FAILS(kit_compiler_set_option(compiler, 1000, 0), KIT_UNSUPPORTED, "option 1000");
  kit_module_free(module);
  kit_jit_free(NULL);
  kit_cg_free(NULL);
  kit_interp_stack_free(NULL);
}

static uint64_t state = 1;

static unsigned pick(unsigned limit) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (unsigned)(state >> 33) % limit;
}

static void arbitrary_call(KitCg *cg) {
  const KitCgTypeId type = pick(2) ? KIT_CG_I64 : pick(22), types[] = {pick(22), type};
  const KitCgLabel label = pick(3);
  switch (pick(36)) {
    case 0: kit_cg_type_struct(cg, types, pick(3)); break;
    case 1: kit_cg_type_array(cg, type, pick(40)); break;
    case 2: kit_cg_local(cg, type); break;
    case 3: case 4: kit_cg_push_int(cg, type, (int64_t)pick(5) - 2); break;
    case 5: kit_cg_push_float(cg, type, pick(3)); break;
    case 6: case 7: kit_cg_push_local(cg, pick(5)); break;
    case 8: kit_cg_push_symbol(cg, pick(2)); break;
    case 9: kit_cg_dup(cg); break;
    case 10: kit_cg_roll(cg, pick(3)); break;
    case 11: kit_cg_deref(cg, type, pick(4)); break;
    case 12: kit_cg_addr(cg); break;
    case 13: kit_cg_field(cg, pick(2)); break;
    case 14: kit_cg_index(cg); break;
    case 15: kit_cg_bitfield(cg, pick(40), pick(40), pick(2)); break;
    case 16: kit_cg_load(cg); break;
    case 17: kit_cg_store(cg); break;
    case 18: kit_cg_binop(cg, pick(28)); break;
    case 19: kit_cg_unop(cg, pick(10)); break;
    case 20: kit_cg_cmp(cg, pick(23)); break;
    case 21: kit_cg_convert(cg, pick(11), type); break;
    case 22: kit_cg_select(cg); break;
    case 23: (pick(2) ? kit_cg_loop_begin : kit_cg_if_begin)(cg, pick(2) ? KIT_CG_VOID : type); break;
    case 24: (pick(2) ? kit_cg_scope_end : kit_cg_if_end)(cg, pick(4)); break;
    case 25: (pick(2) ? kit_cg_break : kit_cg_continue)(cg, pick(4)); break;
    case 26: kit_cg_if_else(cg, pick(4)); break;
    case 27: kit_cg_branch(cg, pick(2), label); break;
    case 28: kit_cg_switch(cg, &(KitCgCase){pick(3), label}, 1, pick(2)); break;
    case 29: kit_cg_jump_indirect(cg, &label, 1); break;
    case 30: kit_cg_call(cg, 1, 2, pick(3)); break;
    case 31: kit_cg_atomic(cg, pick(12), pick(6), 0); break;
    case 32: kit_cg_intrinsic(cg, pick(15)); break;
    case 33: kit_cg_alloca(cg, pick(5)); break;
    case 34: kit_cg_va_arg(cg, type); break;
    default: kit_cg_drop(cg);
  }
}

/// Makes the calls that these seeds give, inside `f`.
static KitCg *replay(const uint64_t *seeds, size_t count) {
  KitCg *cg = begin_f();
  kit_cg_label_place(cg, kit_cg_label_new(cg));
  for (size_t index = 0; index < count; ++index) {
    state = seeds[index];
    arbitrary_call(cg);
  }
  return cg;
}

/// The function ends well if no scope is open, and `drops` is the depth of the stack.
static KitCg *completed(const uint64_t *seeds, size_t count, int drops) {
  KitCg *cg = replay(seeds, count);
  while (drops-- > 0) {
    kit_cg_drop(cg);
  }
  number(cg, 0);
  kit_cg_ret(cg);
  kit_cg_func_end(cg);
  return cg;
}

/// Grows functions from the arbitrary calls that are accepted. Each that finishes must compile.
static void arbitrary_calls(void) {
  uint64_t next_seed = 0;
  int compiled = 0;
  for (int round = 0; round < 600; ++round) {
    uint64_t seeds[16];
    size_t count = 0;
    while (count < COUNT(seeds)) {
      seeds[count] = ++next_seed * 0x9e3779b97f4a7c15u;
      KitCg *cg = replay(seeds, count + 1);
      REQUIRE(kit_cg_status(cg) == KIT_OK || kit_cg_status(cg) == KIT_MISUSE);
      count += kit_cg_status(cg) == KIT_OK;
      kit_cg_free(cg);
    }
    for (int drops = 0; drops < 8; ++drops) {
      KitCg *cg = completed(seeds, count, drops);
      KitModule *module;
      if (kit_cg_finish(cg, &module) == KIT_OK) {
        KitJit *jit;
        OK(kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, compiled++ % 3));
        OK(kit_jit_new(compiler, &jit));
        OK(kit_jit_add(jit, module, NULL));
        kit_jit_free(jit);
      }
      kit_module_free(module);
      kit_cg_free(cg);
    }
  }
  REQUIRE(compiled > 50);
}

int main(void) {
  OK(kit_compiler_new(&compiler));
  mistakes();
  orders();
  null_handles();
  arbitrary_calls();
  kit_compiler_free(compiler);
  return 0;
}
