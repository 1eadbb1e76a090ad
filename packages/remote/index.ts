export {
  describeCall,
  type LiveArgument,
  liveArgumentOf,
  rebuildArguments,
  type RemoteCall,
} from './src/remote-call.js';
export { rebuildError, type RemoteError, serializeError } from './src/remote-error.js';
export { RemoteMethods } from './src/remote-methods.js';
export { checkCloneable, notCloneable, restoreBuffers } from './src/remote-value.js';
