// One node of a fault test, as a process of its own.
import { connect } from './connect.js';
import { openLedger } from './ledger.js';
import type { NodeSettings } from './plan.js';
import { type Controls, startNode } from './start-node.js';

const settings: NodeSettings = JSON.parse(process.argv[2]);
const starting = connect(settings).then((connection) => startNode(settings, connection, openLedger(settings.ledger)));

process.on('disconnect', () => process.exit(1));
process.on('message', async ({ id, control, args }: { id: number; control: keyof Controls; args: unknown[] }) => {
  process.send!({ id, result: await Reflect.apply((await starting)[control], undefined, args) });
});
await starting;
