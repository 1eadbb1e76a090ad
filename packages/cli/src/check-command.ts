import { fork } from 'node:child_process';
import { existsSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { didYouMean, quote, refuse, SchedulingError } from '../../support/index.js';
import { formatDuration, parseDuration } from '../../time/index.js';
import { Arguments } from './arguments.js';
import { ANSWER, type CheckRequest } from './check-request.js';
import { CRON_OPTIONS } from './cron-command.js';
import { failureOf, type Outcome, usageError } from './outcome.js';

const OPTIONS = ['export', 'dir', 'profile', 'file', 'timeout'] as const;
const LONGEST_TIMEOUT = 86_400_000;

/** Validates an application. */
export async function checkCommand(args: readonly string[]): Promise<Outcome> {
  const given = new Arguments(args, OPTIONS, true);
  const [module, extra] = given.positionals;
  if (module === undefined || extra !== undefined) throw usageError('Give one module: check src/app.ts');
  if (!existsSync(module) || !statSync(module).isFile()) {
    throw usageError(`There is no file ${quote(module)}. Give the path of a module, with its extension.`);
  }
  const request: CheckRequest = {
    module: realpathSync(module),
    export: given.text('export'),
    dir: given.read('dir', path.resolve),
    profiles: given.all('profile').flatMap((names) => names.split(',').map((name) => name.trim())),
    files: given.all('file').map((file) => path.resolve(file)),
    overrides: given.overrides,
  };
  const outcome = await checkApart(request, given.read('timeout', readTimeout) ?? 60_000);
  return { ...outcome, warnings: [...given.overrides.flatMap(misspeltOption), ...(outcome.warnings ?? [])] };
}

/** In a process of its own, the module can neither write to our stdout, set our exit code nor keep us alive. */
function checkApart(request: CheckRequest, timeout: number): Promise<Outcome> {
  const child = fork(new URL('./check-process.js', import.meta.url), request.overrides, {
    execArgv: [...process.execArgv, ...loaderFor(request.module)],
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  return new Promise((resolve) => {
    let outcome: Outcome | undefined;
    const end = (reached: Outcome): void => {
      outcome ??= reached;
      // No handler of the module can refuse this signal.
      child.kill('SIGKILL');
    };
    const fail = (code: string, fault: string): void => end({ code, faults: [fault] });
    const timer = setTimeout(() => {
      const fix = 'Export the @Configuration class from a module that connects to nothing, or raise --timeout.';
      fail('ERR_CHECK_TIMEOUT', `The check did not end within ${formatDuration(timeout)}. ${fix}`);
    }, timeout);
    const onSignal = (signal: string): void => fail('ERR_CHECK_FAILED', `The check was stopped by ${signal}.`);
    process.once('SIGTERM', onSignal).once('SIGINT', onSignal);

    child.on('message', (message) => {
      const answer = (message as { [ANSWER]?: Outcome } | null)?.[ANSWER];
      if (answer) end(answer);
    });
    child.on('error', (error) => end(failureOf(error)));
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      const fault = `The module ended the process (${signal ?? `exit code ${code}`}) before it could be checked.`;
      resolve(outcome ?? { code: 'ERR_CHECK_FAILED', faults: [fault] });
    });
    child.send(request, () => {});
  });
}

function loaderFor(module: string): string[] {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
  if (!/\.[cm]?tsx?$/.test(module) || /(^|[\s=/\\])(tsx|ts-node)($|[\s/\\])/.test(flags)) return [];
  try {
    return ['--import', pathToFileURL(createRequire(module).resolve('tsx')).href];
  } catch (cause) {
    const fix = 'Install it with: npm install --save-dev tsx. Or check the compiled JavaScript.';
    throw new SchedulingError('ERR_MISSING_PEER', `A TypeScript module needs the package tsx. ${fix}`, { cause });
  }
}

function readTimeout(text: string): number {
  const timeout = parseDuration(text);
  return timeout > 0 && timeout <= LONGEST_TIMEOUT ? timeout : refuse('a duration above 0 and up to 24h', text);
}

// `--profiles=prod` is a valid override, and would check the wrong configuration in silence.
function misspeltOption(override: string): string[] {
  const key = override.split('=')[0]!;
  if (CRON_OPTIONS.some((name) => key === `--${name}`)) {
    return [`${quote(key)} was taken as a setting. It is an option of the cron command only.`];
  }
  if (key.includes('.')) return [];
  const hint = didYouMean(
    key,
    OPTIONS.map((name) => `--${name}`),
  );
  return hint ? [`${quote(key)} was taken as a setting.${hint}`] : [];
}
