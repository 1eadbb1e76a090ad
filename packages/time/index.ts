export { Clock, type Timer, type TimerOptions } from './src/clock.js';
export {
  formatDuration,
  isBareNumber,
  measureDuration,
  parseDuration,
  parseTimeUnit,
  readDuration,
  type Duration,
  type TimeUnit,
} from './src/duration.js';
export { systemClock } from './src/system-clock.js';
export { TimeZone } from './src/time-zone.js';
