import { InvalidOptionsError, messageOf } from '../../support/index.js';

/** What the store needs of an `ioredis` client or cluster. */
export interface IoRedisClient {
  /** Sends `EVAL`. */
  eval(script: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
  /** Sends `EVALSHA`. */
  evalsha(digest: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown>;
}

/** What the store needs of a `redis` client or cluster. */
export interface NodeRedisClient {
  /** Sends `EVAL`. */
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  /** Sends `EVALSHA`. */
  evalSha(digest: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
}

/** A Lua script with its SHA-1 digest. */
export interface RedisScript {
  readonly text: string;
  readonly digest: string;
}

/** What a script is run with. */
export interface ScriptInput {
  keys: string[];
  arguments: string[];
}

/** A copy of the application's client. It connects once, and never again. */
export interface Duplicate {
  readonly client: NodeRedisClient;
  /** Sends `WAIT`. Only a copy that Sentinel has led to its server has it. */
  readonly waitForReplicas?: ((replicas: number, timeout: number) => Promise<unknown>) | undefined;
  connect(): Promise<void>;
  /** Whether the connection that it made is gone. */
  hasEnded(): boolean;
  /** Lets it keep the process alive. A cluster client always does, but so does the application's. */
  ref(): void;
  unref(): void;
  /** Ends it at once, in whatever state it is. */
  destroy(): void;
}

/** Where the commands of the application's client go. */
export interface Destination {
  /** Equal for as long as they go to the same place. */
  readonly id: unknown;
  duplicate(): Duplicate;
}

/** Gives nothing if a client has to be used as it is: it is closed, or does not tell where its commands go. */
export type Locator = () => Destination | undefined | Promise<Destination | undefined>;

/** Whether `error` is the server's no to a connection or a command, as opposed to an outage. */
export function isRefusal(error: unknown): boolean {
  return /^(ERR|NOAUTH|NOPERM|WRONGPASS)\b/.test(messageOf(error));
}

/** Whether the server has closed a connection that it had accepted. A full one does, often before its error is read. */
export function isHangUp(error: unknown): boolean {
  return /EPIPE|ECONNRESET|Connection is closed|Socket closed unexpectedly/.test(messageOf(error));
}

/** Whether a client of either library has a connection, for all that it knows. */
export function isReady(client: object): boolean {
  const { status, isReady } = client as { status?: string; isReady?: boolean };
  return isReady ?? status === 'ready';
}

/** Whether a client of either library finds its server through Sentinel. */
export function usesSentinel(client: object): boolean {
  return 'getMasterNode' in client || Boolean((client as { options?: { sentinels?: unknown } }).options?.sentinels);
}

/** A client of either library, with the methods of `redis`. */
export function adapt(client: IoRedisClient | NodeRedisClient): NodeRedisClient {
  if (typeof (client as NodeRedisClient)?.evalSha === 'function') return client as NodeRedisClient;
  const io = client as IoRedisClient;
  if (typeof io?.evalsha !== 'function') {
    // Not quoted: a URL holds a password.
    const message = 'expected a client of ioredis or redis, such as new Redis(url) or await createClient().connect().';
    throw new InvalidOptionsError('RedisTaskStore', [{ option: '', message }]);
  }
  return {
    eval: (script, { keys, arguments: values }) => io.eval(script, keys.length, ...keys, ...values),
    evalSha: (digest, { keys, arguments: values }) => io.evalsha(digest, keys.length, ...keys, ...values),
  };
}

/** Runs a script by its digest, or by its text if the server does not have it. */
export function runScript(client: NodeRedisClient, script: RedisScript, input: ScriptInput): Promise<unknown> {
  return client.evalSha(script.digest, input).catch((error: unknown) => {
    // A restart or a failover empties the script cache.
    if (messageOf(error).includes('NOSCRIPT')) return client.eval(script.text, input);
    throw error;
  });
}
