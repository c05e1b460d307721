import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePdump } from "../../src/capture/taps/pdump-source.js";
import { PortCounts } from "../../src/capture/taps/telemetry-tap.js";
import { WirecubeError } from "../../src/index.js";

test("a pdump source gives its port, its queue and each file's direction", () => {
  const [numbered, named] = parsePdump(
    [
      "port=1,queue=3,rx-dev=rx.pcap,tx-dev=/t/tx.pcap,ring-size=1024",
      "device_id=0000:02:00.0,queue=*,rx-dev=b.pcap,tx-dev=b.pcap",
    ],
    "/c",
  );
  expect(numbered).toEqual({
    text: "port=1,queue=3,rx-dev=/c/rx.pcap,tx-dev=/t/tx.pcap,ring-size=1024",
    interface: "dpdk:1",
    queue: 3,
    files: new Map([
      ["/c/rx.pcap", 0],
      ["/t/tx.pcap", 1],
    ]),
  });
  expect(named).toMatchObject({ interface: "0000:02:00.0", queue: -1, files: new Map([["/c/b.pcap", 2]]) });
});

test.each([
  [["port=0,rx-dev=a"], "needs a queue"],
  [["port=0,device_id=x,queue=*,rx-dev=a"], "either port or device_id"],
  [["port=0,queue=*"], "rx-dev, tx-dev or both"],
  [["port=0,queue=*,rx-dev=a,ring-size=1000"], "power of two"],
  [["port=0,queue=*,rx-dev=a,total-num-mbufs=5"], "from 1025"],
  [["port=0,queue=*,rxdev=a"], '"rxdev" is none of'],
  [["port=0,queue=0,rx-dev=a", "port=1,queue=0,rx-dev=./a"], "Give each its own"],
  [["port=0,queue=*,rx-dev=a", "port=0,queue=1,rx-dev=b"], "count twice"],
])("the sources %j are refused", (texts, cause) => expect(() => parsePdump(texts)).toThrow(cause));

test("any source is either refused with a reason, or read the same from the text that the tool gets", () => {
  const values = fc.oneof(fc.constantFrom("0", "*", "2048", "a.pcap"), fc.string({ maxLength: 4 }));
  const pair = fc.tuple(fc.constantFrom("tx-dev", "device_id", "ring-size", "mbuf-size", "queue", ""), values);
  fc.assert(
    fc.property(fc.array(pair, { maxLength: 2 }), (pairs) => {
      let sources;
      try {
        sources = parsePdump([["port=0,queue=1,rx-dev=r", ...pairs.map((each) => each.join("="))].join()]);
      } catch (error) {
        return void expect(error).toBeInstanceOf(WirecubeError);
      }
      expect(parsePdump([sources[0].text])).toEqual(sources);
    }),
    { seed: 9, numRuns: 1000 },
  );
});

test("a port counts from the first reading on, and through a reset", () => {
  const port = new PortCounts();
  const read = (ipackets, imissed) => port.add({ ipackets, imissed, ierrors: 0, rx_nombuf: 0 });
  expect([read(1000, 50), read(1200, 60), read(30, 0)]).toMatchObject([
    { received: 0, dropped: 0 },
    { received: 200, dropped: 10 },
    { received: 230, dropped: 10 },
  ]);
});
