// Starts a run from a recipe or a pasted spec, and shows each error at the field that it is about.
import { html, nothing, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { type FieldIssue, InputError, messageOf } from '../../support/errors.js';
import { api, type Offer } from './api.js';
import { linkTo } from './parts.js';

const OPTIONS = {
  source: { label: 'Source', hint: 'A file, folder or URL. Empty reads Azure Open Datasets.' },
  from: { label: 'From', hint: 'YYYY-MM-DD' },
  to: { label: 'Before', hint: 'YYYY-MM-DD' },
  sample: { label: 'Sample', hint: 'A fraction, such as 0.1' },
};

type Option = keyof typeof OPTIONS;
type Field = Option | 'recipe' | 'spec';

const EXAMPLE = `source:
  path: trips.parquet
experiments:
  - target: tip_amount`;

/** Outlives the view, so that a spec is still there to mend after its run has failed. */
const draft: Record<Field, string> & { mode: 'recipe' | 'spec' } = {
  mode: 'recipe',
  recipe: '',
  source: '',
  from: '',
  to: '',
  sample: '',
  spec: '',
};

const newToken = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

export class StartForm {
  private readonly offer: Offer;
  private readonly redraw: () => void;
  private issues: FieldIssue[] = [];
  private sending = false;
  /** Sending the same form again, after a lost answer, finds the run that it started. */
  private idempotencyKey = newToken();

  constructor(offer: Offer, redraw: () => void) {
    this.offer = offer;
    this.redraw = redraw;
    draft.recipe ||= offer.recipes[0].name;
  }

  template(): TemplateResult {
    const mode = (value: typeof draft.mode, label: string): TemplateResult =>
      html`<label><input type="radio" name="mode" value=${value} .checked=${draft.mode === value}> ${label}</label>`;
    return html`<form class="panel" novalidate @input=${(event: Event) => this.edit(event)}
      @submit=${(event: Event) => this.submit(event)}>
      <fieldset>
        <legend><h2>Start a run</h2></legend>
        ${mode('recipe', 'From a recipe')} ${mode('spec', 'From a spec')}
      </fieldset>
      ${draft.mode === 'recipe' ? this.recipeFields() : this.specField()}
      <details class="note"><summary>Sources that this service may read</summary>
        <ul>${this.offer.allowedSources.map((source) => html`<li><code>${source}</code></li>`)}</ul>
      </details>
      ${this.problems(undefined)}
      <button class="primary" aria-disabled=${this.sending}>${this.sending ? 'Starting…' : 'Start run'}</button>
    </form>`;
  }

  private recipeFields(): TemplateResult {
    const option = (name: Option): TemplateResult =>
      this.field(
        name,
        OPTIONS[name].label,
        OPTIONS[name].hint,
        html`<input id=${name} name=${name} .value=${live(draft[name])} autocomplete="off" autocapitalize="off"
          spellcheck="false" aria-describedby="${name}-hint ${name}-problems" aria-invalid=${this.isInvalid(name)}>`,
      );
    const select = html`<select id="recipe" name="recipe" aria-describedby="recipe-hint recipe-problems"
      aria-invalid=${this.isInvalid('recipe')}>
      ${this.offer.recipes.map(({ name }) => html`<option ?selected=${name === draft.recipe}>${name}</option>`)}
    </select>`;
    const description = this.offer.recipes.find(({ name }) => name === draft.recipe)?.description ?? '';
    return html`<div class="fields">${this.field('recipe', 'Recipe', description, select)} ${option('source')}</div>
      <div class="fields short">${option('from')} ${option('to')} ${option('sample')}</div>`;
  }

  private specField(): TemplateResult {
    return this.field(
      'spec',
      'Spec',
      'YAML or JSON.',
      html`<textarea id="spec" name="spec" rows="12" placeholder=${EXAMPLE} .value=${live(draft.spec)}
        autocapitalize="off" spellcheck="false" aria-describedby="spec-hint spec-problems"
        aria-invalid=${this.isInvalid('spec')}></textarea>`,
    );
  }

  private field(name: Field, label: string, hint: string, control: TemplateResult): TemplateResult {
    return html`<div class="field">
      <label for=${name}>${label}</label>${control}
      <p id="${name}-hint" class="note">${hint}</p>
      ${this.problems(name)}
    </div>`;
  }

  private problems(name: Field | undefined): TemplateResult {
    const lines = this.issuesAt(name).map(
      ({ field, message }) => html`<p>${field ? html`<code>${field}</code>: ` : nothing}${message}</p>`,
    );
    return html`<div id="${name ?? 'form'}-problems" class="problem" role="alert">${lines}</div>`;
  }

  private issuesAt(name: Field | undefined): FieldIssue[] {
    return this.issues.filter((issue) => placeOf(issue) === name);
  }

  private isInvalid(name: Field): boolean {
    return this.issuesAt(name).length > 0;
  }

  private edit({ target }: Event): void {
    const { name, value } = target as HTMLInputElement;
    Object.assign(draft, { [name]: value });
    if (name === 'mode') this.issues = [];
    this.idempotencyKey = newToken();
    this.redraw();
  }

  private async submit(event: Event): Promise<void> {
    event.preventDefault();
    if (this.sending) return;
    const form = event.target as HTMLFormElement;
    this.sending = true;
    this.issues = [];
    this.redraw();
    try {
      const { runId } = await api.start(requestText(), this.idempotencyKey);
      location.hash = linkTo('runs', runId);
    } catch (error) {
      const listed = error instanceof InputError && error.issues.length > 0;
      this.issues = listed ? error.issues : [{ field: '', message: messageOf(error) }];
    }
    this.sending = false;
    this.redraw();
    form.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus();
  }
}

function requestText(): string {
  if (draft.mode === 'spec') {
    if (draft.spec.trim() === '') throw new Error('Paste a spec first.');
    return draft.spec;
  }
  const [source, from, to, sample] = [draft.source, draft.from, draft.to, draft.sample].map(
    (text) => text.trim() || undefined,
  );
  // What is not a number goes as it was typed, for the service to explain.
  const fraction = Number.isFinite(Number(sample)) ? Number(sample) : sample;
  return JSON.stringify({ recipe: draft.recipe, source, from, to, sample: fraction });
}

/** The control that an error belongs to. Undefined is the form as a whole. */
function placeOf({ field }: FieldIssue): Field | undefined {
  if (draft.mode === 'spec') return 'spec';
  const name = field.replace(/^source\.(?=(from|to)$)/, '').split('.')[0];
  return name === 'recipe' || Object.hasOwn(OPTIONS, name) ? (name as Field) : undefined;
}
