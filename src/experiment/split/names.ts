// What a column's name hints at. A name never decides a split alone: the rows must bear it out.

import type { Column } from '../../source/typing/types.js';

/** Tests whole words of a name, so that `Yr.Sold`, `yrSold` and `yr_sold` read alike. */
function hasWord(words: string, end = '(?: |$)'): (name: string) => boolean {
  const pattern = new RegExp(`(?:^| )(?:${words})${end}`);
  return (name) => pattern.test(wordsOfName(name).join(' '));
}

export const wordsOfName = (name: string): string[] =>
  name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/\p{L}+|#/gu) ?? [];

const SUBJECTS =
  'subj|subject|patient|pat|customer|cust|user|client|member|person|participant|respondent|individual|child|kid|student|pupil|employee|worker|player|athlete|driver|speaker|writer|author|rater|animal|household|family|account|device|machine|engine|session|firm|company';

/** The words for each part of a date. A finer part comes before those that its names end in, as `week_of_year` does. */
const DATE_PARTS = {
  hour: 'hour|hr|hour ?of ?day',
  day: 'day|day ?of ?month|dom|d[ií]a|jour',
  week: 'week|wk|week ?(?:no|num|number|of ?year)',
  month: 'month|mnth|mon|mo|monat|mes|mois',
  quarter: 'quarter|qtr|quartal|q',
  year: '(?:fiscal|calendar|f)?year(?: ?id)?|yr|fy|jahr|a[ñn]o|anno|ann[ée]e',
};

/** The part of a date that a name ends in. A day's has no other word, as `week_day` and `pay_day` mean other things. */
export function datePartOf(name: string): string | undefined {
  const words = /\d$/.test(name) ? '' : wordsOfName(name).join(' ');
  const fits = ([part, own]: string[]): boolean =>
    new RegExp(`${part === 'day' ? '^' : '(?:^| )'}(?:${own})$`).test(words);
  return Object.entries(DATE_PARTS).find(fits)?.[0];
}

export const NAMES = {
  // A season and a tag are mostly something else, so they count only here, where their values must be a date's.
  year: hasWord(`${DATE_PARTS.year}|season`),
  day: hasWord(`${DATE_PARTS.day}|tag`),
  month: hasWord(DATE_PARTS.month),
  // A survey's q1 has values from 1 to 4 too.
  quarter: (name: string): boolean => !/\d/.test(name) && hasWord(DATE_PARTS.quarter)(name),
  date: hasWord('date|datetime|timestamp|time|ts|epoch|period|datum|fecha|yyyymm(?:dd)?|month|day'),
  counter: hasWord('date|timestamp|day|week|month|period|step'),
  /** A time that was over long before the row happened. */
  origin: hasWord(
    '.*birth.*|dob|yob|born|.*built|blt|build.*|construct.*|found.*|establish.*|renov.*|remod.*|manufact.*|model|vintage',
  ),
  /** A time that is more often a fact about the row's subject than the row's own. */
  attribute: hasWord(
    'hire.*|join.*|sign ?up|signed|regist.*|since|last|first|earliest|latest|next|expir.*|due|matur.*|death|updated|modified',
  ),
  subject: hasWord(`(?:${SUBJECTS})(?: ?(?:id|no|nr|num|number|name|key|code|#))?`, '$'),
  key: hasWord(
    '\\S*(?<!pa|val|gr|ac|qu|sol|flu|hum|br|b|vo|cov)id|identifier|key|#|no|nr|number|serial',
    '$',
  ),
  bareKey: (name: string): boolean => /^(?:id|idno|idnum|pid|uid|nr)$/i.test(name),
  /** New rows come with the values that the old ones had. */
  category: hasWord(
    'zip.*|post(?:al)?(?:code)?|neighbou?rhood.*|city|town|state|county|country|region|district|borough|suburb|area|location|zone|type|class|subclass|category|kind|model|make|brand|segment|group|level|grade|band|tier|rating|reason|status|occupation|industry|title|department|role|age|year|month|day|week|weekday|hour',
  ),
};

const MOST_CLUES = 12;

/** Of the columns that are no features, those worth reading for the split's sake, the likeliest first. */
export function clueColumns(unread: Column[]): Column[] {
  const promise = ({ name, kind }: Column): number => {
    if (kind === 'time') return 3;
    if (kind !== 'integer' && kind !== 'text') return 0;
    const isNamed = [NAMES.subject, NAMES.key, NAMES.year, NAMES.month].some((test) => test(name));
    return isNamed ? 2 : 1;
  };
  return unread
    .filter((column) => !column.problem && !column.holdsColumns && promise(column) > 0)
    .sort((a, b) => promise(b) - promise(a))
    .slice(0, MOST_CLUES);
}
