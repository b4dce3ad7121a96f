// `kit-bench embed`: what the `embedding` suite times. It uses nothing but the public API.
#include <memory>

#include "kit/include/kit/kit.h"
#include "kit/support/diagnostic.h"
#include "lab/bench/commands/commands.h"
#include "lab/differential/command_line.h"
#include "lab/differential/tool.h"

namespace lab::bench {

namespace {

/// The Collatz sequence from 27 is known to take 111 steps.
constexpr int64_t start = 27;
constexpr int64_t known_steps = 111;

/// Pushes `local op constant`.
void combine(KitCg* cg, KitCgLocal local, KitCgBinOp op, int64_t constant) {
  kit_cg_push_local(cg, local);
  kit_cg_load(cg);
  kit_cg_push_int(cg, KIT_CG_I64, constant);
  kit_cg_binop(cg, op);
}

/// The function of programs/collatz.c.
void build_collatz(KitCg* cg) {
  const KitCgTypeId word = KIT_CG_I64;
  kit_cg_func_begin(cg,
                    kit_cg_declare(cg, "collatz", kit_cg_type_func(cg, word, &word, 1, false), 0));
  const KitCgLocal number = kit_cg_param(cg, 0);
  const KitCgLocal steps = kit_cg_local(cg, word);
  kit_cg_push_local(cg, steps);
  kit_cg_push_int(cg, word, 0);
  kit_cg_store(cg);

  const KitCgScope loop = kit_cg_loop_begin(cg, KIT_CG_VOID);
  combine(cg, number, KIT_CG_ISUB, 1);
  const KitCgScope unfinished = kit_cg_if_begin(cg, KIT_CG_VOID);
  kit_cg_push_local(cg, number);
  combine(cg, number, KIT_CG_AND, 1);
  const KitCgScope parity = kit_cg_if_begin(cg, word);
  combine(cg, number, KIT_CG_IMUL, 3);
  kit_cg_push_int(cg, word, 1);
  kit_cg_binop(cg, KIT_CG_IADD);
  kit_cg_if_else(cg, parity);
  combine(cg, number, KIT_CG_SHR_S, 1);
  kit_cg_if_end(cg, parity);
  kit_cg_store(cg);
  kit_cg_push_local(cg, steps);
  combine(cg, steps, KIT_CG_IADD, 1);
  kit_cg_store(cg);
  kit_cg_continue(cg, loop);
  kit_cg_if_end(cg, unfinished);
  kit_cg_scope_end(cg, loop);

  kit_cg_push_local(cg, steps);
  kit_cg_load(cg);
  kit_cg_ret(cg);
  kit_cg_func_end(cg);
}

void one_round(KitCompiler* compiler, KitJit* jit) {
  KitCg* cg = nullptr;
  KitModule* module = nullptr;
  KitJitModuleId id = 0;
  kit_cg_new(compiler, &cg);
  build_collatz(cg);
  const bool is_loaded =
      kit_cg_finish(cg, &module) == KIT_OK && kit_jit_add(jit, module, &id) == KIT_OK;
  kit_cg_free(cg);
  kit_module_free(module);
  if (!is_loaded) {
    kit::fail(kit_compiler_message(compiler));
  }
  if (reinterpret_cast<int64_t (*)(int64_t)>(kit_jit_lookup(jit, "collatz"))(start) !=
      known_steps) {
    kit::fail("the function gave the wrong result");
  }
  kit_jit_remove(jit, id);
}

}  // namespace

int embed_command(std::span<char* const> words) {
  CommandLine command_line("kit-bench embed",
                           "Builds a small function through libkit, compiles it at -O1, calls it "
                           "and frees it.\n",
                           "Example:\n  perf record kit-bench embed --rounds 100000");
  uint64_t rounds = 1;
  command_line.add("--rounds", "N", rounds, "How many times (default 1)");
  if (const std::string reply = command_line.parse(words); !reply.empty()) {
    print(reply);
    return 0;
  }
  KitCompiler* compiler = nullptr;
  KitJit* jit = nullptr;
  kit_compiler_new(&compiler);
  kit_compiler_set_option(compiler, KIT_OPTION_OPT_LEVEL, 1);
  kit_jit_new(compiler, &jit);
  const std::unique_ptr<KitCompiler, void (*)(KitCompiler*)> owner(compiler, kit_compiler_free);
  const std::unique_ptr<KitJit, void (*)(KitJit*)> jit_owner(jit, kit_jit_free);
  for (uint64_t round = 0; round < rounds; ++round) {
    one_round(compiler, jit);
  }
  return 0;
}

}  // namespace lab::bench
