import { html, type TemplateResult } from 'lit-html';

const CONFIRMED_MS = 2000;

async function copy({ currentTarget }: Event): Promise<void> {
  const button = currentTarget as HTMLElement;
  const text = button.closest('figure')?.querySelector('pre') as HTMLElement;
  try {
    await navigator.clipboard.writeText(text.textContent);
    button.textContent = 'Copied';
  } catch {
    // A page that came over plain HTTP from another machine has no clipboard.
    getSelection()?.selectAllChildren(text);
    button.textContent = 'Selected: copy it now';
  }
  setTimeout(() => button.replaceChildren('Copy'), CONFIRMED_MS);
}

export function codeBlock(title: string, text: string): TemplateResult {
  return html`<figure class="code">
    <figcaption>${title} <button type="button" class="small" aria-live="polite" @click=${copy}>Copy</button></figcaption>
    <pre tabindex="0" role="group" aria-label=${title}>${text}</pre>
  </figure>`;
}
