# yaml-language-server: $schema=../contracts/spec.schema.json
# Does a bird strike damage the aircraft? FAA reports, as the npm package vega-datasets ships them.
# It shows a formula, folds that keep each airport together, and a random search that prefers a simple model.
source:
  path: ../node_modules/vega-datasets/data/birdstrikes.csv
derive:
  damaged: coalesce("Effect Amount of damage", 'None') <> 'None'
folds: { count: 4, group: Airport Name }
experiments:
  - name: strike-damage
    formula: damaged ~ Wildlife Size + Phase of flight + Time of day + Aircraft Make Model + Speed IAS in knots
    metric: logLoss
    search: { method: random, candidates: 12 }
    select: simplest
    models:
      - learner: gradient-boosting
        params:
          maxDepth: { min: 1, max: 6 }
          learningRate: { min: 0.02, max: 0.3, log: true }
          numIterations: 100
