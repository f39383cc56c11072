import { render, type TemplateResult } from 'lit-html';
import { InputError, messageOf } from '../../support/errors.js';

/** Where one view draws, until the user goes elsewhere. Late answers then change nothing. */
export class Screen {
  private readonly place = document.createElement('div');
  private readonly notice: HTMLElement;
  private takesFocus: boolean;

  /** After a link is followed, focus moves to the new heading, as it would on a new page. */
  constructor(main: HTMLElement, takesFocus: boolean) {
    this.notice = Object.assign(document.createElement('p'), { className: 'notice', role: 'alert' });
    this.takesFocus = takesFocus;
    main.replaceChildren(this.notice, this.place);
  }

  draw(title: string, content: TemplateResult): void {
    if (!this.place.isConnected) return;
    document.title = `${title} · Fanfold`;
    const hadFocus = this.place.contains(document.activeElement);
    render(content, this.place);
    // A control that goes away, as Cancel does, must not drop a keyboard user back at the top of the page.
    if (this.takesFocus || (hadFocus && !this.place.contains(document.activeElement))) {
      this.place.querySelector('h1')?.focus();
    }
    this.takesFocus = false;
  }

  /** Shows a failure above the view, and clears it at the next success. */
  async attempt(action: () => Promise<unknown>): Promise<void> {
    try {
      await action();
      this.notice.textContent = '';
    } catch (error) {
      this.notice.textContent = messageOf(error);
    }
  }

  /** Calls `refresh` again after the milliseconds that it returns, and through passing faults. */
  async poll(refresh: () => Promise<number | undefined>): Promise<void> {
    let wait: number | undefined = 0;
    let failed = false;
    while (wait !== undefined && this.place.isConnected) {
      try {
        wait = await refresh();
        if (failed) this.notice.textContent = '';
        failed = false;
      } catch (error) {
        this.notice.textContent = messageOf(error);
        wait = error instanceof InputError ? undefined : 3000;
        failed = true;
      }
      await new Promise((resolve) => setTimeout(resolve, wait));
      await whenVisible();
    }
  }
}

/** Every request to a Functions app is billed, so a tab in the background asks for nothing. */
async function whenVisible(): Promise<void> {
  if (!document.hidden) return;
  await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
}
