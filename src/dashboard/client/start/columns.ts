// A described table: its columns with their roles, and its first rows.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { Description } from '../../../api/routes/sources.js';
import { clip, formatShare, formatValue } from '../../../report/format.js';
import { counted, formatCount } from '../../../support/format.js';
import { optionsOf, typedIn } from '../ui/fields.js';
import { breakable } from '../ui/parts.js';
import { type Column, scrolling, table } from '../ui/table.js';
import type { Role, TableColumn } from './specs.js';

const ROLE_LABELS: Record<Role, string> = {
  numeric: 'Number',
  categorical: 'Category',
  time: 'Time',
  text: 'Text',
  unused: 'Leave out',
};

const ROLES_OF_KIND: Record<string, Role[]> = {
  integer: ['numeric', 'categorical'],
  number: ['numeric', 'categorical'],
  boolean: ['categorical', 'numeric'],
  text: ['categorical', 'text'],
  time: ['time'],
};

const LONGEST_CELL = 40;

export function sizeOf({ rows, columns, files, isPartial }: Description): string {
  const size = `${counted(rows, 'row')}, ${counted(columns.length, 'column')}`;
  if (isPartial) return `${size} in the leading part of ${counted(files, 'file')}`;
  return files > 1 ? `${size}, ${formatCount(files)} files` : size;
}

export function columnTable(
  { columns, rows, firstRows }: Description,
  roles: Role[],
  target: string | undefined,
  change: (index: number, role: Role) => void,
): TemplateResult {
  function values({ kind, min, max }: TableColumn, at: number): string {
    const spelt = (value: unknown): string => formatValue(value as string).replace(/[ T]00:00:00$/, '');
    if (['integer', 'number', 'time'].includes(kind) && min !== null) return `${spelt(min)} to ${spelt(max)}`;
    return clip([...new Set(firstRows.flatMap((row) => row[at] ?? []))].join(', '), LONGEST_CELL);
  }

  function role({ name, kind, role: inferred }: TableColumn, at: number): TemplateResult {
    if (name === target) return html`<span class="tag running">target</span>`;
    const offered = new Set<Role>([...(ROLES_OF_KIND[kind] ?? []), inferred, roles[at], 'unused']);
    return html`<select class="small" aria-label="Role of ${name}" @change=${(event: Event) => change(at, typedIn(event) as Role)}>
      ${optionsOf(
        [...offered].map((each) => [each, ROLE_LABELS[each]]),
        roles[at],
      )}
    </select>`;
  }

  const name = ({ name, why }: TableColumn, at: number): TemplateResult => {
    const isUnused = roles[at] === 'unused' && name !== target;
    return html`<code class=${isUnused ? 'muted' : nothing}>${breakable(name)}</code>
      ${isUnused && why ? html`<span class="note block">Left out: ${why}</span>` : nothing}`;
  };

  const layout: Column<TableColumn>[] = [
    { heading: 'Column', cell: name },
    { heading: 'Type', style: 'tight muted', cell: ({ kind }) => kind },
    { heading: 'Values', style: 'optional muted', cell: values },
    { heading: 'Distinct', style: 'number optional', cell: ({ distinct }) => formatCount(distinct) },
    {
      heading: 'Missing',
      style: 'number',
      cell: ({ nulls }) => (nulls > 0 ? formatShare(nulls / rows) : ''),
    },
    { heading: 'Role', style: 'tight', cell: role },
  ];
  return table('Columns', layout, columns);
}

export function firstRowsTable({ columns, firstRows }: Description): TemplateResult {
  const layout = columns.map(
    ({ name }, at): Column<(string | null)[]> => ({
      heading: name,
      style: 'tight',
      cell: (row) => clip(row[at] ?? '', LONGEST_CELL),
    }),
  );
  return scrolling('First rows', table('First rows', layout, firstRows));
}
