# yaml-language-server: $schema=../contracts/spec.schema.json
# Will a flight arrive more than 15 minutes late? Three million US flights of 2001, from the Bureau of
# Transportation Statistics, as the npm package vega-datasets ships them.
name: late flights
source:
  path: ../node_modules/vega-datasets/data/flights-3m.parquet
derive:
  late: delay > 15
  hour: hour(date) + minute(date) / 60
  weekday: isodow(date)
sample: { fraction: 0.2 }
# A storm delays a whole day's flights, so a random split would let the model see that day. Test on later days.
holdout: { fraction: 0.2, time: date, gap: 1d }
folds: 3
experiments:
  - name: late-flight
    target: late
    numeric: [hour, weekday, distance]
    categorical: [origin, destination]
    models:
      - learner: logistic-regression
        params: { regParam: [0.001, 0.1] }
      - learner: gradient-boosting
        params: { maxDepth: [2, 4], numIterations: [25, 50, 100] }
