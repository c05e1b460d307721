#!/usr/bin/env node
// Each running query of the engine takes one of Node's pooled threads, of which there are four unless this is set before
// their first use. Loading an ES module is such a use, which is why this file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= process.argv.some((word) => /^(serve|--serve|capture|--watch)$/.test(word))
  ? "128"
  : "4";
import("./main.js");
