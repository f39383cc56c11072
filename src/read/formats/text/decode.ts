import { readText as readFileText } from '../bytes/decode.js';
import type { Pass } from './records.js';
import { fileOf } from './rows.js';

export const readText = (pass: Pass): AsyncIterable<string> => readFileText(fileOf(pass), pass);
