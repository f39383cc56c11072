// Makes a forecast with a version, from newer rows and the future of its known columns if those are given.
import { html, nothing, type TemplateResult } from 'lit-html';
import { formatAmount, formatShare } from '../../../report/format.js';
import { counted } from '../../../support/format.js';
import { forecastPictures } from '../runs/pictures.js';
import { api, type Forecast, type Row } from '../service/api.js';
import { type Reading, readingOptions } from '../start/reading.js';
import { furtherPicker, furtherSource } from '../start/source-picker.js';
import { address, go, jsonIn, linkWith, remember } from '../ui/address.js';
import { Call } from '../ui/call.js';
import { form, selectField, submitButton } from '../ui/fields.js';
import { section, warningList } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, scrolling, table } from '../ui/table.js';
import { loadModel, type Model, modelHeading, versionField } from './frame.js';

const SOURCES = { history: 'Newer rows', future: 'Future values' };
const LEVELS = [0.5, 0.8, 0.9, 0.95];
const SHOWN_ROWS = 16;

type Part = keyof typeof SOURCES;

function rowTable(rows: Row[]): TemplateResult {
  const columns = Object.keys(rows[0] ?? {}).map((name): Column<Row> => {
    const isAmount = /^prediction(_low|_high)?$/.test(name);
    return {
      heading: name,
      style: isAmount ? 'number' : 'whole',
      cell: (row) => (isAmount ? formatAmount(row[name] as number) : String(row[name] ?? '')),
    };
  });
  return scrolling('Forecast', table('Forecast', columns, rows.slice(0, SHOWN_ROWS)));
}

function bench(screen: Screen, model: Model): () => TemplateResult {
  const { name, chosen } = model;
  const { reach, time = [], series = [], known = [] } = chosen.forecast ?? {};
  const { query } = address();
  const readings: Partial<Record<Part, Reading>> = Object(jsonIn(query.reading));
  const reference = `${name}@${chosen.version}`;
  const made = new Call<Forecast>(screen);
  const pictures = forecastPictures(screen, chosen.runId, name);
  let level = query.interval ?? '0.8';

  const sourceOf = (part: Part) => (query[part] ? { ...readings[part], path: query[part] } : undefined);
  const request = () => ({
    history: sourceOf('history'),
    future: sourceOf('future'),
    interval: Number(level),
  });

  /** A forecast that is on show was made from the earlier choices. */
  function changed(): void {
    remember({ interval: level, reading: JSON.stringify(readings) });
    made.value = undefined;
    screen.redraw();
  }

  function source(part: Part, hint: string): TemplateResult {
    const read = (changes: Reading): void => {
      readings[part] = { ...readings[part], ...changes };
      changed();
    };
    return html`${furtherSource(part, SOURCES[part], hint)}${query[part] && readingOptions(readings[part] ?? {}, made.issues, read, part)}`;
  }

  function setLevel(value: string): void {
    level = value;
    changed();
  }

  const fields =
    (): TemplateResult => html`${source('history', 'Optional. Each series is then forecast from its last row.')}
    ${known.length > 0 ? source('future', `A table of ${[...series, ...time, ...known].join(', ')} for the ${reach} ahead.`) : nothing}
    <div class="fields narrow">
      ${versionField(model, () => go(linkWith({ series: undefined })))}
      ${selectField(
        { id: 'interval', label: 'Interval', value: level, change: setLevel },
        LEVELS.map((each) => [String(each), formatShare(each)]),
      )}
    </div>
    ${made.problem()}
    <div class="actions">${submitButton(`Forecast ${reach}`, made.isPending)}
      <button type="button" class="download" @click=${screen.action(() => api.downloadForecast(reference, request()))}>Download as CSV</button>
    </div>`;

  const result = ({ rows, warnings }: Forecast): TemplateResult => html`${warningList(warnings)}
    <p class="note" role="status">${counted(rows.length, 'row')}${rows.length > SHOWN_ROWS ? `, of which these are the first ${SHOWN_ROWS}` : ''}.</p><div class="narrow">${rowTable(rows)}</div>`;

  return () => html`${form(() => made.run(() => api.forecast(reference, request())), fields())}
    ${section('Forecast', made.value ? result(made.value) : nothing)}${section('As its run saw it', pictures())}`;
}

export function showForecast(screen: Screen, name: string): void {
  screen.poll(async () => {
    const model = await loadModel(name);
    const part = address().query.pick as Part;
    const body = Object.hasOwn(SOURCES, part)
      ? furtherPicker(screen, SOURCES[part], (path) => ({ [part]: path }))
      : bench(screen, model);
    screen.show(`Forecast with ${name}`, () => html`${modelHeading(model, 'Forecast')}${body()}`);
  });
}
