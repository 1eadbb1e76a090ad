import { messageOf, quote, unlessThrows } from '../../../support/index.js';
import { ConfigError } from '../config-error.js';
import type { Directives } from '../directives.js';
import { matchesProfiles } from '../profile-expression.js';
import { canonicalKey } from '../relaxed-key.js';
import type { ConfigEntry } from '../source.js';
import { highest } from './document.js';
import type { LoadContext } from './load-context.js';

/** What decides whether a document applies. What is not known yet is missing. */
export interface Activation {
  readonly platform?: string;
  readonly profiles?: readonly string[];
}

type Variables = LoadContext['variables'];

const AZURE = ['WEBSITE_SITE_NAME', 'WEBSITE_INSTANCE_ID', 'WEBSITE_RESOURCE_GROUP', 'WEBSITE_SKU'];

/** Boot's platforms and their signs, in the order in which it tries them. */
const PLATFORMS: Record<string, (variables: Variables) => boolean> = {
  'cloud-foundry': (variables) => variables.has('VCAP_APPLICATION') || variables.has('VCAP_SERVICES'),
  heroku: (variables) => variables.has('DYNO'),
  sap: (variables) => variables.has('HC_LANDSCAPE'),
  nomad: (variables) => variables.has('NOMAD_ALLOC_ID'),
  kubernetes: (variables) =>
    [...variables.keys()].some(
      (name) => name.endsWith('_SERVICE_HOST') && variables.has(name.replace(/HOST$/, 'PORT')),
    ),
  'azure-app-service': (variables) => AZURE.every((name) => variables.has(name)),
  'aws-ecs': (variables) => variables.get('AWS_EXECUTION_ENV')?.startsWith('AWS_ECS') ?? false,
  none: () => true,
};
const NAMES = Object.keys(PLATFORMS);

/** The platform that `spring.main.cloud-platform` names, or else the one that the environment shows. */
export function choosePlatform(context: LoadContext): string {
  try {
    const named = platformIn(highest(context.active.list(), 'spring.main.cloud-platform'), context);
    if (named) return named;
  } catch (error) {
    // Boot starts too.
    context.warnings.add(messageOf(error));
  }
  return NAMES.find((name) => PLATFORMS[name]!(context.variables))!;
}

/** Whether a document counts. One with a condition does not, until that can be decided. */
export function applies(directives: Directives, { platform, profiles }: Activation, context: LoadContext): boolean {
  const onPlatform = directives.get('spring.config.activate.on-cloud-platform');
  const onProfile = directives.get('spring.config.activate.on-profile');
  if (onPlatform.length > 0 && (!platform || (platformIn(onPlatform, context) ?? platform) !== platform)) return false;
  if (onProfile.length === 0) return true;
  if (!profiles) return false;
  return onProfile.some((entry) => {
    const expression = unlessThrows(() => context.active.resolve(entry));
    if (expression !== undefined) return matchesProfiles(expression, profiles, entry.origin);
    context.warnings.add(`${entry.origin}: a placeholder in this condition is not set, so it matches no profile.`);
    return false;
  });
}

function platformIn(entries: readonly ConfigEntry[], { active }: LoadContext): string | undefined {
  const written = active.items(entries).join();
  const name = NAMES.find((known) => canonicalKey(known) === canonicalKey(written));
  if (name || written === '') return name;
  throw new ConfigError(
    'ERR_CONFIG_PROFILE',
    `${entries[0]!.origin}: ${quote(written)} is not a cloud platform. Use one of ${NAMES.join(', ')}.`,
  );
}
