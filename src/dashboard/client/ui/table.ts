import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';

export interface Column<Row> {
  heading: unknown;
  /** `number` aligns to the right, `tight` takes the least room, and `optional` is left out on a phone. */
  style?: string;
  sorted?: 'ascending' | 'descending';
  cell(row: Row, index: number): unknown;
}

/** A row keeps its elements, and so its focus, for as long as it keeps its key. */
export function table<Row>(
  label: string,
  columns: Column<Row>[],
  rows: Row[],
  keyOf: (row: Row, index: number) => unknown = (_, index) => index,
): TemplateResult {
  const head = ({ heading, style, sorted }: Column<Row>): TemplateResult =>
    html`<th scope="col" class=${style ?? nothing} aria-sort=${sorted ?? nothing}>${heading}</th>`;
  const line = (row: Row, index: number): TemplateResult =>
    html`<tr>${columns.map(({ style, cell }) => html`<td class=${style ?? nothing}>${cell(row, index)}</td>`)}</tr>`;
  return html`<table aria-label=${label}>
    <thead><tr>${columns.map(head)}</tr></thead>
    <tbody>${repeat(rows, keyOf, line)}</tbody>
  </table>`;
}

/** For a table that may be wider than the page. It takes focus, so that the arrow keys can scroll it. */
export function scrolling(label: string, content: TemplateResult): TemplateResult {
  return html`<div class="scrolling" role="group" aria-label=${label} tabindex="0">${content}</div>`;
}

/** Words for a screen reader alone. */
export const spoken = (text: string): TemplateResult => html`<span class="spoken">${text}</span>`;
