import path from 'node:path';
import { didYouMean, quote } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { matchesProfiles } from '../profile-expression.js';
import { canonicalKey } from '../relaxed-key.js';
import { type PlaceholderFiles, placeholderFilesOf } from './xml-placeholder-files.js';
import type { SourceBuilder } from '../source-builder.js';
import { parseXml, type XmlElement } from './parse-xml.js';

/** What the XML files of one load share. */
export interface XmlContext {
  readonly profiles: readonly string[];
  /** The base names of the files that are loaded. */
  readonly files: readonly string[];
  /** How many tasks have had each name so far, by its canonical form. */
  readonly taskNames: Map<string, number>;
  /** The files of values that they have named so far. */
  readonly placeholderFiles: PlaceholderFiles[];
}

const TASK = 'http://www.springframework.org/schema/task';
const SCHEDULES = ['cron', 'fixed-delay', 'fixed-rate', 'trigger'];
const ELEMENTS = new Map<string, { required?: string[]; optional: string[] }>([
  ['annotation-driven', { optional: ['executor', 'scheduler', 'exception-handler', 'mode', 'proxy-target-class'] }],
  ['scheduler', { required: ['id'], optional: ['pool-size'] }],
  ['executor', { required: ['id'], optional: ['pool-size', 'queue-capacity', 'keep-alive', 'rejection-policy'] }],
  ['scheduled-tasks', { optional: ['scheduler'] }],
  ['scheduled', { required: ['ref', 'method'], optional: [...SCHEDULES, 'initial-delay'] }],
]);

/** Reads the task namespace of a Spring `<beans>` file as the keys that any other format would use. */
export async function readSpringXml(text: string, builder: SourceBuilder, context: XmlContext): Promise<void> {
  const fault = (line: number, problem: string): Error => fileError(builder.originAt(line), problem);

  /** Adds an attribute under `key`. As in Spring, a blank one counts as absent. */
  function copy(element: XmlElement, attribute: string, key: string, fallback?: string): void {
    const found = element.attributes.get(attribute);
    if (!found?.value) return fallback === undefined ? undefined : builder.add(key, fallback, element.line);
    const unit = attribute === 'keep-alive' && !/[a-z]$/i.test(found.value) ? 's' : '';
    builder.add(key, found.value + unit, found.line);
  }

  function check(element: XmlElement, parent: XmlElement, topLevel: boolean): void {
    const { name, local, uri, line } = element;
    if (uri === TASK) checkTaskElement(element, parent, topLevel);
    else if (name.startsWith('task:') || local === 'scheduled-tasks' || (parent.uri === TASK && ELEMENTS.has(local))) {
      // Taken for a foreign element, it would be ignored and its tasks would never run.
      throw fault(line, `${quote(name)} is not in the task namespace. Give it a prefix that stands for "${TASK}".`);
    }
    for (const child of element.children) check(child, element, topLevel && isBeans(element));
  }

  function checkTaskElement(element: XmlElement, parent: XmlElement, topLevel: boolean): void {
    const { name, local, line, textLine } = element;
    const { required = [], optional } = ELEMENTS.get(local) ?? {};
    if (!optional) throw fault(line, `the element ${quote(name)} is unknown.${hint(local, [...ELEMENTS.keys()])}`);
    // A pool inside a <bean> is that bean's own, and is ignored with it.
    if (!topLevel && parent.uri !== TASK && required.includes('id')) return;
    if (local === 'scheduled' ? parent.local !== 'scheduled-tasks' : !topLevel) {
      throw fault(
        line,
        `<${name}> is misplaced. Move it into <${local === 'scheduled' ? 'scheduled-tasks' : 'beans'}>.`,
      );
    }
    const known = [...required, ...optional];
    for (const [attribute, { uri, line }] of element.attributes) {
      if (known.includes(attribute) || (uri !== '' && uri !== TASK)) continue;
      throw fault(line, `<${name}> has no attribute ${quote(attribute)}.${hint(attribute, known)}`);
    }
    const missing = required.find((attribute) => valueOf(element, attribute) === '');
    if (missing) throw fault(line, `<${name}> lacks the attribute "${missing}". Add it.`);
    if (textLine) throw fault(textLine, `<${name}> cannot hold text. Remove it, or restore a missing "<".`);
  }

  function readBeans(beans: XmlElement): void {
    const written = valueOf(beans, 'profile');
    const expression = /[&|(]/.test(written) ? written : (written.match(/[^\s,;]+/g) ?? []).join();
    const origin = builder.originAt(beans.attributes.get('profile')?.line);
    if (expression !== '' && !matchesProfiles(expression, context.profiles, origin)) return;
    const pools = new Set<string>();
    for (const child of beans.children) {
      if (isBeans(child)) readBeans(child);
      else if (child.uri === beans.uri && child.local === 'import') checkImport(child);
      else if (child.uri !== TASK) context.placeholderFiles.push(...placeholderFilesOf(child, builder));
      else if (child.local === 'annotation-driven') readAnnotationDriven(child);
      else if (child.local === 'scheduled-tasks') readTasks(child);
      else readPool(child, pools);
    }
  }

  // There is no class path to follow it along, and to skip it could drop tasks unnoticed.
  function checkImport(element: XmlElement): void {
    const resource = valueOf(element, 'resource');
    if (context.files.includes(path.posix.basename(resource.replace(/^classpath\*?:|^file:/, '')))) return;
    const fix = 'Name that file in the files option too, or remove the import if it declares no tasks.';
    throw fault(element.line, `the import of ${quote(resource)} is not followed. ${fix}`);
  }

  function readAnnotationDriven(element: XmlElement): void {
    builder.add('task.annotation-driven', 'true', element.line);
    copy(element, 'executor', 'task.execution.executor');
    copy(element, 'scheduler', 'task.scheduling.scheduler');
    copy(element, 'exception-handler', 'task.execution.exception-handler');
  }

  function readPool(element: XmlElement, pools: Set<string>): void {
    const id = valueOf(element, 'id');
    const key = element.local === 'scheduler' ? `task.scheduling.schedulers.${id}` : `task.execution.executors.${id}`;
    if (pools.has(canonicalKey(key))) {
      throw fault(element.line, `the id ${quote(id)} is taken, ignoring case and dividers. Choose another.`);
    }
    pools.add(canonicalKey(key));
    // Spring's executor has one core thread and no maximum, which matters only if its queue can fill.
    copy(element, 'pool-size', `${key}.pool-size`, valueOf(element, 'queue-capacity') ? '1-2147483647' : '1');
    for (const name of ['queue-capacity', 'keep-alive', 'rejection-policy']) copy(element, name, `${key}.${name}`);
  }

  function readTasks(tasks: XmlElement): void {
    for (const task of tasks.children.filter(({ uri }) => uri === TASK)) {
      // As in Spring, each schedule of an element is a task of its own.
      const [first, ...others] = SCHEDULES.filter((attribute) => valueOf(task, attribute) !== '');
      for (const schedule of [first ?? 'cron', ...others]) {
        const key = `task.scheduling.tasks.${freeName(`${valueOf(task, 'ref')}.${valueOf(task, 'method')}`)}`;
        for (const name of ['ref', 'method', schedule, 'initial-delay']) copy(task, name, `${key}.${name}`);
        copy(tasks, 'scheduler', `${key}.scheduler`);
      }
    }
  }

  function freeName(name: string): string {
    const count = (context.taskNames.get(canonicalKey(name)) ?? 0) + 1;
    context.taskNames.set(canonicalKey(name), count);
    return count > 1 ? `${name}#${count}` : name;
  }

  const root = await parseXml(text, builder);
  if (!isBeans(root)) throw fault(root.line, `the root element is ${quote(root.name)}. Put everything inside <beans>.`);
  // Also the parts of other profiles, so that a typing mistake shows before those are deployed.
  for (const child of root.children) check(child, root, true);
  readBeans(root);
}

function isBeans({ local }: XmlElement): boolean {
  return local === 'beans';
}

function valueOf(element: XmlElement, attribute: string): string {
  return element.attributes.get(attribute)?.value ?? '';
}

function hint(name: string, known: readonly string[]): string {
  return didYouMean(name, known) || ` Use ${known.join(', ')}.`;
}
