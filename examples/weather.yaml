# yaml-language-server: $schema=../contracts/spec.schema.json
# Five kinds of weather in Seattle, from NOAA's daily records as the npm package vega-datasets ships them.
# With only a target given, Fanfold chooses the task, the features, the metric and a small sweep.
source:
  path: ../node_modules/vega-datasets/data/seattle-weather.csv
experiments:
  - target: weather
