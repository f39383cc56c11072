import { html, nothing } from 'lit-html';
import { type FieldIssue, InputError, messageOf } from '../../../support/errors.js';
import { loading } from './parts.js';
import type { Screen } from './screen.js';

/** One request of a view, and how it stands. Running it again gives up the earlier one. */
export class Call<T> {
  value?: T;
  error?: unknown;
  private readonly screen: Screen;
  private current?: AbortController;

  constructor(screen: Screen) {
    this.screen = screen;
  }

  get isPending(): boolean {
    return this.current !== undefined;
  }

  /** The failure, by the fields that it is about. An empty name stands for the whole request. */
  get issues(): FieldIssue[] {
    const { error } = this;
    if (error instanceof InputError && error.issues.length > 0) return error.issues;
    return error ? [{ field: '', message: messageOf(error) }] : [];
  }

  /** Gives the value, unless the work failed, was overtaken, or ended after its view did. */
  async run(work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
    this.current?.abort();
    const own = new AbortController();
    [this.current, this.error] = [own, undefined];
    this.screen.redraw();
    const outcome = await work(own.signal).then(
      (value) => ({ value, error: undefined }),
      (error) => ({ value: undefined, error }),
    );
    if (this.current !== own || !this.screen.isOpen) return undefined;
    [this.value, this.error, this.current] = [outcome.value, outcome.error, undefined];
    this.screen.redraw();
    return this.value;
  }

  problem(): unknown {
    return this.error ? html`<p class="notice" role="alert">${messageOf(this.error)}</p>` : nothing;
  }

  /** An earlier value stays on show while the next one comes. */
  render(waiting: string, content: (value: T) => unknown): unknown {
    if (this.value !== undefined) return html`<div aria-busy=${this.isPending}>${content(this.value)}</div>`;
    return this.isPending ? loading(waiting) : this.problem();
  }
}
