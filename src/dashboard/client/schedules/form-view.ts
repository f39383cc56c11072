// Adds a schedule, from the spec of a run or from one that is written here.
import { html, type TemplateResult } from 'lit-html';
import { parse } from 'yaml';
import { clip } from '../../../report/format.js';
import { DEFAULT_ALIAS } from '../../../spec/names.js';
import { fieldError, messageOf } from '../../../support/errors.js';
import { api } from '../service/api.js';
import { toYaml, withoutDefaults } from '../start/specs.js';
import { SPEC_EXAMPLE } from '../start/written-view.js';
import { address, go, linkTo, remember } from '../ui/address.js';
import {
  codeField,
  type Field,
  form,
  issuesBy,
  type Options,
  selectField,
  submitButton,
  textField,
} from '../ui/fields.js';
import { heading } from '../ui/parts.js';
import type { Screen } from '../ui/screen.js';
import { Task } from '../ui/task.js';

const OFFERED_RUNS = 50;

function parseSpec(text: string): unknown {
  if (text.trim() === '') throw fieldError('bad-spec', 'spec', 'Choose a run above, or write a spec.');
  try {
    return parse(text);
  } catch (error) {
    throw fieldError('bad-spec', 'spec', `is not valid JSON or YAML: ${messageOf(error)}`);
  }
}

export function showScheduleForm(screen: Screen): void {
  const draft = { run: address().query.run ?? '', name: '', every: '', spec: '' };
  const saving = new Task<object>(screen);

  async function copyRun(run: string): Promise<void> {
    const { promote = { alias: DEFAULT_ALIAS }, ...spec } = withoutDefaults(await api.spec(run));
    if (run !== draft.run) return;
    Object.assign(draft, { name: spec.experiments[0].name, spec: toYaml({ ...spec, promote }) });
    screen.redraw();
  }

  function chooseRun(run: string): void {
    draft.run = run;
    remember({ run });
    if (run) screen.attempt(() => copyRun(run));
  }

  async function submit(): Promise<void> {
    const { name, every, spec } = draft;
    const saved = await saving.run(async () =>
      api.putSchedule({ name: name.trim(), every: every.trim() || undefined, spec: parseSpec(spec) }),
    );
    if (saved) go(linkTo(['schedules']));
  }

  function fields(runs: Options, taken: string[]): TemplateResult {
    const issues = issuesBy(saving.issues, { name: /^name$/, every: /^every$/ });
    const field = (id: keyof typeof draft, label: string, hint: unknown): Field => ({
      ...{ id, label, hint, value: draft[id] },
      issues: issues(id === 'spec' ? 'rest' : id),
      change(value) {
        draft[id] = value;
        screen.redraw();
      },
    });
    const replaces = taken.includes(draft.name.trim());
    const promotion = html`With <code>promote</code>, the alias moves only if the new version beats the one in service on recent rows.`;
    return html`${selectField({ id: 'run', label: 'Copy the spec of a run', value: draft.run, change: chooseRun }, [['', 'Choose…'], ...runs])}
      <div class="fields">
        ${textField(field('name', 'Name', replaces ? 'A schedule has this name already, and will be replaced.' : ''))}
        ${textField(field('every', 'At most every', 'Such as 12h or 7d. Empty is whenever there is new data.'))}
      </div>
      ${codeField({ ...field('spec', 'Spec', promotion), placeholder: SPEC_EXAMPLE })}
      ${submitButton(replaces ? 'Replace schedule' : 'Add schedule', saving.isPending)}`;
  }

  screen.poll(async () => {
    const [{ runs }, schedules] = await Promise.all([
      api.runs(OFFERED_RUNS),
      api.schedules(),
      draft.run && copyRun(draft.run),
    ]);
    const offered: Options = runs
      .filter(({ summary }) => summary)
      .map(({ runId, name }) => [runId, `${clip(name, 60)} · ${runId}`]);
    const taken = schedules.map(({ name }) => name);
    screen.show(
      'New schedule',
      () => html`${heading('New schedule')}<div class="narrow">${form(submit, fields(offered, taken))}</div>`,
    );
  });
}
