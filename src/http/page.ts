import { fileURLToPath } from "node:url";
import serveFiles from "@fastify/static";
import { packageFile } from "../package/files.js";
import type { Api } from "./fastify.js";

const FOLDER = fileURLToPath(packageFile("dist/web"));

const POLICY = [
  "default-src 'none'",
  ...["script", "style", "font", "img", "connect"].map((kind) => `${kind}-src 'self'`),
  ...["base-uri", "form-action", "frame-ancestors"].map((directive) => `${directive} 'none'`),
].join("; ");

/** The page holds no data, and so needs no token. It asks for one itself. */
export async function pageRoutes(page: Api): Promise<void> {
  page.addHook("onRoute", (options) => {
    options.config = { ...options.config, role: "anyone" };
  });
  page.addHook("onRequest", async ({ url }, reply) => {
    // An asset's name changes with its content.
    reply.headers({
      "content-security-policy": POLICY,
      "cache-control": url.startsWith("/assets/") ? "max-age=31536000, immutable" : "no-cache",
    });
  });
  await page.register(serveFiles, { root: FOLDER, wildcard: false, cacheControl: false, decorateReply: false });
}
