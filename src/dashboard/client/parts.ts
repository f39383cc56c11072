// Small pieces that several views share.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { RunStatus } from '../../run/records/record.js';
import { api, reportUrl } from './api.js';
import { functionKey } from './key.js';
import type { Screen } from './screen.js';

export function linkTo(...parts: string[]): string {
  return `#/${parts.map(encodeURIComponent).join('/')}`;
}

export function statusTag(status: RunStatus): TemplateResult {
  return html`<span class="tag ${status}">${status}</span>`;
}

export function localTime(iso: string): TemplateResult {
  const text = new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
  return html`<time datetime=${iso}>${text}</time>`;
}

export function facts(entries: [label: string, value: string][]): TemplateResult {
  return html`<dl class="facts">${entries.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function moreButton(label: string, next: string | undefined, load: () => void): unknown {
  return next ? html`<button type="button" @click=${load}>${label}</button>` : nothing;
}

/** A plain link cannot carry a header, so with a key the report is fetched and then shown from memory. */
export function reportLink(screen: Screen, runId: string): TemplateResult {
  const open = (event: MouseEvent): void => {
    if (!functionKey()) return;
    event.preventDefault();
    // Opened during the click, or the browser would block it as a pop-up.
    const tab = window.open();
    screen.attempt(async () => {
      if (!tab) throw new Error('The browser blocked the report’s tab. Allow pop-ups for this page.');
      tab.opener = null;
      try {
        tab.location.replace(URL.createObjectURL(await api.report(runId)));
      } catch (error) {
        tab.close();
        throw error;
      }
    });
  };
  return html`<a class="button primary" href=${reportUrl(runId)} target="_blank" @click=${open}>Open report</a>`;
}
