import { html } from 'hono/html';
import { stringify } from 'yaml';
import type { RunDetails } from '../../run/records/details.js';
import type { RunResult, StageTime } from '../../run/records/result.js';
import { counted, formatBytes, formatCount } from '../../support/format.js';
import type { Allowance } from '../allowance.js';
import { clip, describeVersion, formatSeconds } from '../format.js';
import { code, disclosure, facts, figureGrid, type Html, type TableColumn, table } from '../html.js';
import { timelineFigure } from '../plots/timeline.js';

/** Stages that only plan or gather have no tasks of their own. */
const STAGE_COLUMNS: TableColumn<StageTime>[] = [
  { heading: 'Stage', cell: ({ stage }) => stage },
  { heading: 'Tasks', numeric: true, cell: ({ tasks }) => tasks > 0 && formatCount(tasks) },
  { heading: 'Reused', numeric: true, cell: ({ tasks, reused }) => tasks > 0 && formatCount(reused) },
  { heading: 'Time', numeric: true, cell: ({ seconds }) => formatSeconds(seconds) },
];

const SOURCE_COLUMNS: TableColumn<RunDetails['sources'][number]>[] = [
  { heading: 'File', cell: ({ name }) => code(name) },
  { heading: 'Version', cell: ({ version }) => code(version) },
  { heading: 'Size', numeric: true, cell: ({ bytes }) => formatBytes(bytes) },
];

export function runSection(result: RunResult, details: RunDetails, allowance: Allowance): Html {
  const { shards, tasks, stages, seconds, tables = [] } = result;
  const { sources, timeline, fanfoldVersion } = details;
  const spec = stringify(details.spec, { aliasDuplicateObjects: false, lineWidth: 0 });
  const cut = spec.length > allowance.specCharacters;
  return html`<section id="run">
<h2>The run</h2>
${facts([
  ['Time', formatSeconds(seconds)],
  ['Tasks run', formatCount(tasks.run)],
  ['Tasks reused', formatCount(tasks.reused)],
  ['Shards', `${formatCount(shards.read)}${shards.skipped > 0 ? ` (${shards.skipped} skipped)` : ''}`],
  ['Source size', formatBytes(shards.bytes)],
])}
${timeline.length > 0 && timelineFigure(timeline)}
${figureGrid([table(STAGE_COLUMNS, stages)])}
<h3>To reproduce it</h3>
<p>Give this spec to ${code('fanfold run')} of version ${fanfoldVersion}, with the same versions of the source files.</p>
${tables.slice(0, allowance.rows).map((table) => html`<p>It read ${describeVersion(table)} of ${code(table.path)}, which ${code('source.version')} asks for.</p>`)}
${disclosure('The spec', [
  html`<pre>${clip(spec, allowance.specCharacters)}</pre>`,
  cut && html`<p class="note">Cut short, to keep this file small. Each model file holds the whole spec.</p>`,
])}
${disclosure(counted(sources.length, 'source file'), table(SOURCE_COLUMNS, sources, allowance.rows))}
</section>`;
}
