import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { cache } from "../api/cache.js";
import { call, token } from "../api/client.js";
import { Button } from "../ui/controls.js";
import { Field } from "../ui/dialog.js";
import { Problem } from "../ui/panel.js";

const REFUSED = "That token is unknown, or has been revoked. Check that all of it was copied.";

/** Nothing that was read with the token before is kept. */
export function changeToken(secret: string): Promise<void> {
  token.set(secret);
  cache.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== "session" });
  return cache.resetQueries({ queryKey: ["session"] });
}

async function signIn(secret: string): Promise<void> {
  const headers = { authorization: `Bearer ${secret}` };
  if (!/^[!-~]+$/.test(secret) || (await call("GET /session", {}, { headers })).role === null) throw new Error(REFUSED);
  await changeToken(secret);
}

export function SignIn() {
  const [secret, setSecret] = useState("");
  const { mutate, error, isPending } = useMutation({ mutationFn: signIn });
  return (
    <main className="sign-in">
      <form
        className="panel"
        onSubmit={(event) => {
          event.preventDefault();
          mutate(secret.trim());
        }}
      >
        <img src="logo.svg" alt="" width={40} height={40} />
        <h1>Sign in to Wirecube</h1>
        <Field label="Token" type="password" value={secret} onChange={setSecret} placeholder="wc_…" />
        <Problem error={error} />
        <Button type="submit" kind="primary" aria-busy={isPending}>
          Sign in
        </Button>
        <p className="note">
          An admin makes one with <code>wirecube token create NAME --role plan</code>
        </p>
      </form>
    </main>
  );
}
