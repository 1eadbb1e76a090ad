import { printable } from '../../support/index.js';
import { injectionsOf } from './adapter/class-metadata.js';
import type { Class } from './common/extension-points.js';
import { prototypesOf } from './common/lineage.js';
import { conditionalMethodsOf, rulesOf } from './conditions/conditional.js';
import { beansOf } from './decorators/bean.js';
import { declarationOf } from './decorators/configuration.js';
import { holdsExpression, valueMethodsOf } from './decorators/value.js';

/** A sentence for each decorator of a bound class that does not do what it says. `listed`: a module brought it in. */
export function describeIgnoredDeclarations(type: Class, { listed }: { listed: boolean }): string[] {
  return [...(listed ? [] : describeUnlisted(type)), ...describeValues(type)].map(printable);
}

/** The methods of a class that have a condition, which only a `@Bean` can use. */
export function misplacedConditionsOf(type: Class): (string | symbol)[] {
  return conditionalMethodsOf(type).filter((method) => !isBean(type, method));
}

function isBean(type: Class, method: string | symbol): boolean {
  return beansOf(type).some((bean) => bean.method === method);
}

function describeUnlisted(type: Class): string[] {
  const sentences = misplacedConditionsOf(type).map(
    (method) =>
      `${type.name}.${String(method)} has a condition, which does nothing as it is not a @Bean. ` +
      'For a task, use the option enabled.',
  );
  const ignored = [
    // Binding a default by hand is how it is replaced.
    ...rulesOf(type).flatMap(({ name, awaits }) => (awaits ? [] : name)),
    ...beansOf(type).map(({ method }) => `@Bean ${String(method)}`),
    ...(Object.values(declarationOf(type)).some(({ length }) => length > 0) ? ['its components and imports'] : []),
  ];
  if (ignored.length === 0) return sentences;
  return [
    `${type.name} is bound by hand or by a @Bean, where these are not applied: ${ignored.join(', ')}. ` +
      'List the class in components instead, or put the condition on that @Bean.',
    ...sentences,
  ];
}

function describeValues(type: Class): string[] {
  const injected: unknown[] = injectionsOf(type).map(({ value }) => value);
  const sentences: string[] = [];
  for (const [method, parameters] of prototypesOf(type).flatMap((link) => [...valueMethodsOf(link)])) {
    if (isBean(type, method)) injected.push(...parameters.values());
    else {
      const fix = 'Move it to a property or a constructor parameter.';
      for (const { name } of parameters.values())
        sentences.push(`${name} does nothing: the method is not a @Bean. ${fix}`);
    }
  }
  for (const { name } of injected.filter(holdsExpression)) {
    sentences.push(
      `${name}: #{…} is not evaluated, and is injected as written. Use a placeholder, or compute it in code.`,
    );
  }
  return sentences;
}
