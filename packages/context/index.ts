export { ApplicationContext, type GetOptions } from './src/application-context.js';
export { assertLegacyDecorator } from './src/decorators/assert-legacy-decorator.js';
export { Bean, isIdentifier, type BeanDependency, type BeanOptions } from './src/decorators/bean.js';
export {
  Configuration,
  Import,
  isConfiguration,
  type ConfigurationOptions,
  type ImportContext,
  type ImportedValue,
  type ImportSelector,
  type Module,
} from './src/decorators/configuration.js';
export { BeanPostProcessor, Lifecycle, type Class, type ManagedBinding } from './src/common/extension-points.js';
export { startContext, type ContextOptions } from './src/start-context.js';
export { StartupError, type StartupFault } from './src/common/startup-error.js';
export { Value } from './src/decorators/value.js';
export { lifecycleMethodsOf } from './src/adapter/class-metadata.js';
export { nameOf } from './src/adapter/tracked-binding.js';
export type { ConditionRecord } from './src/conditions/condition-report.js';
export {
  Conditional,
  type Condition,
  type ConditionContext,
  type ConditionOutcome,
} from './src/conditions/conditional.js';
export { ConditionalOnMissingBean } from './src/conditions/conditional-on-missing-bean.js';
export { ConditionalOnProperty, type PropertyConditionOptions } from './src/conditions/conditional-on-property.js';
export { Profile } from './src/conditions/profile.js';
export { ComponentScan, type ComponentScanOptions } from './src/discovery/component-scan.js';
export { EnableAutoConfiguration, type AutoConfigurationOptions } from './src/discovery/enable-auto-configuration.js';
export { lineage } from './src/common/lineage.js';
export { interceptStarts, type InterceptedStart } from './src/intercept-starts.js';
