// Sends each line of a file, which is in hex, to a UDP port on loopback: send-datagrams.mjs FILE PORT
import { createSocket } from "node:dgram";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

const [file, port] = process.argv.slice(2);
const socket = createSocket("udp4");
for (const line of readFileSync(file, "utf8").split("\n")) {
  socket.send(Buffer.from(line, "hex"), Number(port), "127.0.0.1");
  await setTimeout(5);
}
socket.close();
