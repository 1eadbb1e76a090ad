export { describeRule } from './src/describe-rule.js';
export { RecurrenceRule, type RuleOptions } from './src/recurrence-rule.js';
export { looksLikeRule, statesZone } from './src/rule-lines.js';
