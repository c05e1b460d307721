/** What a server allows its clients. The warehouse's own limits come on top. */
export const SERVER_LIMITS = {
  jsonBytes: 8 * 2 ** 20,
  /** Of the networks or the links. */
  listBytes: 64 * 2 ** 20,
  uploadBytes: 100e9,
  uploadsAtOnce: 64,
  queriesAtOnce: 8,
  queriesWaiting: 256,
  queryMemory: 2 ** 31,
  /** How long a client may leave its request unfinished, or its answer unread. */
  silenceSeconds: 60,
  /** How long requests under way may go on once the server is told to stop. */
  graceSeconds: 25,
} as const;
