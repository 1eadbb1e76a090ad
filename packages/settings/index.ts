export { guardSettings } from './src/guard-settings.js';
export { type BeanChoice, readLiveSettings, readSettings, type Settings } from './src/read-settings.js';
export { idOf, readTaskSections, TaskSection } from './src/task-sections.js';
