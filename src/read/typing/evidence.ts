export { type Evidence, newEvidence, observe } from '../../model/values/evidence.js';
