/**
 * The prototype that `client` has `method` from, unless a subclass, a wrapper or a spy has replaced it. Those expect to
 * see the calls. Tracing libraries patch the prototype itself, which a copy of the client shares.
 * `stubs` is how many base classes of the library's own declare the method too.
 */
export function originOf(client: object, method: string, { stubs = 0 } = {}): object | undefined {
  const definers: object[] = [];
  for (let each: object | null = client; each; each = Object.getPrototypeOf(each) as object | null) {
    if (Object.hasOwn(each, method)) definers.push(each);
  }
  const [origin] = definers;
  if (!origin || origin === client || definers.length > 1 + stubs) return undefined;
  return Reflect.get(client, method) === Reflect.get(origin, method) ? origin : undefined;
}
