// Where the systems differ for the tools. Each function takes the system, so that all can be tested on one.
import { constants } from "node:os";
import { posix, win32 } from "node:path";

/** Where installers put the tools, outside an ordinary user's PATH. */
function usualFolders(platform: NodeJS.Platform, { ProgramFiles }: NodeJS.ProcessEnv): string[] {
  if (platform === "win32") return ProgramFiles ? [win32.join(ProgramFiles, "Wireshark")] : [];
  return ["/usr/sbin", "/sbin", ...(platform === "darwin" ? ["/Applications/Wireshark.app/Contents/MacOS"] : [])];
}

/** The paths at which a program may be, in order. Without a shell, Windows starts only an .exe. */
export function pathsOfProgram(name: string, platform = process.platform, environment = process.env): string[] {
  const [{ delimiter, join }, file] = platform === "win32" ? [win32, `${name}.exe`] : [posix, name];
  const onPath = (environment.PATH ?? "").split(delimiter).map((folder) => folder.replace(/^"(.*)"$/, "$1"));
  return [...onPath.filter(Boolean), ...usualFolders(platform, environment)].map((folder) => join(folder, file));
}

/** tcpdump tells its counts on SIGINFO where there is one, as on macOS and BSD, and SIGUSR1 then ends it. Windows has neither. */
export function tcpdumpReportSignal(signals: object = constants.signals): NodeJS.Signals | undefined {
  return (["SIGINFO", "SIGUSR1"] as const).find((name) => name in signals);
}
