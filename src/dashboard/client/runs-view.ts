import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type { RunRecord } from '../../run/records/record.js';
import { api } from './api.js';
import { linkTo, localTime, moreButton, statusTag } from './parts.js';
import type { Screen } from './screen.js';
import { StartForm } from './start-form.js';

/** The front page: the form that starts a run, and the runs so far. */
export function showRuns(screen: Screen): void {
  const ticked = new Set<string>();
  let form: StartForm | undefined;
  let runs: RunRecord[] = [];
  let next: string | undefined;
  let pages = 1;

  // Every page on show is read again, as any of its runs may have ended.
  async function load(): Promise<void> {
    const loaded: RunRecord[] = [];
    let cursor: string | undefined;
    for (let count = 0; count === 0 || (cursor && count < pages); count++) {
      const page = await api.runs(cursor);
      loaded.push(...page.items);
      cursor = page.next;
    }
    [runs, next] = [loaded, cursor];
    draw();
  }

  function tick(runId: string): void {
    if (!ticked.delete(runId)) ticked.add(runId);
    draw();
  }

  function compare(): void {
    if (ticked.size === 2) location.hash = linkTo('compare', ...[...ticked].sort());
  }

  function showOlder(): void {
    pages++;
    screen.attempt(load);
  }

  const row = ({ runId, name, status, createdAt }: RunRecord): TemplateResult => html`<tr>
    <td class="tick">${
      status === 'succeeded'
        ? html`<input type="checkbox" aria-label="Compare ${name}, ${runId}" @change=${() => tick(runId)}>`
        : nothing
    }</td>
    <td><a href=${linkTo('runs', runId)}>${name}</a><code class="muted block">${runId}</code></td>
    <td class="optional">${localTime(createdAt)}</td>
    <td class="number">${statusTag(status)}</td>
  </tr>`;

  const list = (): TemplateResult => html`<div class="heading">
      <h2>Recent runs</h2>
      <span>
        <span id="compare-hint" class="note">${ticked.size === 2 ? '' : 'Tick two finished runs'}</span>
        <button type="button" aria-disabled=${ticked.size !== 2} aria-describedby="compare-hint" @click=${compare}>Compare</button>
      </span>
    </div>
    <table>
      <thead><tr><td></td><th scope="col">Run</th><th scope="col" class="optional">Started</th><th scope="col" class="number">Status</th></tr></thead>
      <tbody>${repeat(runs, ({ runId }) => runId, row)}</tbody>
    </table>
    ${moreButton('Show older runs', next, showOlder)}`;

  function draw(): void {
    screen.draw(
      'Runs',
      html`<h1 tabindex="-1">Runs</h1>
        ${form?.template()} ${runs.length > 0 ? list() : html`<p class="muted">No run yet.</p>`}`,
    );
  }

  screen.poll(async () => {
    form ??= new StartForm(await api.offer(), draw);
    await load();
    return runs.some(({ status }) => status === 'running') ? 2000 : 15_000;
  });
}
