#include "lab/differential/lanes/node.h"

namespace lab {
namespace {

/// In KiB: most of a sandbox's stack, so that Node notices an overflow before the system does.
constexpr const char* stack_flag = "--stack-size=60000";

// To WASI descriptor 3 is the open folder, to which nothing can be written, so a write to it is
// free to mean the state stream. Node handles some signals itself; adding a listener and removing
// it again restores the default action.
constexpr const char* script = R"(
const fs = require("fs");
const { WASI } = require("wasi");
const stateDescriptor = 3;
const signals = [
  [/by zero|unrepresentable|integer overflow/, "SIGFPE"],
  [/out of bounds|call stack size|null function|signature mismatch/, "SIGSEGV"],
  [/./, "SIGABRT"],
];
const args = process.argv.slice(1);
const wasi = new WASI({
  version: "preview1", args, env: process.env, preopens: { ".": "." }, returnOnExit: true,
});
let instance;
function writeState(vectors, count, written) {
  const view = new DataView(instance.exports.memory.buffer);
  let total = 0;
  for (let at = vectors; at < vectors + 8 * count; at += 8) {
    const end = total + view.getUint32(at + 4, true);
    for (const start = view.getUint32(at, true) - total; total < end; ) {
      total += fs.writeSync(stateDescriptor, view, start + total, end - total);
    }
  }
  view.setUint32(written, total, true);
  return 0;
}
// Node's direct calls from optimized Wasm can crash its collector, so each goes through a wrapper.
const imports = {};
for (const [name, call] of Object.entries(wasi.wasiImport)) {
  imports[name] = (...values) =>
    name === "fd_write" && values[0] === stateDescriptor
      ? writeState(...values.slice(1))
      : call(...values);
}
try {
  const code = new WebAssembly.Module(fs.readFileSync(args[0]));
  instance = new WebAssembly.Instance(code, { wasi_snapshot_preview1: imports });
  // Node insists on a memory, which a module that makes no system call may lack.
  const { _start, memory = new WebAssembly.Memory({ initial: 0 }) } = instance.exports;
  process.reallyExit(wasi.start({ exports: { _start, memory } }) ?? 0);
} catch (error) {
  fs.writeSync(2, `${error}\n`);
  if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) {
    process.kill(process.pid, "SIGSYS");
  }
  const signal = signals.find(([pattern]) => pattern.test(error.message))[1];
  const ignore = () => {};
  process.on(signal, ignore).off(signal, ignore).kill(process.pid, signal);
}
)";

}  // namespace

Words node_runner() {
  return {"node",     "--no-warnings", "--experimental-wasi-unstable-preview1",
          stack_flag, "--eval",        script,
          "--"};
}

std::string node_missing() {
  return find_program("node").empty() ? "install nodejs" : "";
}

}  // namespace lab
