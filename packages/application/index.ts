export { type Application, bootstrap, type BootstrapOptions } from './src/bootstrap.js';
export { checkApplication } from './src/check-application.js';
export { RuntimeConfiguration } from './src/runtime-configuration.js';
