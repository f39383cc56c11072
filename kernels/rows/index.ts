// Loops over rows that a run makes a few times only: too few for JavaScript to get fast.
// Arguments of type usize are addresses in the kernel's memory.
export { countUp, dealUnits, mixAll, spreadPlaces, sumResample } from './draws';
export { addDistances, addToBlocks, countInSteps, subtract } from './sums';
