import type { BindingConstraints as Request, Container, ServiceIdentifier } from 'inversify';
import { unlessThrows } from '../../../support/index.js';
import { lineage } from '../common/lineage.js';
import { capturedTexts } from './captured-texts.js';
import type { RawBinding } from './internals.js';
import { layersOf, originalOf, wrapped } from './layers.js';

type Predicate = RawBinding['isSatisfiedBy'];
type Qualifiers = Partial<Pick<Request, 'name' | 'tags'>>;
type WhenSyntax = Record<string, (...args: unknown[]) => unknown>;

const PIN = Symbol('one binding');
const declarations = new WeakMap<object, Qualifiers>();
const constraints = new WeakMap<Predicate, Constraint>();
const pins = new WeakMap<Request, unknown>();

/** A request that is made on the container itself, not for a dependency. */
export function rootRequest(
  serviceIdentifier: ServiceIdentifier,
  { name, tags = new Map() }: Qualifiers = {},
): Request {
  return { serviceIdentifier, name, tags, getAncestor: () => undefined };
}

/** inversify hides the arguments of `whenNamed` and `whenTagged` in closures, so they are noted as they are passed. */
export function recordQualifiers(container: Container): void {
  const links = lineage(container.bind('sample').toConstantValue(0));
  const syntax = links.find((link) => Object.hasOwn(link, 'when')) as WhenSyntax | undefined;
  const { when, whenNamed, whenTagged } = syntax ?? {};
  if (!syntax || !when || !whenNamed || !whenTagged || declarations.has(syntax)) return;
  declarations.set(syntax, {});
  let declared: Qualifiers | undefined;
  const declaring = (method: WhenSyntax[string], read: (...args: unknown[]) => Qualifiers) =>
    function (this: WhenSyntax, ...args: unknown[]): unknown {
      declared = read(...args);
      const result = method.apply(this, args);
      declared = undefined;
      return result;
    };
  syntax.whenNamed = declaring(whenNamed, (name) => ({ name }) as Qualifiers);
  syntax.whenTagged = declaring(whenTagged, (key, value) => ({ tags: new Map([[key, value]]) }) as Qualifiers);
  syntax.when = function (predicate) {
    if (declared) declarations.set(predicate as Predicate, declared);
    return when.call(this, predicate);
  };
}

/** The constraint of one binding, and what is known of the requests that it accepts. */
export class Constraint {
  readonly #id: ServiceIdentifier;
  readonly #predicate: Predicate;
  #request: Request | undefined;
  #hiddenName: { name: string | undefined } | undefined;

  static of(raw: RawBinding): Constraint {
    const own = layersOf(raw.isSatisfiedBy).find((layer) => constraints.has(layer));
    return own ? constraints.get(own)! : new Constraint(raw);
  }

  private constructor(raw: RawBinding) {
    this.#id = raw.serviceIdentifier;
    const inner = raw.isSatisfiedBy;
    this.#predicate = originalOf(inner);
    const declared = declarations.get(this.#predicate);
    this.#request = declared && rootRequest(this.#id, declared);
    raw.isSatisfiedBy = (request) => this.#answer(request, inner);
    wrapped.set(raw.isSatisfiedBy, inner);
    constraints.set(raw.isSatisfiedBy, this);
  }

  /** A request that gives the binding: the declared one, the first that it was seen to accept, or a plain one. */
  get request(): Request | undefined {
    if (!this.#request && this.accepts()) this.#request = rootRequest(this.#id);
    return this.#request;
  }

  /** Its `whenNamed` name, if that was recorded or has been asked for. */
  get name(): string | undefined {
    const name = this.request?.name;
    return typeof name === 'string' && this.isNamed(name) ? name : undefined;
  }

  /** As {@link name}, but falls back on the inspector, for a binding that was made before this library was loaded. */
  inspectName(): string | undefined {
    if (this.request || !/\.name\s*===/.test(String(this.#predicate))) return this.name;
    this.#hiddenName ??= {
      name: unlessThrows(() => capturedTexts(this.#predicate))?.find((name) => this.accepts(name)),
    };
    return this.#hiddenName.name;
  }

  isNamed(name: string): boolean {
    if (this.accepts() || !this.accepts(name)) return false;
    this.#request ??= rootRequest(this.#id, { name });
    return true;
  }

  /** Whether it lets a direct request for `name`, or for none, through. */
  accepts(name?: string): boolean {
    // A user's constraint may take an ancestor for granted.
    return Boolean(unlessThrows(() => this.#predicate(rootRequest(this.#id, { name }))));
  }

  /** Options for `get` that choose this binding among those of its id. Constraints see {@link request} in their place. */
  pin(): object {
    return { name: this.request?.name, tag: { key: PIN, value: this.request ?? this } };
  }

  // The tag only gives the plan a cache key of its own. It is gone before any constraint can see it.
  #answer(request: Request, inner: Predicate): boolean {
    if (request.tags.has(PIN)) pins.set(request, request.tags.get(PIN));
    if (!pins.has(request)) {
      const accepted = inner(request);
      if (accepted && !this.request) this.#request = request;
      return accepted;
    }
    request.tags.delete(PIN);
    if (pins.get(request) !== (this.#request ?? this)) return false;
    for (const [key, value] of this.#request?.tags ?? []) request.tags.set(key, value);
    return true;
  }
}
