export { type Cell, type MarkedNumber, textOf } from '../../../model/values/cells.js';
