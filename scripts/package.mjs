// Builds the deployable app, as a folder for azd and as a zip for any other way of deploying.
// Usage: npm run package [-- FILE.zip]
import { cpSync, existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import AdmZip from 'adm-zip';
import { fromRoot, runNode } from './tools.mjs';

const folder = fromRoot('.cache', 'app');
const zipFile = resolve(process.argv[2] ?? fromRoot('fanfold-app.zip'));

function fail(message) {
  console.error(message);
  process.exit(1);
}

// Starting npm by its script needs no shell, which Windows would otherwise demand.
const npm = process.env.npm_execpath ?? fail('Start this script through npm: npm run package');
if (runNode(fromRoot('scripts', 'build.mjs')) !== 0) fail('The build failed, so nothing was packaged.');

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const built = ['bin', 'lib', 'kernels', 'pages'].map((name) => join('dist', name));
for (const name of [...built, 'host.json', 'package.json', 'package-lock.json'])
  cpSync(fromRoot(name), join(folder, name), { recursive: true });

// Azure runs 64-bit Linux with glibc, whatever builds the zip. Our own `prepare` script must not run here.
const target = ['--os=linux', '--cpu=x64', '--libc=glibc'];
const quiet = ['--ignore-scripts', '--no-bin-links', '--no-audit', '--no-fund', '--prefer-offline'];
const install = ['ci', '--prefix', folder, '--omit=dev', ...target, ...quiet];
if (runNode(npm, install, { cwd: folder }) !== 0) fail('npm could not install the production dependencies.');

if (!existsSync(join(folder, 'node_modules', '@duckdb', 'node-bindings-linux-x64', 'duckdb.node'))) {
  fail("npm left out DuckDB's linux-x64 binary. Update npm to one that knows --os, --cpu and --libc.");
}

const zip = new AdmZip();
zip.addLocalFolder(folder);
zip.writeZip(zipFile);
console.log(`Wrote ${zipFile} (${Math.round(statSync(zipFile).size / 1e6)} MB)`);
