// Follows one scoring to its end, and hands out its files.
import { html, nothing, type TemplateResult } from 'lit-html';
import { formatSeconds } from '../../../report/format.js';
import { formatCount } from '../../../support/format.js';
import { api, type Scoring } from '../service/api.js';
import { linkTo } from '../ui/address.js';
import {
  facts,
  fileNameOf,
  heading,
  localTime,
  modelLink,
  nextPoll,
  progressBar,
  secondsTaken,
  section,
  statusTag,
  warningList,
} from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Column, spoken, table } from '../ui/table.js';

const MOST_PARTS = 200;

export function showScoring(screen: Screen, id: string): void {
  const columns: Column<NonNullable<Scoring['parts']>[number]>[] = [
    { heading: 'From', cell: ({ shard }) => shard },
    { heading: 'Rows', style: 'number', cell: ({ rows }) => formatCount(rows) },
    {
      heading: spoken('Actions'),
      style: 'number',
      cell: ({ shard }, at) =>
        html`<button type="button" class="small download" aria-label="Download the scores of ${shard}" @click=${() => screen.attempt(() => api.downloadPart(id, at))}>Download</button>`,
    },
  ];

  function body(scoring: Scoring): unknown {
    const { status, progress, error, rows = 0, parts = [], output, outputFormat, warnings } = scoring;
    if (status === 'running')
      return html`<div class="panel">${progressBar('Scoring', 'files', progress)}</div>`;
    if (status === 'cancelled') return html`<p>What it had written was removed.</p>`;
    if (error) return html`<p class="notice" role="alert">${error.message}</p>`;
    return html`${facts([
      ['Rows scored', formatCount(rows)],
      ['Format', outputFormat],
      ['Time', formatSeconds(secondsTaken(scoring))],
    ])}
      ${section('Warnings', warningList(warnings))}
      ${section(
        'Files',
        html`${table('Files', columns, parts.slice(0, MOST_PARTS))}
          <p class="note">${parts.length > MOST_PARTS ? `These are the first ${MOST_PARTS} of ${formatCount(parts.length)}.` : nothing}
            All of them are in <code>${output}</code></p>`,
      )}`;
  }

  function view(scoring: Scoring, title: string): TemplateResult {
    const { status, model, createdAt } = scoring;
    const action =
      status === 'running'
        ? html`<button type="button" @click=${() => screen.attempt(() => api.cancelScoring(id))}>Cancel scoring</button>`
        : html`<a class="button" href=${linkTo(['models', model.name, 'score'], { version: String(model.version) })}>Score another source</a>`;
    const detail = html`<span role="status">${statusTag(status)}</span> ${localTime(createdAt)} · with ${modelLink(model)}`;
    return html`${heading(title, detail, action)}${body(scoring)}`;
  }

  screen.poll(async () => {
    const scoring = await api.scoring(id);
    const title = `Scores for ${fileNameOf(scoring.source.path)}`;
    screen.show(title, () => view(scoring, title));
    return nextPoll(scoring);
  });
}
