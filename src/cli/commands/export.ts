import { existsSync } from 'node:fs';
import { mkdir, realpath, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError, messageOf } from '../../support/errors.js';
import { type StoreOptions, withStoreOptions } from '../options.js';
import { formatTable, printJson, printText } from '../output.js';

export function register(program: Command): void {
  withStoreOptions(program.command('export'))
    .description('write a model as an ONNX graph, with its encoders inside')
    .argument('<model>', 'name, name@3, name@production or a model file')
    .addOption(new Option('--format <format>', 'the format to write').choices(['onnx']).default('onnx'))
    .requiredOption('--out <file>', 'where to write it')
    .action(exportModel);
}

async function exportModel(
  reference: string,
  options: StoreOptions & { format: string; out: string },
): Promise<void> {
  const [{ resolveModel }, { onnxPorts, toOnnx }] = await Promise.all([
    import('../../publish/resolve.js'),
    import('../../publish/onnx/onnx.js'),
  ]);
  const { model, version } = await resolveModel(reference, async () =>
    (await import('../../store/open.js')).openStore(options.store),
  );
  const out = resolve(options.out);
  const bytes = toOnnx(model);
  await writeExport(out, bytes, reference);

  const { inputs, outputs } = onnxPorts(model);
  if (options.json) {
    const exported = { name: model.name, version: version?.version };
    printJson({ model: exported, format: options.format, out, bytes: bytes.length, inputs, outputs });
    return;
  }
  const rows = Object.entries({ input: inputs, output: outputs }).flatMap(([role, ports]) =>
    ports.map(({ name, type, width }) => [role, name, `${type}[rows, ${width}]`]),
  );
  printText(`Wrote ${model.name}${version ? `@${version.version}` : ''} to ${out}\n`);
  printText(formatTable(['role', 'name', 'type'], rows));
  printText('\nThe inputs are the derived feature columns. A missing number is NaN; missing text is empty.');
}

async function writeExport(out: string, bytes: Uint8Array, reference: string): Promise<void> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  if ((await real(out)) === (await real(reference)) && existsSync(out)) {
    throw new InputError('bad-output', `${out} is the model file itself. Give --out another file.`);
  }
  try {
    await mkdir(dirname(out), { recursive: true });
    await writeFile(out, bytes);
  } catch (error) {
    throw new InputError('bad-output', `Cannot write ${out}: ${messageOf(error)}. Give --out another file.`);
  }
}
