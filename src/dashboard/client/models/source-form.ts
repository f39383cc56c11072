// What scoring and evaluating share: a form on a source and a version, and the page that follows its work.
import { html, nothing, type TemplateResult } from 'lit-html';
import type { Signature } from '../../../api/routes/inputs.js';
import type { Entry } from '../../../run/records/record.js';
import type { Asking } from '../../../score/related/places.js';
import type { Warning } from '../../../support/warning.js';
import { api, type Scoring } from '../service/api.js';
import { type Reading, readingOptions } from '../start/reading.js';
import { chosenSource, furtherPicker, furtherSource, sourcePicker } from '../start/source-picker.js';
import { address, go, jsonIn, linkTo, linkWith, remember } from '../ui/address.js';
import { inPageWords, namesReadingOption } from '../ui/advice.js';
import { Call } from '../ui/call.js';
import { AS_NUMBER, form, notedField, submitButton } from '../ui/fields.js';
import { heading, localTime, modelLink, nextPoll, progressBar, statusTag, warningList } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { type Model, versionField } from './frame.js';

type Source = Scoring['source'];

export type Work = Entry &
  Pick<Scoring, 'model' | 'source' | 'progress' | 'asking'> & {
    warnings?: Warning[];
  };

/** What every request to score or to evaluate has. */
export type Asked = Asking & { model: string; source: Source };

interface Shown<Choices> {
  choices: Partial<Choices>;
  choose(changes: Partial<Choices>): void;
  source: Source;
  /** Absent until it has come, and for a forecast. */
  signature?: Signature;
}

interface SourceForm<Choices> {
  verb: string;
  /** Finds the work that is being edited, whose advice is shown. */
  find(id: string): Promise<Work>;
  fields(shown: Shown<Choices>): unknown;
  /** Gives the link to the work that it has started. */
  start(asked: Asked, shown: Shown<Choices>): Promise<string>;
}

/** A related table's path is in the address under this and its name. */
const TABLE = 'table.';

/** The sources and the choices are in the address. Without a source, it asks for one. */
export function sourceForm<Choices>(
  screen: Screen,
  model: Model,
  { verb, find, fields, start }: SourceForm<Choices>,
): () => TemplateResult {
  const { query } = address();
  const { source: path, pick, edited } = query;
  if (!path) return sourcePicker(screen);
  if (pick)
    return furtherPicker(screen, `Choose ${pick.replace(TABLE, '')}`, (chosen) => ({ [pick]: chosen }));

  const choices: Partial<Choices> & { reading?: Reading; asOf?: Asking['asOf'] } = Object(
    jsonIn(query.choices),
  );
  const [starting, earlier, signature] = [
    new Call<string>(screen),
    new Call<Work>(screen),
    new Call<Signature | undefined>(screen),
  ];
  const readSignature = () =>
    signature.run(async () => (model.chosen.forecast ? undefined : api.signature(model.chosen)));

  function choose(changes: object): void {
    remember({ choices: JSON.stringify(Object.assign(choices, changes)) });
    screen.redraw();
  }

  const shown = (): Shown<Choices> => ({
    choices,
    choose,
    source: { ...choices.reading, path },
    signature: signature.value,
  });

  async function submit(): Promise<void> {
    const link = await starting.run(async () => {
      await signature.ended();
      const { related = [], isDated } = signature.value ?? {};
      const tables = related.flatMap((name) =>
        query[TABLE + name] ? [[name, { path: query[TABLE + name] }]] : [],
      );
      const asking = {
        related: tables.length > 0 ? Object.fromEntries(tables) : undefined,
        asOf: isDated ? choices.asOf : undefined,
      };
      return start(
        { model: `${model.name}@${model.chosen.version}`, source: shown().source, ...asking },
        shown(),
      );
    });
    if (link) go(link);
  }

  function content(): TemplateResult {
    const { error, warnings = [] } = earlier.value ?? {};
    const { related = [], isDated } = signature.value ?? {};
    const advice = [...(error ? [error] : []), ...warnings].filter(namesReadingOption);
    const asOf = {
      id: 'as-of',
      label: 'As of',
      hint: 'For rows with no date. Empty is after the newest related row.',
      placeholder: 'YYYY-MM-DD',
    };
    return html`${warningList(advice)}
      ${readingOptions(shown().source, advice, (changes) => choose({ reading: { ...choices.reading, ...changes } }))}
      ${related.map((name) => furtherSource(TABLE + name, name, 'Optional. It is read in place of the table that its run read.'))}
      <div class="fields narrow" aria-busy=${signature.isPending}>
        ${versionField(model, readSignature)}${isDated ? notedField(asOf, AS_NUMBER, choices.asOf, (asOf) => choose({ asOf })) : nothing}
      </div>
      ${fields(shown())}${signature.problem()}${starting.problem()}${submitButton(verb, starting.isPending)}`;
  }

  readSignature();
  if (edited) earlier.run(() => find(edited));
  return () =>
    html`${chosenSource(path, '', linkWith({ source: undefined, edited: undefined }))}${form(submit, content())}`;
}

interface WorkPage<W> {
  /** As in the address of its form, and in "Edit and score again". */
  verb: 'score' | 'evaluate';
  find(): Promise<W>;
  cancel(): Promise<unknown>;
  title(work: W): string;
  /** Those of its form that would start it again. */
  choices(work: W): object;
  result(work: W): unknown;
}

export function followWork<W extends Work>(screen: Screen, page: WorkPage<W>): void {
  function body(work: W): unknown {
    const { status, progress, error } = work;
    if (status === 'running')
      return html`<div class="panel">${progressBar('Scoring', 'files', progress)}</div>`;
    if (status === 'cancelled') return html`<p>Nothing of it was kept.</p>`;
    return error ? html`<p class="notice" role="alert">${inPageWords(error.message)}</p>` : page.result(work);
  }

  function action(work: W): TemplateResult {
    const {
      runId,
      status,
      model,
      source: { path, ...reading },
    } = work;
    if (status === 'running')
      return html`<button type="button" @click=${screen.action(page.cancel)}>Cancel</button>`;
    const choices = JSON.stringify({ reading, asOf: work.asking?.asOf, ...page.choices(work) });
    const tables = Object.entries(work.asking?.related ?? {}).map(([name, { path }]) => [TABLE + name, path]);
    const link = linkTo(['models', model.name, page.verb], {
      version: String(model.version),
      source: path,
      choices,
      edited: runId,
      ...Object.fromEntries(tables),
    });
    return html`<a class="button ${status === 'failed' ? 'primary' : ''}" href=${link}>Edit and ${page.verb} again</a>`;
  }

  screen.poll(async () => {
    const work = await page.find();
    const detail = html`<span role="status">${statusTag(work.status)}</span> ${localTime(work.createdAt)} · with ${modelLink(work.model)}`;
    screen.show(
      page.title(work),
      () => html`${heading(page.title(work), detail, action(work))}${body(work)}`,
    );
    return nextPoll(work);
  });
}
