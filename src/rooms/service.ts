import { MayflyError } from "../protocol/errors.ts";
import { isRoomId, randomId } from "../protocol/identity.ts";
import type { Limits } from "../protocol/limits.ts";
import type { ServerInfo } from "../protocol/model.ts";
import type { InputOf, Operation } from "../store/operations.ts";
import type { StoredEvent } from "../store/records.ts";
import { type Call, type Outcome, type Store, StoreUnavailable } from "../store/store.ts";
import { type Log, traceOf } from "../telemetry/log.ts";
import type { Metrics } from "../telemetry/metrics.ts";
import { type ArchivedEvent, type Hooks, tell } from "./hooks.ts";
import { errorFor } from "./refusals.ts";
import { viewEvent } from "./views.ts";

/** What every action on a room needs. */
export interface Service {
  store: Store;
  limits: Limits;
  info: ServerInfo;
  hooks: Hooks;
  log: Log;
  metrics: Metrics;
  /** Hears of this instance's own writes, which its subscriptions ought to bring back. */
  onLogged?(roomId: string, seq: number): void;
}

/** Someone acting on one room. */
export interface Caller {
  service: Service;
  roomId: string;
  actor: Call["actor"];
}

/** Where a request to create or join came from. Server code has none, and so no hook and no rate limit. */
export interface Visitor {
  request: Request;
  /** Stands for the client's address. */
  bucket: string;
}

/** A caller without a token. The store still decides between "no such room" and "not a member". */
export const NOBODY: Call["actor"] = { id: "", hash: "" };

export interface Conditions {
  bucket?: string;
  /** The error for content that only an encrypted room has space for. */
  unlessEncrypted?: MayflyError;
}

type Done<K extends Operation> = Extract<Outcome<K>, { refused?: undefined }>;

/** Makes the one store request of an action, and turns a refusal into an error. */
export function perform<K extends Operation>(
  { service, roomId, actor }: Caller,
  operation: K,
  input: InputOf<K>,
  { bucket, unlessEncrypted }: Conditions = {},
): Promise<Done<K>> {
  if (!isRoomId(roomId)) return Promise.reject(errorFor({ refused: "room-not-found" }, service.limits));
  const reportId = service.hooks.onEvent && randomId(8);
  const call: Call = {
    roomId,
    actor,
    now: Date.now(),
    bucket,
    reportId,
    sealedOnly: unlessEncrypted && true,
  };

  return service.store.run(operation, call, input).then(
    (outcome) => {
      if (outcome.refused === "not-encrypted" && unlessEncrypted) throw unlessEncrypted;
      if (outcome.refused) throw errorFor(outcome, service.limits);
      if (outcome.loggedSeq) service.onLogged?.(roomId, outcome.loggedSeq);
      const done = outcome as Done<K>;
      return done.events ? archive(service, roomId, done.events).then(() => done) : done;
    },
    (error) => {
      if (error instanceof StoreUnavailable) {
        service.metrics.storeFailures++;
        service.log("warn", "store-unavailable", { operation, diagnosis: error.diagnosis });
      }
      throw error;
    },
  );
}

/** What to tell a caller about an error. One that nobody expected goes to the log instead. */
export function explain({ log }: Service, error: unknown, requestId?: string): MayflyError {
  if (error instanceof MayflyError) return error;
  log("error", "unexpected-error", { requestId, ...traceOf(error) });
  return new MayflyError(
    "internal-error",
    "The server failed. Try again, and tell its operator if it goes on.",
  );
}

async function archive({ hooks, log }: Service, roomId: string, events: StoredEvent[]): Promise<void> {
  for (const stored of events) {
    if (!("seq" in stored) && stored.type !== "room.closed") continue;
    const event = viewEvent(roomId, stored) as ArchivedEvent;
    await tell(log, "onEvent", () => hooks.onEvent?.({ roomId, event }));
  }
}
