/** A date, or a date and time with no zone, as milliseconds since 1970. The machine's own zone has no say. */
export function wallTimeMs(text: string): number {
  return Date.parse(text.length > 10 ? `${text.replace(' ', 'T')}Z` : text);
}
