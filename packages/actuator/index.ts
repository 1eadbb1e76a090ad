export type { ActuatorOptions } from './src/actuator-options.js';
export { createActuator, type Actuator } from './src/wiring/create-actuator.js';
export { ActuatorServer, EnableActuator } from './src/wiring/enable-actuator.js';
export { HealthIndicator, type Health } from './src/health-indicator.js';
export type { ActuatorAddress } from './src/http/listen.js';
export type { MetricsOptions, MetricsRegistry } from './src/metrics-options.js';
