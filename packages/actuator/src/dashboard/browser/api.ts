/** Why a request gave no data. `status` is absent if there was no answer. */
export type Failure = Error & { status?: number };

// Health itself waits 5 s for an indicator.
const [TIMEOUT, HEALTH_TIMEOUT] = [5000, 10_000];
// The endpoints are beside the page, wherever it is mounted.
const base = location.origin + location.pathname.replace(/[^/]*\/*$/, '');
const storageKey = `token ${base}`;
let token = '';
try {
  token = sessionStorage.getItem(storageKey) ?? '';
} catch {
  // Storage is blocked, so the token lasts until a reload.
}

/** Keeps the token for this tab. */
export function setToken(given: string): void {
  token = given;
  try {
    sessionStorage.setItem(storageKey, token);
  } catch {
    // As above.
  }
}

async function request<Type>(method: string, path: string, query = {}, body?: object): Promise<Type> {
  // No header can carry such a token, and fetch would fail as if the server were down.
  if (/[^ -~]/.test(token)) throw Object.assign(new Error('The token is not valid.'), { status: 401 });
  const headers: Record<string, string> = body ? { 'content-type': 'application/json' } : {};
  if (token) headers.authorization = `Bearer ${token}`;
  const response = await fetch(`${base}${path}?${new URLSearchParams(query)}`, {
    method,
    headers,
    body: body && JSON.stringify(body),
    cache: 'no-store',
    signal: AbortSignal.timeout(path === 'health' ? HEALTH_TIMEOUT : TIMEOUT),
  }).catch(() => {
    throw new Error('The application does not answer.');
  });
  const { ok, status } = response;
  const json = await response.json().catch(() => undefined);
  // Health reports with a 503 when it is down.
  if ((ok && json) || (path === 'health' && typeof json?.status === 'string')) return json as Type;
  throw Object.assign(new Error(json?.message ?? `The answer (HTTP ${status}) is not the actuator's.`), { status });
}

/** Reads an endpoint. Rejects with a {@link Failure}. */
export function get<Type>(path: string, query?: Record<string, string>): Promise<Type> {
  return request('GET', path, query);
}

/** Uses a control. Rejects with a {@link Failure}. */
export function post(path: string, query: Record<string, string>, body: object = {}): Promise<unknown> {
  return request('POST', path, query, body);
}

/** Whether requests carry a token. */
export function hasToken(): boolean {
  return token !== '';
}

/** Moves a `#token=…` out of the address bar, and says whether there was one. */
export function takeTokenFromAddress(): boolean {
  // A "+" in a token that was pasted unencoded is not a space.
  const given = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (given === null) return false;
  setToken(given);
  history.replaceState(null, '', location.origin + location.pathname + location.search);
  return true;
}
