export { type BeanKind, Beans, bindingsNamed, onlyBinding, theOneNamed } from './src/beans.js';
export { classOf, type MethodKey, methodOf, withInstance } from './src/instances.js';
export { PoolSelector } from './src/pool-selector.js';
export { StoreOpening } from './src/store-opening.js';
export { DEFAULT_EXECUTOR, DEFAULT_SCHEDULER, TASK_DECORATORS, TaskRuntime } from './src/task-runtime.js';
