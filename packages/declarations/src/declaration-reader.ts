import type { Config } from '../../config/index.js';
import {
  definitionReaders,
  type DefinitionSettings,
  isDisabled,
  mapTexts,
  type RawDefinition,
  readDefinition,
  resolveDefinition,
  type TaskPlan,
} from '../../scheduling/index.js';
import { idOf, readTaskSections, type TaskSection } from '../../settings/index.js';
import { InvalidOptionsError, type OptionFault, printable, quote, unlessThrows } from '../../support/index.js';
import type { Declaration } from './declarations.js';

/** Takes a fault. */
export type Report = (message: string, cause?: unknown) => void;

/** Reads declarations under one state of the config: the present one, or the candidate of a reload. */
export class DeclarationReader {
  readonly sections: ReadonlyMap<string, TaskSection>;
  readonly #settings: DefinitionSettings;

  constructor(
    readonly config: Config,
    readonly switches: Pick<DefinitionSettings, 'enabled' | 'zone'>,
    readonly report: Report,
  ) {
    this.sections = readTaskSections(config, report);
    this.#settings = { enabled: switches.enabled, zone: switches.zone, resolve: (text) => config.resolve(text) };
  }

  /** The definition of the task `name`, with what the config overrides. */
  definitionOf(declaration: Declaration, name: string): RawDefinition {
    const { definition: own, async } = declaration;
    const definition = this.#overrideOf(declaration, name)?.applyTo(own) ?? own;
    return async && this.#mayOverlap(definition) ? { ...definition, overlap: 'allow' } : definition;
  }

  /** Reports the faults of a declaration, and gives its plan if it has none. */
  plan(declaration: Declaration, name: string): TaskPlan | undefined {
    const definition = this.definitionOf(declaration, name);
    try {
      return readDefinition(declaration.label, definition, this.#settings);
    } catch (error) {
      if (!(error instanceof InvalidOptionsError)) throw error;
      for (const fault of error.faults) this.report(this.#explain(declaration, name, fault), error);
      return undefined;
    }
  }

  /** All that a plan depends on, to tell whether a reload concerns it. */
  resolved(declaration: Declaration, name: string): RawDefinition {
    const definition = resolveDefinition(this.definitionOf(declaration, name), this.#settings.resolve, []);
    const isZoned = (definition.cron ?? definition.rrule ?? definition.exclude) !== undefined;
    const zone = definition.zone ?? (isZoned ? this.switches.zone : undefined);
    return { ...definition, zone, switchedOn: this.switches.enabled, problem: declaration.problem };
  }

  /** The fault of a task whose name, in some spelling, is also that of a task which the config declares. */
  clashOf({ label, section: own }: Declaration, name: string): string | undefined {
    const section = own || this.sections.size === 0 ? undefined : this.sections.get(idOf(name));
    if (!section?.declares) return undefined;
    return (
      `${label} and the task ${quote(section.name)} (${section.origin}) have one name in config. ` +
      'Rename one, or leave out ref to override the first.'
    );
  }

  /** Whether the task is disabled, by itself or with all others. */
  disables(declaration: Declaration, name: string): boolean {
    return this.switches.enabled === false || isDisabled(this.resolved(declaration, name));
  }

  /** An option's text with its placeholders resolved. A fault gives nothing here, and is reported by `plan`. */
  textOf(written: unknown): string | undefined {
    return typeof written === 'string' ? unlessThrows(() => this.config.resolve(written).trim()) : undefined;
  }

  /** Where the config gave the value of an option. */
  originsOf(declaration: Declaration, name: string, option: string): string[] {
    const origins = new Set((declaration.section ?? this.#overrideOf(declaration, name))?.origins.get(option));
    if (option === 'component' || option === 'trigger' || option === 'gate') return [...origins];
    mapTexts(this.definitionOf(declaration, name)[option], (text) => {
      // The fault's own message says what is wrong with the placeholder.
      for (const origin of unlessThrows(() => this.config.trace(text).origins) ?? []) origins.add(origin);
      return text;
    });
    return [...origins];
  }

  /** Whether it runs on slots, on this node alone, and has no overlap policy of its own. */
  #mayOverlap(definition: RawDefinition): boolean {
    const { cron, rrule, fixedRate, fixedRateString, overlap, cluster } = resolveDefinition(
      definition,
      this.#settings.resolve,
      [],
    );
    if ((cron ?? rrule ?? fixedRate ?? fixedRateString) === undefined || overlap !== undefined) return false;
    return unlessThrows(() => !definitionReaders.cluster(cluster ?? false)) ?? false;
  }

  #overrideOf(declaration: Declaration, name: string): TaskSection | undefined {
    if (declaration.section || this.sections.size === 0) return undefined;
    const section = this.sections.get(idOf(name));
    return section?.declares ? undefined : section;
  }

  #explain(declaration: Declaration, name: string, { option, message }: OptionFault): string {
    const { label } = declaration;
    const override = this.#overrideOf(declaration, name);
    if (option === '') return `${label}${override ? ` (overridden in ${override.origin})` : ''}: ${message}`;
    const attribute = option.split('.')[0]!;
    const origins = this.originsOf(declaration, name, attribute);
    const from = origins.length > 0 ? `, from ${printable(origins.join(' and '))}` : '';
    return `${label}, ${option} (${quote(this.definitionOf(declaration, name)[attribute])}${from}): ${message}`;
  }
}
