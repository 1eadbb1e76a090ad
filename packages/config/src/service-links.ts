import type { Config } from './config.js';
import type { ConfigEntry } from './source.js';

const ADDRESS = /^(?:tcp|udp|sctp):\/\//;
const BY_PORT = /^(\w+?)_PORT_\d+_(?:TCP|UDP|SCTP)(?:_PROTO|_PORT|_ADDR)?$/;
const BY_SERVICE = /^(\w+)_SERVICE_(?:HOST|PORT)$/;
const BY_PORT_NAME = /^(\w+)_SERVICE_PORT_\w+$/;

/** Whether a value is what Kubernetes puts in `<SERVICE>_PORT`. */
export function isServiceAddress(value: string): boolean {
  return ADDRESS.test(value);
}

/** The Service for which Kubernetes has set this variable, as it begins the variable's name. */
export function serviceOf({ key, rawValue, source }: ConfigEntry, config: Config): string | undefined {
  if (source !== 'env') return undefined;
  if (key.endsWith('_PORT') && isServiceAddress(rawValue)) return key.slice(0, -'_PORT'.length);
  const service = (BY_PORT.exec(key) ?? BY_SERVICE.exec(key))?.[1];
  if (service) return service;
  // A port may have any name, also that of an option.
  const owner = BY_PORT_NAME.exec(key)?.[1];
  return owner && config.originOf(`${owner}_SERVICE_HOST`) !== undefined ? owner : undefined;
}
