// Reads a block of CSV text, column by column. It does only what is beyond doubt, and stops at any other cell, for
// src/source/formats/csv/blocks/ to read by the usual rules. Arguments of type usize are addresses.
export { convertCells, keepConverted, output } from './convert';
export { encodeValues, entriesEnd, entryCount, TABLE_BYTES } from './dictionary';
export { beginColumn, prepare } from './memo';
export { split } from './split';
export { keepCounts, survey } from './survey';
