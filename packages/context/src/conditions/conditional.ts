import type { ServiceIdentifier } from 'inversify';
import type { Config } from '../../../config/index.js';
import { readCallback, readOptions, SchedulingError } from '../../../support/index.js';
import { assertLegacyDecorator } from '../decorators/assert-legacy-decorator.js';
import type { BeanDefinition } from '../decorators/bean.js';
import type { Class } from '../common/extension-points.js';
import { lineage, prototypesOf } from '../common/lineage.js';

/** What a condition can look at. No service exists yet. */
export interface ConditionContext {
  /** The application's settings and active profiles. */
  readonly config: Config;
}

/** The answer of a condition, with its reason. */
export interface ConditionOutcome {
  /** Whether the condition holds. */
  readonly matched: boolean;
  /** Shown in the report, so it must hold no secret. */
  readonly reason: string;
}

/** Decides at start whether a class or a bean is part of the application. */
export interface Condition {
  /** Whether the class or bean is used. An outcome also says why. */
  matches(context: ConditionContext): boolean | ConditionOutcome | Promise<boolean | ConditionOutcome>;
}

/** One condition on a class or a bean. */
export interface Rule {
  readonly name: string;
  /** Set if it asks about bindings, and so must wait for them. Gives the ids, given that of its class or bean. */
  readonly awaits?: (own: ServiceIdentifier) => readonly ServiceIdentifier[];
  /** Set if it only reads settings, at once, and so can be asked again on a reload. */
  readonly repeatable?: boolean;
  /** `bound` names the bindings of the awaited ids. */
  decide(context: ConditionContext, bound: readonly string[]): ReturnType<Condition['matches']>;
}

// By class, under `undefined`, or by prototype and method.
const rules = new WeakMap<object, Map<string | symbol | undefined, Rule[]>>();

/** Leaves out a class, with all that it brings in, or a `@Bean`, unless `condition` matches. All of several must. */
export function Conditional(condition: Condition | Condition['matches']): ClassDecorator & MethodDecorator {
  const given = typeof condition === 'function' && condition.prototype?.matches ? undefined : condition;
  const own = readOptions('@Conditional()', { condition: given }, { condition: readCallback<Condition>('matches') });
  if (!own.condition) {
    throw new SchedulingError('ERR_INVALID_DECORATOR', '@Conditional needs a function, or an instance with matches().');
  }
  const name = typeof condition === 'function' ? condition.name : condition.constructor?.name;
  return conditional('Conditional', {
    name: `@Conditional(${!name || name === 'Object' ? '' : name})`,
    decide: (context) => own.condition!.matches(context),
  });
}

/** The decorator that adds `rule` to a class or a method. */
export function conditional(decoratorName: string, rule: Rule): ClassDecorator & MethodDecorator {
  return (...args: unknown[]): void => {
    assertLegacyDecorator(decoratorName, args);
    const [target, member, descriptor] = args as [object, (string | symbol)?, PropertyDescriptor?];
    const onClass = member === undefined && descriptor === undefined;
    if (typeof target === 'function' ? !onClass : typeof descriptor?.value !== 'function') {
      throw new SchedulingError('ERR_INVALID_DECORATOR', `@${decoratorName} belongs on a class or a @Bean method.`);
    }
    const members = rules.get(target) ?? new Map<string | symbol | undefined, Rule[]>();
    rules.set(target, members.set(member, [rule, ...(members.get(member) ?? [])]));
  };
}

/** The conditions of a class, inherited ones included, or those of one of its beans. */
export function rulesOf(type: Class, bean?: BeanDefinition): Rule[] {
  const links = lineage(bean ? (type.prototype as object) : type);
  return links.slice(bean ? links.indexOf(bean.owner) : 0).flatMap((link) => rules.get(link)?.get(bean?.method) ?? []);
}

/** The methods of a class that have a condition. */
export function conditionalMethodsOf(type: Class): (string | symbol)[] {
  return prototypesOf(type).flatMap((link) => [...(rules.get(link)?.keys() ?? [])].filter((key) => key !== undefined));
}
