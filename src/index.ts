import { assemble, type Mayfly, type MayflyOptions } from "./mayfly.ts";
import { nodePlatform } from "./platforms/node/platform.ts";
import type { Json } from "./protocol/model.ts";

export * from "./library.ts";

/**
 * Makes a Mayfly to mount in your own server. `Data` is the type of what `onBeforeJoin` attaches to a member.
 * Throws if a setting is wrong.
 *
 * @example
 * const mayfly = createMayfly({ basePath: "/chat", onBeforeJoin: ({ request }) => isSignedIn(request) });
 * app.mount("/chat", mayfly.fetch);
 */
export function createMayfly<Data = Json>(options: MayflyOptions<Data> = {}): Mayfly<Data> {
  return assemble({ ...options, env: options.env ?? process.env }, nodePlatform());
}
