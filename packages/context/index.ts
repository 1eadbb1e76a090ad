export * from './src/adapter/class-metadata.js';
export * from './src/adapter/tracked-binding.js';
export * from './src/application-context.js';
export * from './src/common/extension-points.js';
export * from './src/common/lineage.js';
export * from './src/common/startup-error.js';
export * from './src/conditions/condition-report.js';
export * from './src/conditions/conditional-on-missing-bean.js';
export * from './src/conditions/conditional-on-property.js';
export * from './src/conditions/conditional.js';
export * from './src/conditions/profile.js';
export * from './src/decorators/assert-legacy-decorator.js';
export * from './src/decorators/bean.js';
export * from './src/decorators/configuration.js';
export * from './src/decorators/value.js';
export * from './src/discovery/component-scan.js';
export * from './src/discovery/enable-auto-configuration.js';
export * from './src/intercept-starts.js';
export {
  ConfigurationProperties,
  type ConfigurationPropertiesOptions,
  type StandardSchema,
} from './src/properties/configuration-properties.js';
export * from './src/start-context.js';
