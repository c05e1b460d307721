import { CommanderError } from "commander";
import { messageOf, WirecubeError } from "../errors.js";
import { printDiagnostic } from "../output/print.js";
import { createProgram } from "./program.js";

const FAILURE = 1;
const WRONG_USAGE = 2;

// A reader such as `head` may stop early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  printDiagnostic("error", `The result could not be written (${error.code}). Check where it is going.`);
  process.exitCode = FAILURE;
});

try {
  // A value such as -10% would be taken for an option, and so would MDX that starts with a comment.
  await createProgram().parseAsync(
    process.argv.map((argument) => (/^-[\d.]|^--\s/.test(argument) ? ` ${argument}` : argument)),
  );
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  else {
    printDiagnostic(
      "error",
      error instanceof WirecubeError ? error.message : `Wirecube failed unexpectedly: ${messageOf(error)}`,
    );
    if (process.env.WIRECUBE_DEBUG) console.error(error);
    process.exitCode = error instanceof WirecubeError && error.code === "invalid_argument" ? WRONG_USAGE : FAILURE;
  }
}
