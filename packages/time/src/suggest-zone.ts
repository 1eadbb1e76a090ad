import { editDistance, quote } from '../../support/index.js';

/** Cities that people expect to be zones, and names that `Intl` takes but does not list. */
const KNOWN_CITIES: Readonly<Record<string, readonly string[]>> = {
  'Asia/Shanghai': ['beijing', 'peking', 'guangzhou', 'shenzhen'],
  'Asia/Kolkata': ['kolkata', 'delhi', 'new_delhi', 'mumbai', 'bangalore', 'bengaluru', 'chennai'],
  'Asia/Tokyo': ['tokio', 'osaka'],
  'Asia/Ho_Chi_Minh': ['ho_chi_minh', 'hanoi'],
  'Europe/Kyiv': ['kyiv'],
  'Europe/Berlin': ['frankfurt', 'munich'],
  'America/Los_Angeles': ['san_francisco', 'seattle'],
};
/** A city of one name on two of these is two cities: there is a London in Ontario, and a Perth in Scotland. */
const LANDMASSES = [/^(?:europe|asia|africa)\//i, /^america\//i, /^australia\//i];

const cityOf = (zone: string): string => zone.replace(/.*\//, '').replace(/[ -]/g, '_').toLowerCase();
const areaOf = (zone: string): string => zone.split('/')[0]!.toLowerCase();
const landmassOf = (zone: string): number => LANDMASSES.findIndex((pattern) => pattern.test(zone));

/** ` Did you mean "x"?` if `name` can only be that zone. A wrong guess moves a schedule by hours, so most get none. */
export function suggestZone(name: string): string {
  if (/\d/.test(name)) return '';
  const city = cityOf(name);
  const zones = [...Intl.supportedValuesOf('timeZone'), 'UTC'];
  const known = Object.keys(KNOWN_CITIES).filter((zone) => KNOWN_CITIES[zone]!.includes(city));
  const sameCity = known.length > 0 ? known : zones.filter((zone) => cityOf(zone) === city);
  const isNear = (zone: string): boolean =>
    landmassOf(name) < 0 || landmassOf(zone) < 0 || landmassOf(name) === landmassOf(zone);
  const isMisspelt = (zone: string): boolean =>
    editDistance(areaOf(name), areaOf(zone)) <= 1 && isSlipOf(city, cityOf(zone));
  const [meant, another] = sameCity.length > 0 ? sameCity.filter(isNear) : zones.filter(isMisspelt);
  return meant && !another ? ` Did you mean ${quote(meant)}?` : '';
}

// Among short names, one letter makes another city: Ajman is not Amman, nor Dali Dili.
function isSlipOf(written: string, city: string): boolean {
  const edits = editDistance(written, city);
  if (written.length >= 6) return edits <= (written.length >= 10 ? 2 : 1);
  return edits === 1 && [...written].sort().join() === [...city].sort().join();
}
