/** Dates with a time of day. `Date.parse` will not do: it guesses the order of day and month, and the time zone. */
import type { Seconds } from '../api/duration.js';

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const PART = String.raw`(\d{1,4}|(?:${MONTHS.join('|')})[a-z]{0,6})`;
const DATE = String.raw`(?:(?:[a-z]{3,9},|mon|tue|wed|thu|fri|sat|sun)\s)?${PART}([-/. ])\s?${PART}[-/., ]\s?(\d{1,4})`;
const CLOCK = String.raw`(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s?([ap]m)?`;
const ZONE = String.raw`(z|[a-z]{2,5})?(?:([+-])(\d\d?):?(\d\d)?(?:\s[a-z]{3,5}|\s?[([][^()]+[)\]])?)?`;
const DATE_TIME = new RegExp(String.raw`^${DATE}(?:(?:t|,?\s+|\s@\s)${CLOCK}\s?${ZONE})?$`, 'i');
const CLOCK_ALONE = new RegExp(String.raw`^${CLOCK}\s?${ZONE}$`, 'i');

export function looksLikeDate(text: string): boolean {
  return DATE_TIME.test(text);
}

export function looksLikeClock(text: string): boolean {
  return CLOCK_ALONE.test(text);
}

/** The abbreviation after a date's time of day, in capitals; `UTC` if `readDate` knows the offset; or else empty. */
export function zoneIn(text: string): string {
  const [abbreviation = '', sign] = DATE_TIME.exec(text)?.slice(9) ?? [];
  return sign ? 'UTC' : abbreviation.toUpperCase();
}

/** NaN if there is no such date. `order` matters only where the date leaves it open. With no offset, it is read as UTC. */
export function readDate(text: string, order: DateOrder): Seconds {
  const match = DATE_TIME.exec(text);
  if (!match) return NaN;
  const [, a, mark, b, c, hour = '0', minute = '0', second = '0', half, , sign, zoneHours, zoneMinutes = '0'] = match;
  const [year, month, day] = /^\d{4}$/.test(a!)
    ? [a!, b!, c!]
    : dayIsFirst(a!, mark!, b!, order)
      ? [c!, b!, a!]
      : [c!, a!, b!];
  const monthIndex = isName(month) ? MONTHS.indexOf(month.slice(0, 3).toLowerCase()) : Number(month) - 1;
  const midnight = new Date(Date.UTC(Number(year) + (year.length <= 2 ? 2000 : 0), monthIndex, Number(day)));
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
  const seconds = Number(second.replace(',', '.'));
  if (midnight.getUTCMonth() !== monthIndex || hours > 24 || Number(minute) > 59 || seconds >= 61) return NaN;
  const offsetMinutes = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) : 0;
  return midnight.getTime() / 1000 + hours * 3600 + (Number(minute) - offsetMinutes) * 60 + seconds;
}

function isName(part: string): boolean {
  return /^[a-z]/i.test(part);
}

/** A month's name settles it, and dates with dots always start with the day. */
function dayIsFirst(first: string, mark: string, second: string, order: DateOrder): boolean {
  return !isName(first) && (isName(second) || mark === '.' || order === 'dmy');
}
