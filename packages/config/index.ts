export { Config } from './src/config.js';
export { ConfigError, type ConfigErrorCode } from './src/config-error.js';
export type { ConfigOptions } from './src/config-options.js';
export { loadConfig, loadUnwatched } from './src/loading/load-config.js';
export { canonicalKey, isBelow, isSameKey, relax, restOf } from './src/relaxed-key.js';
export { hasSecretWord } from './src/secrets.js';
export { isServiceAddress, serviceOf } from './src/service-links.js';
export type { ConfigEntry, Source } from './src/source.js';
export { matchesProfiles } from './src/profile-expression.js';
