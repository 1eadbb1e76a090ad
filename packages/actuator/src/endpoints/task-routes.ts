import {
  mapTexts,
  type ScheduledTask,
  type SkipReason,
  type TaskChanges,
  wouldEnd,
} from '../../../scheduling/index.js';
import {
  InvalidOptionsError,
  isRecord,
  messageOf,
  quote,
  readChoice,
  readInteger,
  readOptions,
  SchedulingError,
} from '../../../support/index.js';
import { HttpError, type Question, type Reply, type Route, type Subject } from '../http/route.js';
import { runView, type TaskList, taskView } from './views.js';

const DEFAULT_PAGE = 1000;
const LARGEST_PAGE = 10_000;
const NOT_OVER_HTTP = ['name', 'component', 'gate', 'trigger', 'scheduler'];

/** What a reply says of a request that was not carried out as it was sent. */
interface Remarks {
  readonly ignored?: string[];
  readonly skipped?: SkipReason;
}

const pageReaders = {
  offset: readInteger(0),
  limit: readInteger(1, LARGEST_PAGE),
  q: String,
  state: readChoice('scheduled', 'running', 'paused', 'disabled', 'completed', 'cancelled'),
};

/** `scheduledtasks`: the list, each task's history, and the controls. */
export function taskRoutes({ runtime }: Subject): Route[] {
  const { tasks } = runtime;
  const taskOf = ({ name }: Question): ScheduledTask => {
    const task = tasks.find(name);
    if (task) return task;
    throw new HttpError(404, 'ERR_TASK_NOT_FOUND', `There is no task named ${quote(name)}.`);
  };
  const control = (
    action: string,
    notWhen: readonly string[],
    act: (task: ScheduledTask, body: unknown) => Remarks | Promise<Remarks>,
    status = 200,
  ): Route => ({
    method: 'POST',
    path: `scheduledtasks/:name/${action}`,
    async handle(question) {
      const task = taskOf(question);
      if (notWhen.includes(task.state) || runtime.pools.stopped) {
        throw new HttpError(409, 'ERR_TASK_STATE', `Cannot ${action} ${quote(task.name)}: it is ${task.state}.`);
      }
      const remarks = asBadRequest(() => act(task, question.body));
      const { entry } = taskView(task);
      return { status, json: { ...entry, ...(await remarks) } };
    },
  });
  const inactive = ['disabled', 'completed', 'cancelled'];
  return [
    { method: 'GET', path: 'scheduledtasks', handle: ({ query }) => page(tasks.list(), query) },
    { method: 'GET', path: 'scheduledtasks/:name', handle: (question) => ({ json: taskView(taskOf(question)).entry }) },
    { method: 'GET', path: 'scheduledtasks/:name/history', handle: (question) => history(taskOf(question)) },
    control('pause', inactive, (task, body) => (task.pause(), ignored(body))),
    control('resume', inactive, (task, body) => (task.resume(), ignored(body))),
    control('run', ['cancelled'], run, 202),
    control('reschedule', ['cancelled'], (task, body) => (task.reschedule(changesOf(task, body)), {})),
  ];
}

/** A run can take longer than any client waits, so only one that is skipped at once has its outcome in the reply. */
async function run(task: ScheduledTask, body: unknown): Promise<Remarks> {
  const record = await Promise.race([task.runNow(), undefined]);
  return { skipped: record?.reason, ...ignored(body) };
}

/** Names the members of `input` that are not among those of `known`. */
function ignored(input: unknown, known: object = {}): Remarks {
  const names = isRecord(input) ? Object.keys(input).filter((name) => !Object.hasOwn(known, name)) : [];
  return names.length > 0 ? { ignored: names } : {};
}

function page(all: readonly ScheduledTask[], query: URLSearchParams): Reply {
  const given = Object.fromEntries([...query].filter(([name]) => Object.hasOwn(pageReaders, name)));
  const {
    offset = 0,
    limit = DEFAULT_PAGE,
    q = '',
    state,
  } = asBadRequest(() => readOptions('The query', given, pageReaders));
  const text = q.toLowerCase();
  const found = all.filter((task) => (!state || task.state === state) && task.name.toLowerCase().includes(text));
  const lists: Record<TaskList, unknown[]> = { cron: [], fixedDelay: [], fixedRate: [], custom: [] };
  for (const { list, entry } of found.slice(offset, offset + limit).map(taskView)) lists[list].push(entry);
  return {
    json: {
      ...lists,
      page: { offset, limit, total: found.length },
      ...ignored(Object.fromEntries(query), pageReaders),
    },
  };
}

async function history(task: ScheduledTask): Promise<Reply> {
  const runs = await task.fetchHistory().catch((error: unknown) => {
    throw new HttpError(503, 'ERR_STORE_DOWN', `The history is in the task store, which failed: ${messageOf(error)}`);
  });
  return { json: { runs: runs.map(runView) } };
}

function changesOf(task: ScheduledTask, body: unknown): TaskChanges {
  const refuse = (message: string): never => {
    throw new InvalidOptionsError('reschedule', [{ option: '', message }]);
  };
  if (typeof body !== 'object' || body === null || Array.isArray(body) || Object.keys(body).length === 0) {
    return refuse('send what changes as a JSON object, such as {"cron": "0 0 6 * * *"}.');
  }
  for (const option of NOT_OVER_HTTP) if (option in body) refuse(`${option} cannot be changed over HTTP.`);
  // An error message would repeat the value behind a placeholder, which may be a secret.
  mapTexts(body, (text) =>
    /\$[<{]/.test(text) ? refuse('placeholders are not resolved over HTTP. Send the value.') : text,
  );
  if (wouldEnd(task, body)) refuse('the task would never run again. To stop it, pause it.');
  return body;
}

function asBadRequest<Result>(act: () => Result): Result {
  try {
    return act();
  } catch (error) {
    throw error instanceof SchedulingError ? new HttpError(400, error.code, error.message) : error;
  }
}
