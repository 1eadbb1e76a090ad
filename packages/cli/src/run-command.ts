import { createRequire } from 'node:module';
import { didYouMean, printable, quote } from '../../support/index.js';
import { checkCommand } from './check-command.js';
import { cronCommand } from './cron-command.js';
import { counted } from './format.js';
import { HELP } from './help.js';
import { type Failure, failureOf, type Outcome, USAGE, usageError } from './outcome.js';

const COMMANDS = new Map([
  ['cron', cronCommand],
  ['rrule', cronCommand],
  ['check', checkCommand],
]);

/** Runs a command line, and gives what to print and the exit code. */
export async function runCommand(
  args: readonly string[],
): Promise<{ exitCode: number; stdout: string; stderr: string }> {
  const options = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const outcome = await dispatch(args, options).catch(failureOf);
  const ok = 'data' in outcome;
  const exitCode = ok ? 0 : outcome.code === USAGE ? 2 : 1;
  const { warnings = [] } = outcome;
  // Everything is printed through this. In JSON its escapes can only fall inside strings, where they are valid.
  const text = (lines: readonly string[]): string => lines.map((line) => `${printable(line)}\n`).join('');

  if (options.includes('--json')) {
    const body = ok ? outcome.data : { code: outcome.code, faults: outcome.faults };
    return { exitCode, stdout: text(JSON.stringify({ ok, ...body, warnings }, null, 2).split('\n')), stderr: '' };
  }
  const notes = warnings.flatMap((warning) => indented('Warning: ', warning));
  return {
    exitCode,
    stdout: text(ok ? outcome.lines : []),
    stderr: text(ok ? notes : [...notes, ...explain(outcome)]),
  };
}

async function dispatch(args: readonly string[], options: readonly string[]): Promise<Outcome> {
  const [name, ...rest] = args.slice(args[0] === '--json' ? 1 : 0);
  if (name === 'help' || options.includes('--help') || options.includes('-h')) {
    return { data: { help: HELP }, lines: HELP.split('\n') };
  }
  if (options.includes('--version') || options.includes('-v')) {
    const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
    return { data: { version }, lines: [version] };
  }
  if (name === undefined) throw usageError('Give a command: cron or check.');
  const command = COMMANDS.get(name);
  if (command) return command(rest);
  throw usageError(`There is no command ${quote(name)}.${didYouMean(name, COMMANDS.keys()) || ' Use cron or check.'}`);
}

function explain({ code, faults }: Failure): string[] {
  if (code === USAGE) return [...faults, 'See inversify-scheduling --help.'];
  return [`${counted(faults.length, 'fault')}:`, ...faults.flatMap((fault) => indented('  - ', fault))];
}

function indented(lead: string, message: string): string[] {
  return message.split('\n').map((line, index) => (index === 0 ? lead : '    ') + line);
}
