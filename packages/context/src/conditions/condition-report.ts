import type { Config } from '../../../config/index.js';
import { type Logger, printable, SchedulingError, unlessThrows } from '../../../support/index.js';
import type { Faults } from '../common/faults.js';
import type { StartDecisions } from '../common/start-decisions.js';
import { switchOf } from './conditional-on-property.js';
import type { ConditionOutcome, Rule } from './conditional.js';

/** Why one condition matched or not. It never holds the value of a setting. */
export interface ConditionRecord extends ConditionOutcome {
  /** `Class`, `Class.method`, or the package name of a starter. */
  readonly target: string;
  /** Such as `@Profile(prod)`. */
  readonly condition: string;
}

/** Evaluates the conditions of one application, and keeps their answers. */
export class ConditionReport {
  readonly #records: ConditionRecord[] = [];

  constructor(
    private readonly config: Config,
    private readonly faults: Faults,
    private readonly decisions: StartDecisions,
  ) {}

  get records(): readonly ConditionRecord[] {
    return [...this.#records];
  }

  add(target: string, condition: string, { matched, reason }: ConditionOutcome): void {
    this.#records.push(Object.freeze({ target, condition, matched, reason }));
  }

  /** Whether all `rules` match. It stops at the first that does not, so a later one can rely on the earlier. */
  async passes(target: string, rules: readonly Rule[], bound?: (rule: Rule) => string[]): Promise<boolean> {
    for (const rule of rules) {
      let outcome: ConditionOutcome;
      try {
        outcome = outcomeOf(await rule.decide({ config: this.config }, bound?.(rule) ?? []));
      } catch (error) {
        this.faults.failed(`${rule.name} on ${target}`, error);
        outcome = { matched: false, reason: 'could not be evaluated' };
      }
      this.add(target, rule.name, outcome);
      if (rule.repeatable) {
        this.decisions.note(
          `${rule.name} on ${target}`,
          (config) => (rule.decide({ config }, []) as ConditionOutcome).matched,
        );
      }
      if (!outcome.matched) return false;
    }
    return true;
  }

  /** Logs the report if `debug` is on: as info, since the default logger drops debug lines. */
  log(logger: Logger): void {
    // DEBUG is also the variable of other tools, and may hold anything.
    if (!switchOf(unlessThrows(() => this.config.get('debug')))) return;
    const lines = this.#records.map(({ target, condition, matched, reason }) =>
      printable(`${target}: ${condition} ${matched ? 'matched' : 'did not match'}: ${reason}`),
    );
    logger.info(['Conditions:', ...(lines.length > 0 ? lines : ['none'])].join('\n  '));
  }
}

function outcomeOf(answer: boolean | ConditionOutcome): ConditionOutcome {
  if (typeof answer === 'boolean') return { matched: answer, reason: `returned ${answer}` };
  if (typeof answer?.matched === 'boolean' && typeof answer.reason === 'string') return answer;
  // Only its type: the answer may be the value of a setting.
  throw new SchedulingError(
    'ERR_INVALID_CONDITION',
    `expected true, false or { matched, reason }, received a value of type ${typeof answer}.`,
  );
}
