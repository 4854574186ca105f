import { signal } from "@preact/signals";
import { attempt } from "./toast.tsx";

/** A module that is fetched when a component first asks for it. That component renders again once it is in. */
export function onDemand<T>(load: () => Promise<T>): () => T | undefined {
  const loaded = signal<T>();
  let askedAt = 0;
  return () => {
    // A load that failed is tried again, but not by every row of a conversation.
    if (!loaded.value && Date.now() - askedAt > 3_000) {
      askedAt = Date.now();
      attempt(load()).then((module) => {
        loaded.value ??= module;
      });
    }
    return loaded.value;
  };
}
