export { Config } from './src/config.js';
export { ConfigError, type ConfigErrorCode } from './src/config-error.js';
export type { ConfigOptions } from './src/config-options.js';
export { isSpent } from './src/directives.js';
export { loadConfig, loadUnwatched } from './src/loading/load-config.js';
export { canonicalKey } from './src/relaxed-key.js';
export { hasSecretWord } from './src/secrets.js';
export type { ConfigEntry } from './src/source.js';
export { matchesProfiles } from './src/profile-expression.js';
