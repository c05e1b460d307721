// send-flows.mjs record FILE PCAP keeps what softflowd makes of a capture, as NetFlow v9.
// send-flows.mjs send FILE RATE SECONDS sends that again and again, at so many records a second, and prints their packets.
import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";

const PORT = 2055;
const PACKETS = 2;

/** Gives each datagram its counts of records and of their packets. */
function counted(datagrams) {
  const templates = new Map();
  return datagrams.map((bytes) => {
    const counts = { bytes, records: 0, packets: 0 };
    for (let set = 20; set < bytes.length; set += bytes.readUInt16BE(set + 2)) {
      const [id, end] = [bytes.readUInt16BE(set), set + bytes.readUInt16BE(set + 2)];
      if (id === 0) {
        const template = { length: 0 };
        for (let at = set + 8; at + 4 <= end; at += 4) {
          if (bytes.readUInt16BE(at) === PACKETS) template.packetsEnd = template.length + bytes.readUInt16BE(at + 2);
          template.length += bytes.readUInt16BE(at + 2);
        }
        templates.set(bytes.readUInt16BE(set + 4), template);
      }
      const { length, packetsEnd } = templates.get(id) ?? {};
      for (let at = set + 4; at + length <= end; at += length) {
        counts.records++;
        counts.packets += bytes.readUInt32BE(at + packetsEnd - 4);
      }
    }
    return counts;
  });
}

async function record(file, capture) {
  const socket = createSocket({ type: "udp4", recvBufferSize: 2 ** 26 }).bind(PORT, "127.0.0.1");
  const datagrams = [];
  socket.on("message", (bytes) => datagrams.push(bytes));
  await once(socket, "listening");
  await once(
    spawn("softflowd", ["-d", "-r", capture, "-v", "9", "-n", `127.0.0.1:${PORT}`, "-c", "none"], { stdio: "ignore" }),
    "close",
  );
  await sleep(500);
  socket.close();
  writeFileSync(file, serialize(counted(datagrams)));
}

async function send(file, rate, seconds) {
  const datagrams = deserialize(readFileSync(file));
  const socket = createSocket("udp4");
  socket.connect(PORT, "127.0.0.1");
  await once(socket, "connect");
  const sent = { datagrams: 0, records: 0, packets: 0 };
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  while (elapsed() < seconds) {
    // After a stall it does not catch up in one burst, which no socket would hold.
    for (let burst = 0; burst < 64 && sent.records < rate * elapsed(); burst++) {
      const { bytes, records, packets } = datagrams[sent.datagrams % datagrams.length];
      bytes.writeUInt32BE(Math.floor(Date.now() / 1000), 8);
      bytes.writeUInt32BE(sent.datagrams++, 12);
      socket.send(bytes);
      sent.records += records;
      sent.packets += packets;
    }
    await sleep(1);
  }
  await sleep(100);
  socket.close();
  console.log(JSON.stringify(sent));
}

const [mode, ...args] = process.argv.slice(2);
await { record, send }[mode](...args);
