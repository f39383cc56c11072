// A learner's features, as values of the graph.

/** A double, and NaN when missing. */
export interface GraphNumber {
  kind: 'numeric';
  value: string;
}

/** An integer: 0 when unseen, else the level's code plus 1. */
export interface GraphLevel {
  kind: 'categorical';
  value: string;
  levels: number;
}

/** Each row's entries, side by side. A column is numbered from 1 and occurs once; the number 0 fills the row up. */
export interface GraphSparse {
  kind: 'sparse';
  columns: string;
  values: string;
  width: number;
}

export type GraphFeature = GraphNumber | GraphLevel | GraphSparse;
