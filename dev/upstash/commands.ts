import { type Redis, ReplyError } from "ioredis";
import { KeyLockingScripts } from "./key-locking.ts";

/** A request that Upstash answers with status 400. */
export class BadRequest extends Error {}

export type Outcome = { result: unknown } | { error: string };
export type Encoding = "utf8" | "base64";
type Command = { name: string; args: string[] };

// REST has no connection for these to block or to leave in another state.
const UNAVAILABLE = new Set(
  `WATCH UNWATCH MULTI EXEC DISCARD SUBSCRIBE PSUBSCRIBE SSUBSCRIBE MONITOR HELLO SELECT RESET QUIT
   BLPOP BRPOP BRPOPLPUSH BLMOVE BLMPOP BZPOPMIN BZPOPMAX BZMPOP`.split(/\s+/),
);

/** Runs the three kinds of request body on Redis. Each method writes all its commands before it waits. */
export class Commands {
  readonly #redis: Redis;
  readonly #scripts = new KeyLockingScripts();

  constructor(redis: Redis) {
    this.#redis = redis;
  }

  single(body: unknown, encoding: Encoding): Promise<Outcome> {
    return this.#run(parseCommand(body), encoding);
  }

  pipeline(body: unknown, encoding: Encoding): Promise<Outcome[]> {
    return Promise.all(parseBatch(body).map((command) => this.#run(command, encoding)));
  }

  async transaction(body: unknown, encoding: Encoding): Promise<Outcome[]> {
    const commands = parseBatch(body);
    const refusal = commands.map(refuse).find(Boolean);
    if (refusal) throw new BadRequest(refusal);

    const replies = await Promise.all(
      [{ name: "MULTI", args: [] }, ...commands, { name: "EXEC", args: [] }].map((each) => this.#send(each)),
    );
    const rejection = replies.find((reply) => reply instanceof Error);
    if (rejection) throw new BadRequest(rejection.message);
    const results = replies.at(-1) as unknown[];
    return commands.map((command, index) => this.#outcome(command, results[index], encoding));
  }

  async #run(command: Command, encoding: Encoding): Promise<Outcome> {
    const error = refuse(command);
    return error ? { error } : this.#outcome(command, await this.#send(command), encoding);
  }

  /** Resolves with Redis's reply, which may be an error; rejects only when Redis cannot be reached. */
  #send(command: Command): Promise<unknown> {
    // ioredis reshapes replies such as HGETALL's only under their lower-case names.
    return this.#redis.callBuffer(command.name, this.#redisArguments(command)).catch((error) => {
      if (error instanceof ReplyError) return error;
      throw error;
    });
  }

  #redisArguments(command: Command): string[] {
    const { name, args } = command;
    const source = (arg: string) => this.#scripts.source(arg);
    const hash = (arg: string) => this.#scripts.redisHash(arg);
    if (name === "EVAL" || name === "EVAL_RO") return args.map((arg, at) => (at === 0 ? source(arg) : arg));
    if (name === "EVALSHA" || name === "EVALSHA_RO")
      return args.map((arg, at) => (at === 0 ? hash(arg) : arg));
    if (isScript("LOAD", command)) return args.map(source);
    if (isScript("EXISTS", command)) return args.map(hash);
    return args;
  }

  #outcome(command: Command, reply: unknown, encoding: Encoding): Outcome {
    if (reply instanceof Error) return { error: reply.message };
    if (isScript("LOAD", command)) {
      return { result: encode(Buffer.from(this.#scripts.clientHash(command.args[1] ?? "")), encoding) };
    }
    const isOk = Buffer.isBuffer(reply) && reply.length === 2 && reply.toString() === "OK";
    return { result: isOk ? "OK" : encode(reply, encoding) };
  }
}

function parseCommand(body: unknown): Command {
  if (!Array.isArray(body) || typeof body[0] !== "string")
    throw new BadRequest("ERR failed to parse command");
  const args = body.slice(1).map((arg) => (typeof arg === "string" ? arg : JSON.stringify(arg)));
  return { name: body[0].toUpperCase(), args };
}

function parseBatch(body: unknown): Command[] {
  if (!Array.isArray(body) || body.length === 0) throw new BadRequest("ERR failed to parse pipeline request");
  return body.map(parseCommand);
}

function refuse({ name, args }: Command): string | undefined {
  const blocks = name.startsWith("XREAD") && args.some((arg) => arg.toUpperCase() === "BLOCK");
  return blocks || UNAVAILABLE.has(name) ? `ERR Command is not available over REST: ${name}` : undefined;
}

function isScript(subcommand: string, { name, args }: Command): boolean {
  return name === "SCRIPT" && args[0]?.toUpperCase() === subcommand;
}

function encode(reply: unknown, encoding: Encoding): unknown {
  if (Buffer.isBuffer(reply)) return reply.toString(encoding);
  if (Array.isArray(reply)) return reply.map((item) => encode(item, encoding));
  return reply instanceof Error ? encode(Buffer.from(reply.message), encoding) : reply;
}
