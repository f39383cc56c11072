// The service's messages are written for the command line too. Here they name the page's own controls.

/** The reading options that the forms have a field for. */
export const READING_LABELS = {
  sheet: 'Sheet',
  dateFormat: 'Order of dates',
  decimal: 'Decimal mark',
  nullValues: 'Missing values',
  types: 'Column types',
  delimiter: 'Delimiter',
  encoding: 'Encoding',
  headerRow: 'Header row',
  headerDepth: 'Header depth',
  footerRows: 'Footer rows',
  format: 'Format',
  skipBroken: 'Broken files',
};

const FORECAST_CONTROLS: Record<string, string> = {
  horizon: '“Periods ahead”',
  every: '“Length of a period”',
  aggregate: '“Rows in a period”',
  holidays: '“Holidays”',
  time: 'the role “Time”',
  series: 'the role “Series”',
  known: 'the role “Known”',
};

const OPTION = new RegExp(`\\bsource\\.(${Object.keys(READING_LABELS).join('|')})\\b`, 'g');

export const namesReadingOption = ({ message }: { message: string }): boolean => message.search(OPTION) >= 0;

export function inPageWords(message: string): string {
  return message
    .replace(/ \(--[a-z-]+\)/g, '')
    .replace(/(?<![.\w])forecast\.([a-z]+)/g, (named, option) => FORECAST_CONTROLS[option] ?? named)
    .replace(/(with )?--[a-z-]+, or /g, (_, lead) => (lead ? 'in the spec: ' : ''))
    .replace(/Give --related (.+?)=SOURCE, .*/, 'Choose a source for $1.')
    .replace(/ To promote it anyway: fanfold .*$/, '')
    .replace(
      OPTION,
      (_, option: keyof typeof READING_LABELS) => `the reading option “${READING_LABELS[option]}”`,
    );
}
