export { didYouMean, editDistance, nearestWord } from './src/did-you-mean.js';
export { guard, isThenable, tellHandler, unlessThrows } from './src/guard.js';
export { defaultLogger, safeLogger, type Logger } from './src/logger.js';
export { SchedulingError } from './src/scheduling-error.js';
export { describeError, messageOf, printable, quote } from './src/text.js';
export {
  collectOptions,
  internal,
  InvalidOptionsError,
  isBlank,
  readArray,
  readBoolean,
  readCallback,
  readChoice,
  readInteger,
  readLimit,
  readNumber,
  readObjectWith,
  readOptions,
  readText,
  refuse,
  type OptionFault,
  type Reader,
  type ReadOptions,
} from './src/option-readers.js';
export { Heap } from './src/heap.js';
export { type Linked, LinkedList } from './src/linked-list.js';
export { loadPeer } from './src/load-peer.js';
export { waitBriefly } from './src/wait-briefly.js';
export { whyUnexpanded } from './src/why-unexpanded.js';
export { type CallOptions, warnOfIgnored, warnOnce } from './src/ignored-input.js';
export { hasNoClass, isRecord, plainOptions } from './src/plain-options.js';
