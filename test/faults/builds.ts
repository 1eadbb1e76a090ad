import path from 'node:path';
import { root } from '../support/paths.js';
import { releasedDist } from '../support/released.js';
import type { Build } from './plan.js';

/** With `FAULT_BUILD=released`, nodes that name no build run the last release, to show what a scenario finds there. */
export const defaultBuild = (process.env.FAULT_BUILD ?? 'current') as Build;
if (!['current', 'released'].includes(defaultBuild)) throw new Error('FAULT_BUILD must be "current" or "released".');

export const distOf = (build: Build) => (build === 'released' ? releasedDist() : path.join(root, 'dist'));
