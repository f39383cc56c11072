// Starts scoring a whole source with a model, and lists its recent scorings.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { Signature } from '../../../api/routes/inputs.js';
import type { PredictOptions } from '../../../model/rows/public-types.js';
import { formatShare } from '../../../report/format.js';
import { fieldError } from '../../../support/errors.js';
import { api, type Scoring } from '../service/api.js';
import { chosenSource, sourcePicker } from '../start/source-picker.js';
import { address, go, linkTo, linkWith } from '../ui/address.js';
import { Call } from '../ui/call.js';
import { checkField, form, selectField, submitButton, textField } from '../ui/fields.js';
import { fileNameOf, localTime, section, statusTag } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, table } from '../ui/table.js';
import { loadModel, type Model, modelHeading, versionField } from './frame.js';
import { INTERVAL_LEVEL } from './prediction.js';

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
  const start = new Call<Scoring>(screen);
  const signature = new Call<Signature>(screen);
  const draft = { format: 'csv', threshold: '', hasIntervals: false, hasReasons: false };

  const readSignature = () => signature.run(() => api.signature(model.chosen));

  /** What was asked for and the chosen version can give. */
  function options(): PredictOptions {
    const { threshold, hasIntervals, hasReasons } = signature.value ?? {};
    const typed = threshold === undefined ? '' : draft.threshold.trim();
    if (typed && !(Number(typed) >= 0 && Number(typed) <= 1))
      throw fieldError('bad-request', 'threshold', 'must be a number from 0 to 1.');
    return {
      ...(typed && { threshold: Number(typed) }),
      ...(hasIntervals && draft.hasIntervals && { interval: INTERVAL_LEVEL }),
      ...(hasReasons && draft.hasReasons && { explain: true }),
    };
  }

  function optionFields({ threshold, hasIntervals, hasReasons }: Signature): TemplateResult {
    const thresholdField = textField({
      id: 'threshold',
      label: 'Threshold',
      hint: 'Optional. It replaces the model’s own for this scoring.',
      placeholder: String(threshold),
      value: draft.threshold,
      change: (value) => (draft.threshold = value),
    });
    const check = (option: 'hasIntervals' | 'hasReasons', label: string): TemplateResult =>
      checkField(label, draft[option], (isOn) => (draft[option] = isOn));
    return html`${threshold === undefined ? nothing : html`<div class="fields narrow">${thresholdField}<div></div></div>`}
      ${hasIntervals ? check('hasIntervals', `Add ${formatShare(INTERVAL_LEVEL)} intervals`) : nothing}
      ${hasReasons ? check('hasReasons', 'Add each column’s contribution') : nothing}`;
  }

  async function submit(): Promise<void> {
    const scoring = await start.run(async () =>
      api.score({
        model: `${model.name}@${model.chosen.version}`,
        source,
        format: draft.format,
        ...options(),
      }),
    );
    if (scoring) go(linkTo(['scorings', scoring.runId]));
  }

  const fields = (): TemplateResult => html`<div class="fields narrow">
      ${versionField(model, readSignature)}
      ${selectField(
        {
          id: 'format',
          label: 'Write the result as',
          value: draft.format,
          change: (value) => (draft.format = value),
        },
        [
          ['csv', 'CSV'],
          ['parquet', 'Parquet'],
        ],
      )}
    </div>
    ${signature.render('Loading the model…', optionFields)}
    ${start.problem()}${submitButton('Score every row', start.isPending)}`;
  readSignature();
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
