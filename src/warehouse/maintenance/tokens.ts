import { createHash, randomBytes } from "node:crypto";
import type { Output } from "../../api/index.js";
import { ROLES, type Role } from "../../api/roles.js";
import { WirecubeError } from "../../errors.js";
import { Mutex } from "../../locks.js";
import type { StoredToken } from "../../store/contents.js";
import type { Instance } from "../execution/instance.js";

type Token = Output<"revokeToken">;

const NAME = /^(?!\.+$)[^\p{C}\s](?:[^\p{C}]{0,98}[^\p{C}\s])?$/u;

/** A secret has 256 random bits, so a slow hash would add nothing. */
const hashOf = (secret: string) => createHash("sha256").update(secret).digest("hex");

const shown = ({ name, role, createdAt, revokedAt }: StoredToken): Token => ({
  name,
  role: ROLES.find((each) => each === role) ?? "read",
  createdAt,
  revokedAt,
});

/** Who may use a server. Revoked tokens stay in the list, so that revoking the last one opens nothing. */
export class Tokens {
  readonly #changing = new Mutex();
  #stored: Promise<readonly StoredToken[]> | undefined;

  constructor(private readonly instance: Instance) {}

  async list(): Promise<Token[]> {
    return (await this.#all()).map(shown);
  }

  /** The secret is given this once. Only its hash is stored. */
  create(name: string, role: Role): Promise<Output<"createToken">> {
    return this.#changing.run(async () => {
      if (!NAME.test(name)) {
        throw new WirecubeError(
          "invalid_argument",
          "A token's name is 1 to 100 printable characters, with no space at either end.",
        );
      }
      if (await this.#inForce(name))
        throw new WirecubeError("conflict", `There is a token ${JSON.stringify(name)} already. Revoke it first.`);
      const token = `wc_${randomBytes(32).toString("base64url")}`;
      const stored = { name, role, hash: hashOf(token), createdAt: new Date().toISOString(), revokedAt: null };
      return { ...(await this.#save(stored)), token };
    });
  }

  revoke(name: string): Promise<Token> {
    return this.#changing.run(async () => {
      const stored = await this.#inForce(name);
      if (stored) return this.#save({ ...stored, revokedAt: new Date().toISOString() });
      throw new WirecubeError(
        "not_found",
        `No token ${JSON.stringify(name)} is in force. List them with: wirecube token list`,
      );
    });
  }

  /** Undefined for a secret that is unknown or revoked. */
  async identify(secret: string): Promise<Token | undefined> {
    const hash = hashOf(secret);
    const stored = (await this.#all()).find((token) => token.hash === hash && token.revokedAt === null);
    return stored && shown(stored);
  }

  #all(): Promise<readonly StoredToken[]> {
    this.#stored ??= this.instance
      .whileOpen(() => this.instance.store.tokens())
      .catch((error) => {
        this.#stored = undefined;
        throw error;
      });
    return this.#stored;
  }

  async #inForce(name: string): Promise<StoredToken | undefined> {
    return (await this.#all()).find((token) => token.name.toLowerCase() === name.toLowerCase() && !token.revokedAt);
  }

  async #save(token: StoredToken): Promise<Token> {
    await this.instance.whileOpen(() => this.instance.store.saveToken(token));
    this.#stored = undefined;
    return shown(token);
  }
}
