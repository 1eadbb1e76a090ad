import { readOptions, readText, refuse } from '../../../support/index.js';
import { declaring } from '../decorators/configuration.js';
import { readPath } from './files.js';

/** Which starters are loaded. */
export interface AutoConfigurationOptions {
  /** Package names of starters to leave out, besides those in the setting `autoconfigure.exclude`. Default: none. */
  exclude?: readonly string[];
  /**
   * Where the search for the application's package.json begins, going upwards. Default: at the entry script, or in the
   * working directory if that script belongs to an installed package, such as a test runner.
   */
  dir?: string | URL;
}

/** Loads, after the application's own modules, the starters that its direct dependencies declare. */
export function EnableAutoConfiguration(options: AutoConfigurationOptions = {}): ClassDecorator {
  const request = readOptions('@EnableAutoConfiguration()', options, {
    exclude: (input) => (Array.isArray(input) ? input.map(readText) : refuse('an array of package names', input)),
    dir: readPath,
  });
  return declaring('EnableAutoConfiguration', { starters: [request] });
}
