import { Container, type ServiceIdentifier } from 'inversify';
import { Config, type ConfigOptions, loadUnwatched } from '../../config/index.js';
import {
  defaultLogger,
  InvalidOptionsError,
  type Logger,
  messageOf,
  quote,
  type Reader,
  readBoolean,
  readOptions,
  safeLogger,
  SchedulingError,
} from '../../support/index.js';
import { Clock, systemClock } from '../../time/index.js';
import { isBoundHere } from './adapter/internals.js';
import { assertSupported } from './adapter/probe.js';
import { ApplicationContext } from './application-context.js';
import type { Class } from './common/extension-points.js';
import { startInterceptor } from './intercept-starts.js';
import { StartupError } from './common/startup-error.js';

/** How an application is started. */
export interface ContextOptions {
  /** A container of your own. It stays usable after `close()`. Default: a new one. */
  container?: Container;
  /** Where settings come from, or settings that are loaded already. Default: as `loadConfig()`. */
  config?: ConfigOptions | Config;
  /** The source of time. Default: the system's clock. */
  clock?: Clock;
  /** Where to log. Default: the console, without debug lines. */
  logger?: Logger;
  /** Whether SIGTERM and SIGINT close the application. Default `true`. */
  signals?: boolean;
}

const OWNER = 'bootstrap()';

// Unlike `refuse`, this does not show the value: a logger or a container may hold secrets.
function withMethods(expected: string, ...methods: string[]): Reader<unknown> {
  return (input) => {
    if (methods.every((method) => typeof (input as Record<string, unknown> | null)?.[method] === 'function'))
      return input;
    throw new SchedulingError('ERR_INVALID_OPTIONS', `expected ${expected}.`);
  };
}

const readers = {
  container: withMethods('a Container of inversify 7.5.2 or later', 'bind', 'getAsync'),
  // Checked by `loadConfig`.
  config: (input: unknown): unknown => input,
  clock: withMethods('a Clock', 'now', 'monotonic', 'setTimer'),
  logger: withMethods('an object with debug, info, warn and error methods', 'debug', 'info', 'warn', 'error'),
  signals: readBoolean,
};

/** Builds and starts the application that `root` describes. Rejects with a {@link StartupError} that names all faults. */
export async function startContext(
  root: Class,
  options: ContextOptions = {},
  builtIn: readonly Class[] = [],
  /** Builds services only when they are asked for, and calls this in place of the lifecycles. */
  passive?: (context: ApplicationContext) => Promise<void>,
): Promise<ApplicationContext> {
  if (typeof root !== 'function') {
    const found = typeof root === 'object' && root !== null ? 'an object' : quote(root);
    throw new InvalidOptionsError(OWNER, [
      { option: '', message: `expected a @Configuration class, received ${found}.` },
    ]);
  }
  const { signals = true } = readOptions(OWNER, options, readers);
  const interceptor = passive ? undefined : startInterceptor();
  if (interceptor) return interceptor({ root, options, startContext });
  const container = options.container ?? new Container();
  assertSupported(container);
  const clock = (await boundByUser(container, Clock, 'clock', options.clock)) ?? options.clock ?? systemClock;
  const config = (await boundByUser(container, Config, 'config', options.config)) ?? (await configOf(options));
  if (isBoundHere(container, ApplicationContext)) {
    throw new SchedulingError(
      'ERR_CONTAINER_IN_USE',
      'Another application is running on this container. Close it first, or give each a container of its own.',
    );
  }
  const logger = safeLogger(options.logger ?? defaultLogger);
  config.logWarnings(options.logger && logger);
  const context = new ApplicationContext({ container, ownsContainer: !options.container, config, clock, logger });
  await context.start([...builtIn, root], { signals, passive });
  return context;
}

async function configOf({ config }: ContextOptions): Promise<Config> {
  try {
    return config instanceof Config ? config : await loadUnwatched(config);
  } catch (cause) {
    if (cause instanceof InvalidOptionsError) throw cause;
    throw new StartupError([{ message: messageOf(cause), cause }]);
  }
}

async function boundByUser<Service>(
  container: Container,
  id: ServiceIdentifier<Service>,
  option: string,
  given: unknown,
): Promise<Service | undefined> {
  if (!isBoundHere(container, id) || isBoundHere(container, ApplicationContext)) return undefined;
  const bound = await container.getAsync(id);
  if (given === undefined || given === bound) return bound;
  const message = `the container binds a ${option} already, and this is another. Remove one of them.`;
  throw new InvalidOptionsError(OWNER, [{ option, message }]);
}
