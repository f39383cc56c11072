// One model: what is in production, its versions over time, and each one's inputs and files.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { ModelFormat } from '../../../api/routes/downloads.js';
import type { ModelInput, Signature } from '../../../api/routes/inputs.js';
import type { ModelVersion } from '../../../publish/registry.js';
import { metricLabel } from '../../../report/format.js';
import { formatCount, formatScore } from '../../../support/format.js';
import { historyChart } from '../charts/history.js';
import { api } from '../service/api.js';
import { Call } from '../ui/call.js';
import { breakable, localTime, runLink, section } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, spoken, table } from '../ui/table.js';
import { aliasCards, aliasHistory, promote } from './aliases.js';
import { aliasesOf, loadModel, type Model, modelHeading, versionField } from './frame.js';
import { typicalText } from './input-fields.js';
import { aliasTag, shownScore, versionScore } from './versions.js';

const FIRST_VERSIONS = 10;
const CHARTED_VERSIONS = 60;

const FORMATS: Record<ModelFormat, string> = {
  json: 'Model file',
  onnx: 'ONNX',
  js: 'JavaScript',
  'd.ts': 'Type declarations',
};

const INPUT_COLUMNS: Column<ModelInput>[] = [
  {
    heading: 'Input',
    cell: ({ name, optional }) =>
      html`<code>${breakable(name)}</code> ${optional ? html`<span class="tag">optional</span>` : nothing}`,
  },
  { heading: 'Type', style: 'tight muted', cell: ({ kind }) => kind },
  { heading: 'Typical', style: 'muted', cell: typicalText },
];

const DAY = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });

function scoreHistory(model: Model): unknown {
  const { metric, target } = model.chosen;
  const moments = model.versions.slice(0, CHARTED_VERSIONS).flatMap((each) => {
    const { version, createdAt } = each;
    const value = each.target === target ? versionScore(each, metric) : null;
    if (value === null) return [];
    const [day, mark] = [DAY.format(new Date(createdAt)), aliasesOf(model, version).join(', ')];
    return { label: `v${version}`, day, title: `Version ${version}: ${formatScore(value)}`, value, mark };
  });
  if (moments.length < 2) return nothing;
  const title = `${metricLabel(metric)} over time`;
  return section(
    title,
    html`${historyChart(`${title}. The table of versions has the figures.`, moments.reverse())}
      <p class="note">Each version was scored on its own run’s rows.</p>`,
  );
}

export function showModel(screen: Screen, name: string): void {
  const signature = new Call<Signature>(screen);
  const saving = new Call<void>(screen);
  let showsAll = false;

  async function load(): Promise<void> {
    const model = await loadModel(name);
    screen.show(name, () => view(model));
    readInputs(model);
  }

  const reload = () => screen.attempt(load);

  function readInputs({ chosen }: Model): void {
    saving.error = undefined;
    signature.run(() => api.signature(chosen));
  }

  function versions(model: Model): TemplateResult {
    const columns: Column<ModelVersion>[] = [
      {
        heading: 'Version',
        cell: ({ version, runId }) =>
          html`<strong>${runLink(runId, `Version ${version}`)}</strong>${aliasesOf(model, version).map(aliasTag)}`,
      },
      { heading: 'Winner', style: 'optional', cell: ({ learner }) => learner },
      { heading: 'Score', style: 'number', cell: shownScore },
      { heading: 'Training rows', style: 'number optional', cell: ({ trainRows }) => formatCount(trainRows) },
      { heading: 'Trained', style: 'number optional muted', cell: ({ createdAt }) => localTime(createdAt) },
      {
        heading: spoken('Actions'),
        style: 'number',
        cell: (each) =>
          html`<button type="button" class="small" aria-label="Promote version ${each.version}" @click=${() => promote(model, each).then(reload)}>Promote</button>`,
      },
    ];
    const shown = model.versions.filter(
      ({ version }, at) => showsAll || at < FIRST_VERSIONS || aliasesOf(model, version).length > 0,
    );
    const showAll = (): void => {
      showsAll = true;
      screen.redraw();
    };
    return html`${table('Versions', columns, shown, ({ version }) => version)}
      ${shown.length < model.versions.length ? html`<button type="button" class="small" @click=${showAll}>Show all ${formatCount(model.versions.length)}</button>` : nothing}`;
  }

  const downloads = ({ chosen }: Model): TemplateResult =>
    html`<div class="actions" role="group" aria-label="Downloads">${Object.entries(FORMATS).map(
      ([format, label]) =>
        html`<button type="button" class="download" @click=${() => saving.run(() => api.downloadModel(chosen, format as ModelFormat))}>${label}</button>`,
    )}</div>${saving.problem()}`;

  const view = (model: Model): TemplateResult => html`${modelHeading(model, 'Versions')}
    ${aliasCards(model, reload)}${scoreHistory(model)}${section('Versions', versions(model))}
    <div class="halves">
      ${section(
        'Inputs and downloads',
        html`${versionField(model, () => readInputs(model))}${downloads(model)}
          ${signature.render('Loading the model…', ({ inputs }) => table('Inputs', INPUT_COLUMNS, inputs))}`,
      )}
      ${section('Alias history', aliasHistory(model))}
    </div>`;

  screen.poll(load);
}
