// The function key. It is kept for this tab alone, and travels only in a header.
import { html, nothing, render } from 'lit-html';

const STORAGE_NAME = 'fanfold-function-key';

let key = attempt(() => sessionStorage.getItem(STORAGE_NAME)) ?? undefined;
let asking: Promise<void> | undefined;

/** A browser may forbid storage. The key then lasts until the page is reloaded. */
function attempt<T>(useStorage: () => T): T | undefined {
  try {
    return useStorage();
  } catch {
    return undefined;
  }
}

export function functionKey(): string | undefined {
  return key;
}

/** Shows the key form in place of the page. Requests that are refused together share one question. */
export function askForKey(): Promise<void> {
  asking ??= new Promise((resolve) => {
    const place = document.getElementById('key') as HTMLElement;
    const submit = (event: SubmitEvent): void => {
      event.preventDefault();
      const given = String(new FormData(event.target as HTMLFormElement).get('key')).trim();
      key = given;
      attempt(() => sessionStorage.setItem(STORAGE_NAME, given));
      asking = undefined;
      render(nothing, place);
      resolve();
    };
    render(
      html`<form class="panel" @submit=${submit}>
        <h1>Enter the function key</h1>
        <p class="muted">In Azure it is under the function app’s App keys; for <code>fanfold serve</code> it is
          FANFOLD_KEY. It is kept in this tab only.</p>
        <label for="function-key">Function key</label>
        <input id="function-key" name="key" type="password" autocomplete="off" required
          pattern=${'\\s*[!-~]+\\s*'} title="A key has no spaces or accents." aria-describedby="key-problem">
        <p id="key-problem" class="problem" role="alert">${key ? 'That key was not accepted.' : nothing}</p>
        <p class="actions"><button class="primary">Continue</button></p>
      </form>`,
      place,
    );
    place.querySelector('input')?.focus();
  });
  return asking;
}
