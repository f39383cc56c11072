import { html, type TemplateResult } from 'lit-html';

export interface Bar {
  label: unknown;
  value: number;
  text: string;
}

/** Bars from zero, to the right or the left. */
export function bars(items: Bar[]): TemplateResult {
  const values = items.map(({ value }) => value);
  const low = Math.min(0, ...values);
  const span = Math.max(0, ...values) - low || 1;
  const place = (value: number): number => (100 * (value - low)) / span;
  return html`<ul class="bars">${items.map(
    ({ label, value, text }) => html`<li>
      <span>${label}</span>
      <span class="track" aria-hidden="true">
        <i class="rule" style="left: ${place(0)}%"></i>
        <i class=${value < 0 ? 'fill falls' : 'fill'} style="left: ${place(Math.min(0, value))}%; right: ${100 - place(Math.max(0, value))}%"></i>
      </span>
      <span class="figure">${text}</span>
    </li>`,
  )}</ul>`;
}
