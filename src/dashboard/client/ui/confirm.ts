import { html, nothing, render } from 'lit-html';
import { messageOf } from '../../../support/errors.js';
import { form, submitButton } from './fields.js';

export interface Question {
  title: string;
  /** Called again whenever a field in it changes. */
  body(): unknown;
  verb: string;
  act(): Promise<unknown>;
}

/** Asks before a change, and stays open to show its failure. Resolves when it closes, either way. */
export function confirmThen({ title, body, verb, act }: Question): Promise<void> {
  const dialog = document.createElement('dialog');
  dialog.setAttribute('aria-labelledby', 'question');
  let isBusy = false;
  let failure = '';

  async function submit(): Promise<void> {
    [isBusy, failure] = [true, ''];
    draw();
    try {
      await act();
      dialog.close();
    } catch (error) {
      [isBusy, failure] = [false, messageOf(error)];
      draw();
    }
  }

  function draw(): void {
    const content = html`<h2 id="question">${title}</h2>
      ${body()} ${failure ? html`<p class="notice" role="alert">${failure}</p>` : nothing}
      <div class="actions">
        <button type="button" @click=${() => dialog.close()}>Go back</button> ${submitButton(verb, isBusy)}
      </div>`;
    render(form(submit, content), dialog);
  }

  draw();
  dialog.addEventListener('input', draw);
  // Inside the view, so that it goes when the user goes elsewhere.
  document.querySelector('main')?.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve();
    }),
  );
}
