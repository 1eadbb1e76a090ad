import type { ServiceIdentifier } from 'inversify';
import { InvalidOptionsError } from '../../../support/index.js';
import { nameOf } from '../adapter/tracked-binding.js';
import { isIdentifier, notAnIdentifier } from '../decorators/bean.js';
import { conditional } from './conditional.js';

/** Makes a `@Bean` or a class a default: it is left out if anything else binds one of `ids` (default: its own id). */
export function ConditionalOnMissingBean(...ids: ServiceIdentifier[]): ClassDecorator & MethodDecorator {
  const faults = ids.filter((id) => !isIdentifier(id)).map((id) => notAnIdentifier('', id));
  if (faults.length > 0) throw new InvalidOptionsError('@ConditionalOnMissingBean()', faults.slice(0, 1));
  return conditional('ConditionalOnMissingBean', {
    name: `@ConditionalOnMissingBean(${ids.map(nameOf).join(', ')})`,
    awaits: (own) => (ids.length > 0 ? ids : [own]),
    decide: (_context, bound) => ({
      matched: bound.length === 0,
      reason: bound.length === 0 ? 'found no other binding' : `found ${bound.join(', ')}`,
    }),
  });
}
