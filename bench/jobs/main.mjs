// Runs one job of this folder, and prints its sample. Usage: node main.mjs JOB REQUEST_AS_JSON
import { peakBytes } from './usage.cjs';

const [name, request] = process.argv.slice(2);
const job = await import(`./${name}.mjs`);
const sample = await job.run(JSON.parse(request));
console.log(JSON.stringify({ ...sample, peakBytes: peakBytes() }));
