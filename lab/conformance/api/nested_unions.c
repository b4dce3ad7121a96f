// The builder's nested unions that hold a long double are passed as the host's compiler passes them.
// RUN: %{host-cc} %s %{libkit} -o %t && %t
#include "Inputs/harness.h"

typedef union { union { long double real; int integer; } inner; long wide[2]; } MemberInMemory;
typedef union { long double value; struct { float real; int integer; long rest; } mixed; } InRegisters;

/// Builds `long f(UNION, long last) { return last; }`. Where `last` is depends on the union.
static KitFunction build(KitJit *jit, KitCgTypeId (*make_union)(KitCg *)) {
  KitCg *cg;
  OK(kit_cg_new(compiler, &cg));
  const KitCgTypeId parameters[] = {make_union(cg), KIT_CG_I64};
  kit_cg_func_begin(cg, kit_cg_declare(cg, "f", kit_cg_type_func(cg, KIT_CG_I64, parameters, 2, false), 0));
  get(cg, kit_cg_param(cg, 1));
  KitModule *module = finish_f(cg);
  OK(kit_jit_add(jit, module, NULL));
  kit_module_free(module);
  return kit_jit_lookup(jit, "f");
}

static KitCgTypeId member_in_memory(KitCg *cg) {
  const KitCgTypeId inner[] = {KIT_CG_F80, KIT_CG_I32};
  const KitCgTypeId outer[] = {kit_cg_type_union(cg, inner, 2), kit_cg_type_array(cg, KIT_CG_I64, 2)};
  return kit_cg_type_union(cg, outer, 2);
}

static KitCgTypeId in_registers(KitCg *cg) {
  const KitCgTypeId mixed[] = {KIT_CG_F32, KIT_CG_I32, KIT_CG_I64};
  const KitCgTypeId outer[] = {KIT_CG_F80, kit_cg_type_struct(cg, mixed, 3)};
  return kit_cg_type_union(cg, outer, 2);
}

int main(void) {
  OK(kit_compiler_new(&compiler));
  KitJit *jit;
  OK(kit_jit_new(compiler, &jit));
  long (*after_memory)(MemberInMemory, long) = (long (*)(MemberInMemory, long))build(jit, member_in_memory);
  REQUIRE(after_memory((MemberInMemory){.wide = {1, 2}}, 42) == 42);
  kit_jit_free(jit);

  OK(kit_jit_new(compiler, &jit));
  long (*after_registers)(InRegisters, long) = (long (*)(InRegisters, long))build(jit, in_registers);
  REQUIRE(after_registers((InRegisters){.mixed = {1, 2, 3}}, 43) == 43);
  kit_jit_free(jit);
  kit_compiler_free(compiler);
}
