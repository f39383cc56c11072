// Runs the storage emulator on its default loopback ports, with its data in .azurite/.
// It runs in this very process, so a signal to the script reaches it.
import { pathToFileURL } from 'node:url';
import { fromRoot, toolPath } from './tools.mjs';

const ours = ['--location', fromRoot('.azurite'), '--silent', '--skipApiVersionCheck', '--disableTelemetry'];
process.argv.splice(2, 0, ...ours);
await import(pathToFileURL(toolPath('azurite', 'azurite')).href);
