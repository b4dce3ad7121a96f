// Runs a WASI command: run.js MODULE [ARGUMENT...]
const { WASI } = require("wasi");
const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, env: { NAME: "value" } });
const code = new WebAssembly.Module(require("fs").readFileSync(args[0]));
wasi.start(new WebAssembly.Instance(code, { wasi_snapshot_preview1: wasi.wasiImport }));
