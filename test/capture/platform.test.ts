import { expect, test } from "vitest";
import { pathsOfProgram, tcpdumpReportSignal } from "../../src/capture/platform.js";

test("on Windows a tool is an .exe, on the PATH or where Wireshark is installed", () => {
  const environment = { PATH: 'C:\\bin;"D:\\my tools";', ProgramFiles: "C:\\Program Files" };
  expect(pathsOfProgram("dumpcap", "win32", environment)).toEqual([
    "C:\\bin\\dumpcap.exe",
    "D:\\my tools\\dumpcap.exe",
    "C:\\Program Files\\Wireshark\\dumpcap.exe",
  ]);
});

test("elsewhere the PATH comes before the system's own folders", () => {
  const paths = ["/opt/bin/dumpcap", "/usr/sbin/dumpcap", "/sbin/dumpcap"];
  expect(pathsOfProgram("dumpcap", "linux", { PATH: "/opt/bin:" })).toEqual(paths);
  expect(pathsOfProgram("dumpcap", "darwin", { PATH: "/opt/bin" })).toEqual([
    ...paths,
    "/Applications/Wireshark.app/Contents/MacOS/dumpcap",
  ]);
});

test("tcpdump is asked for its counts only by a signal that it handles", () => {
  const [bsd, linux, windows] = [{ SIGUSR1: 30, SIGINFO: 29 }, { SIGUSR1: 10 }, { SIGINT: 2 }];
  expect([bsd, linux, windows].map((signals) => tcpdumpReportSignal(signals))).toEqual([
    "SIGINFO",
    "SIGUSR1",
    undefined,
  ]);
});
