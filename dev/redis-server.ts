import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { freePort } from "./free-port.ts";
import { killRedis, spawnRedis } from "./redis-process.ts";

export interface RedisOptions {
  /** A free one by default. */
  port?: number;
  /** More arguments for redis-server, such as `["--maxmemory", "1mb"]`. */
  args?: string[];
  /** Puts every write on disk before answering it, so that it survives `kill()`. */
  durable?: boolean;
}

export interface RedisServer {
  url: string;
  port: number;
  /** Ends the server and removes its files. */
  stop(): Promise<void>;
  /** Crashes the server with SIGKILL and keeps its files. */
  kill(): Promise<void>;
  /** Kills the server if it still runs, then starts it on the same port and files. */
  restart(): Promise<void>;
  /** Freezes the server: connections stay open and nothing is answered. */
  pause(): void;
  resume(): void;
}

export interface RedisCluster {
  /** The first node, from which a client finds the others. */
  url: string;
  nodes: RedisServer[];
  stop(): Promise<void>;
}

const HOST = "127.0.0.1";
const CLUSTER_SLOTS = 16_384;
const CLUSTER_MASTERS = 3;
const CLUSTER_FORMS_WITHIN_MS = 30_000;

/**
 * Starts a real redis-server (`REDIS_SERVER`, or the one on `PATH`) on loopback, in a temporary folder.
 *
 * @example
 * const redis = await startRedis();
 * const client = new Redis(redis.url);
 */
export async function startRedis(options: RedisOptions = {}): Promise<RedisServer> {
  const { port, args = [], durable = false } = options;
  const allArgs = [...(durable ? ["--appendonly", "yes", "--appendfsync", "always"] : []), ...args];
  return port ? startOn(port, allArgs) : retryTakenPort(async () => startOn(await freePort(), allArgs));
}

/**
 * Starts three masters that share the slots, and resolves once each reports a healthy cluster.
 *
 * @example
 * const cluster = await startRedisCluster();
 * const client = new Cluster([cluster.url]);
 */
export async function startRedisCluster(): Promise<RedisCluster> {
  const nodes: ClusterNode[] = [];
  const stop = async () => {
    await Promise.all(nodes.map((node) => node.stop()));
  };
  try {
    const first = await startClusterNode();
    nodes.push(first);
    while (nodes.length < CLUSTER_MASTERS) nodes.push(await startClusterNode());
    await Promise.all(nodes.map(setOwnEpoch));
    await Promise.all(nodes.map((node, index) => joinCluster(node, index, first)));
    return { url: first.url, nodes, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function startOn(port: number, extraArgs: string[]): Promise<RedisServer> {
  const dir = await mkdtemp(join(tmpdir(), "mayfly-redis-"));
  const removeDir = () => rm(dir, { recursive: true, force: true });
  const args = ["--bind", HOST, "--port", String(port), "--save", "", ...extraArgs];
  let redis = await spawnRedis(dir, args).catch(async (error) => {
    await removeDir();
    throw error;
  });

  return {
    url: `redis://${HOST}:${port}`,
    port,
    stop: () => killRedis(redis).then(removeDir),
    kill: () => killRedis(redis),
    async restart() {
      await killRedis(redis);
      redis = await spawnRedis(dir, args);
    },
    pause: () => void redis.kill("SIGSTOP"),
    resume: () => void redis.kill("SIGCONT"),
  };
}

// Another process can take a free port before Redis binds it.
async function retryTakenPort<T>(start: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start();
    } catch (error) {
      if (attempt === 5 || !String(error).includes("Address already in use")) throw error;
    }
  }
}

type ClusterNode = RedisServer & { busPort: number };

function startClusterNode(): Promise<ClusterNode> {
  return retryTakenPort(async () => {
    // The default bus port, 10,000 above the client port, may be taken or out of range.
    const busPort = await freePort();
    const args = ["--cluster-enabled", "yes", "--cluster-port", String(busPort)];
    return { ...(await startOn(await freePort(), args)), busPort };
  });
}

/** While nodes still settle equal epochs among themselves, a slot that is moved can go back and lose its keys. */
async function setOwnEpoch(node: ClusterNode, index: number): Promise<void> {
  const client = new Redis(node.url, { retryStrategy: null });
  await client.cluster("SET-CONFIG-EPOCH", index + 1).finally(() => client.disconnect());
}

async function joinCluster(node: ClusterNode, index: number, first: ClusterNode): Promise<void> {
  const firstSlot = (master: number) => Math.floor((master * CLUSTER_SLOTS) / CLUSTER_MASTERS);
  const client = new Redis(node.url, { retryStrategy: null });
  try {
    await client.cluster("ADDSLOTSRANGE", firstSlot(index), firstSlot(index + 1) - 1);
    if (node !== first) await client.call("CLUSTER", "MEET", HOST, first.port, first.busPort);

    const deadline = Date.now() + CLUSTER_FORMS_WITHIN_MS;
    while (!(await client.cluster("INFO")).includes("cluster_state:ok")) {
      if (Date.now() > deadline) throw new Error(`The node at ${node.url} did not join the cluster in time.`);
      await sleep(50);
    }
  } finally {
    client.disconnect();
  }
}
