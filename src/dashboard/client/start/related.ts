// The other tables that a run learns from: how each is tied to the source, and what may be predicted from it.
import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type { Description } from '../../../api/routes/sources.js';
import type { RelatedTable } from '../../../spec/related.js';
import { api } from '../service/api.js';
import { linkWith } from '../ui/address.js';
import { Call } from '../ui/call.js';
import { problems, selectField } from '../ui/fields.js';
import { fileNameOf, section, warningList } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import type { Choosing } from './choices.js';
import { sizeOf } from './columns.js';
import { type Draft, isSameName } from './draft.js';
import { readingOptions } from './reading.js';
import { keyFields, outcomeFields } from './related-fields.js';

type Columns = Description['columns'];

/** Under the name of its file. Its key is guessed once its columns are known. */
export function withRelated(draft: Draft, path: string): Draft {
  const words = fileNameOf(path)
    .split('.')[0]
    .match(/\p{L}[\p{L}\p{N}]*/gu) ?? ['table'];
  let name = words.join('_').slice(0, 50);
  while (Object.hasOwn(draft.related ?? {}, name)) name += '_2';
  return { ...draft, related: { ...draft.related, [name]: { path } as RelatedTable } };
}

const timesOf = (columns: Columns): string[] =>
  columns.filter(({ kind }) => kind === 'time').map(({ name }) => name);

/** The key is the column with the most values that both have. Where it repeats, the rows are events. */
function guessed(ours: Columns, { columns, rows }: Description): Partial<RelatedTable> | undefined {
  const [key] = columns
    .filter(
      ({ name, kind }) =>
        (kind === 'text' || kind === 'integer') && ours.some((own) => isSameName(own.name, name)),
    )
    .sort((a, b) => b.distinct - a.distinct);
  return key && { on: key.name, time: key.distinct < rows - key.nulls ? timesOf(columns)[0] : undefined };
}

function withoutEntries<T>(
  record: Record<string, T> | undefined,
  isGone: (name: string, value: T) => boolean,
) {
  const left = Object.entries(record ?? {}).filter(([name, value]) => !isGone(name, value));
  return left.length > 0 ? Object.fromEntries(left) : undefined;
}

export function relatedTables(screen: Screen): {
  follow(now: () => Choosing): void;
  view(now: Choosing): unknown;
} {
  const descriptions = new Map<string, Call<Description>>();
  const tablesOf = ({ related }: Draft): [string, RelatedTable][] =>
    Object.entries(related ?? {}).map(([name, table]) => [name, Object(table)]);

  function change({ draft, edit, columns }: Choosing, name: string, changes: Partial<RelatedTable>): void {
    const table = { ...draft.related?.[name], ...changes } as RelatedTable;
    const [only, other] = timesOf(columns);
    const asOf = draft.asOf ?? (changes.time && !other && !draft.outcomes ? only : undefined);
    edit({ related: { ...draft.related, [name]: table }, asOf });
  }

  function follow(now: () => Choosing): void {
    for (const [name, { on: _on, time: _time, exclude: _exclude, related: _related, ...place }] of tablesOf(
      now().draft,
    )) {
      const call = descriptions.get(name) ?? new Call<Description>(screen);
      descriptions.set(name, call);
      call.follow(place, api.describe);
      call.ended().then(() => {
        const isKeyless = now().draft.related?.[name]?.path && now().draft.related?.[name].on === undefined;
        const guess = isKeyless && call.value && guessed(now().columns, call.value);
        if (guess) change(now(), name, guess);
      });
    }
  }

  function panel(now: Choosing, name: string, table: RelatedTable, at: number): TemplateResult {
    const { draft, edit, settled } = now;
    const [id, call] = [`related-${at}`, descriptions.get(name)];
    const { columns = [], warnings = [] } = call?.value ?? {};
    const set = (changes: Partial<RelatedTable>): void => change(now, name, changes);
    function remove(): void {
      const related = withoutEntries(draft.related, (each) => each === name);
      edit({
        related,
        asOf: related && draft.asOf,
        outcomes: withoutEntries(draft.outcomes, (_, each) => each?.table === name),
      });
    }
    const time = selectField(
      {
        id: `${id}-time`,
        label: 'When its rows happened',
        hint: table.time ? 'Each key’s earlier rows are summarised.' : 'One row is looked up for each key.',
        value: table.time,
        change: (time) => set({ time: time || undefined }),
      },
      [
        ['', 'No time'],
        ...new Set([
          ...timesOf(columns),
          ...columns.filter(({ kind }) => kind === 'integer').map(({ name }) => name),
        ]),
      ],
    );
    return html`<div class="panel" role="group" aria-label=${name}>
      <div class="bar field">
        <div class="grows"><strong>${name}</strong> <span class="muted">${call?.value && sizeOf(call.value)}</span></div>
        <button type="button" class="small" aria-label="Remove ${name}" @click=${remove}>Remove</button>
      </div>
      ${call?.problem()}${warningList(warnings)}
      ${call?.error ? nothing : call?.render('Reading the table…', () => html`<div class="fields">${keyFields(id, table, now.columns, columns, set)}${time}</div>`)}
      ${settled?.experiments[0].inferred.filter((line) => line.includes(`match in ${name} (`)).map((line) => html`<p class="note field">${line}</p>`)}
      ${table.time ? outcomeFields(id, name, now) : nothing}${readingOptions(table, [...warnings, ...(call?.issues ?? [])], set, id)}
    </div>`;
  }

  function view(now: Choosing): unknown {
    const { draft, columns, issues, edit } = now;
    const tables = tablesOf(draft);
    const asOf = selectField(
      {
        id: 'as-of',
        label: 'When each prediction is made',
        hint: 'Only related rows from before then are used.',
        value: draft.asOf,
        change: (asOf) => edit({ asOf: asOf || undefined }),
      },
      [
        ['', draft.outcomes ? 'On dates that the run picks' : 'Choose…'],
        ...new Set([timesOf(columns), draft.asOf ?? []].flat().map(String)),
      ],
    );
    return section(
      'Related tables',
      html`${tables.length === 0 ? html`<p class="note field">Learn from other tables too, such as each customer’s orders.</p>` : nothing}
        ${repeat(
          tables,
          ([name]) => name,
          ([name, table], at) => panel(now, name, table, at),
        )}
        ${draft.asOf || tables.some(([, { time }]) => time) ? html`<div class="short">${asOf}</div>` : nothing}
        ${problems('related', issues('related'))}
        <a class="button" href=${linkWith({ pick: 'related' })}>Add a related table</a>`,
    );
  }

  return { follow, view };
}
