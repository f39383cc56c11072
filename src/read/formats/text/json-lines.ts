export { cellOf, objectReader } from '../json/objects.js';
