import os from 'node:os';
import path from 'node:path';
import { unlessThrows } from '../../support/index.js';

const VALUES = new Map<string, () => string>([
  ['user.home', os.homedir],
  ['user.dir', () => process.cwd()],
  ['user.name', () => os.userInfo().username],
  ['user.timezone', () => new Intl.DateTimeFormat().resolvedOptions().timeZone],
  ['java.io.tmpdir', os.tmpdir],
  ['file.separator', () => path.sep],
  ['path.separator', () => path.delimiter],
  ['line.separator', () => os.EOL],
  ['os.name', os.type],
  ['os.arch', os.machine],
  ['os.version', os.release],
  ['PID', () => String(process.pid)],
]);

/** Applications have keys of their own by these names, and `${user.name:guest}` then means `guest`. */
const AMBIGUOUS = new Set(['user.name', 'user.timezone', 'PID']);

/** What Java's system property `key` would be. A user in a container may have no name or home. */
export function systemValue(key: string, { hasDefault }: { hasDefault: boolean }): string | undefined {
  const read = VALUES.get(key);
  return !read || (hasDefault && AMBIGUOUS.has(key)) ? undefined : unlessThrows(read);
}
