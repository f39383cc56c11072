// Starts scoring a whole source with a model, and lists its recent scorings.
import { html, nothing, type TemplateResult } from 'lit-html';
import { api, type Scoring } from '../service/api.js';
import { chosenSource, sourcePicker } from '../start/source-picker.js';
import { address, go, linkTo, linkWith } from '../ui/address.js';
import { form, selectField, submitButton } from '../ui/fields.js';
import { fileNameOf, localTime, section, statusTag } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, table } from '../ui/table.js';
import { Task } from '../ui/task.js';
import { loadModel, type Model, modelHeading, versionField } from './frame.js';

const RECENT_SCORINGS = 20;

const COLUMNS: Column<Scoring>[] = [
  {
    heading: 'Source',
    cell: ({ runId, source }) => html`<a href=${linkTo(['scorings', runId])}>${fileNameOf(source.path)}</a>`,
  },
  { heading: 'Version', style: 'number', cell: ({ model }) => model.version },
  { heading: 'Started', style: 'number optional muted', cell: ({ createdAt }) => localTime(createdAt) },
  { heading: 'Status', style: 'number', cell: ({ status }) => statusTag(status) },
];

function scoringForm(screen: Screen, model: Model, source: string): () => TemplateResult {
  const start = new Task<Scoring>(screen);
  let format = 'csv';

  async function submit(): Promise<void> {
    const scoring = await start.run(() =>
      api.score({ model: `${model.name}@${model.chosen.version}`, source, format }),
    );
    if (scoring) go(linkTo(['scorings', scoring.runId]));
  }

  const fields = (): TemplateResult => html`<div class="fields narrow">
      ${versionField(model, () => screen.redraw())}
      ${selectField(
        { id: 'format', label: 'Write the result as', value: format, change: (value) => (format = value) },
        [
          ['csv', 'CSV'],
          ['parquet', 'Parquet'],
        ],
      )}
    </div>
    ${start.problem()}${submitButton('Score every row', start.isPending)}`;
  return () => html`${chosenSource(source, '', linkWith({ source: undefined }))}${form(submit, fields())}`;
}

export function showScoreForm(screen: Screen, name: string): void {
  const { source } = address().query;
  screen.poll(async () => {
    const [model, scorings] = await Promise.all([loadModel(name), api.scorings()]);
    const recent = scorings.filter((scoring) => scoring.model.name === name).slice(0, RECENT_SCORINGS);
    const body = source ? scoringForm(screen, model, source) : sourcePicker(screen);
    screen.show(
      `Score with ${name}`,
      () => html`${modelHeading(model, 'Score a source')}${body()}
        ${section('Recent scorings', recent.length > 0 ? table('Recent scorings', COLUMNS, recent) : nothing)}`,
    );
  });
}
